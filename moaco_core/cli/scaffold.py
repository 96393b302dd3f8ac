"""`moaco new-plugin`."""

import shlex

import click

from moaco_core import scaffold
from moaco_core.engine.registry import Registry


@click.command("new-plugin")
@click.argument("name")
@click.option("--kind", default="problem", metavar="KIND", help=f"One of {', '.join(scaffold.KINDS)}.")
@click.pass_obj
def new_plugin(registry: Registry, name: str, kind: str) -> None:
    """Write the folder moaco-NAME: a working plugin with its tests."""
    folder = shlex.quote(str(scaffold.new_plugin(name, kind, registry=registry)))
    click.echo(
        f"Wrote {folder}. Next:\n\n  pip install -e ./{folder}\n  pytest {folder}\n  moaco show {name}"
    )
