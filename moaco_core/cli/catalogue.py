"""`moaco list`, `show` and `plugins`: what is installed, from its own declarations."""

import inspect
import json
from typing import Any

import click

from moaco_core.base.errors import InputError, unknown
from moaco_core.base.parameters import parameters, summary
from moaco_core.cli.report import align
from moaco_core.engine.algorithm import Algorithm
from moaco_core.engine.registry import HOOKS, SLOTS, Registry

KINDS = [kind for kind in HOOKS if kind != "command"]


def _kinds(word: str | None) -> list[str]:
    if word is None:
        return KINDS
    word = word.lower().replace("-", "_")
    if word in ("component", "components"):
        return list(SLOTS)
    for kind in KINDS:
        if word in (kind, f"{kind}s", f"{kind}es"):
            return [kind]
    raise InputError(unknown("kind", word, KINDS))


def help_of(item: Any) -> str:
    return item.help if isinstance(item, Algorithm) else summary(item)


def parameter_rows(component: type, registry: Registry) -> list[list[str]]:
    """The key, default, values and help of each parameter."""
    rows = []
    for name, declared in parameters(component).items():
        values = declared.domain
        if declared.kind:
            values = ", ".join(["none"] * (declared.default == "none") + registry.names(declared.kind))
        default = "" if declared.default is None else json.dumps(declared.default).strip('"')
        rows.append(
            [name, default, values, declared.help + f" Only if {declared.when}." * bool(declared.when)]
        )
    return rows


@click.command("list")
@click.argument("kind", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.pass_obj
def list_(registry: Registry, kind: str | None, as_json: bool) -> None:
    """List the problems, algorithms and components, or those of one KIND."""
    rows = [
        [k, name, plugin, help_of(item)] for k in _kinds(kind) for name, plugin, item in registry.entries(k)
    ]
    header = ["kind", "name", "plugin", "help"]
    if as_json:
        click.echo(json.dumps([dict(zip(header, row, strict=True)) for row in rows], indent=2))
    else:
        click.echo(align([header, *rows]))


@click.command()
@click.argument("name")
@click.pass_obj
def show(registry: Registry, name: str) -> None:
    """Show the keys of a problem, algorithm or component."""
    found: dict[int, tuple[list[str], str, Any]] = {}
    for kind in KINDS:
        for known, plugin, item in registry.entries(kind):
            if known == name:
                found.setdefault(id(item), ([], plugin, item))[0].append(kind)
    if name.endswith(".toml"):
        found[0] = (["algorithm"], "a file", registry.algorithm(name))
    if not found:
        raise InputError(unknown("name", name, {known for k in KINDS for known in registry.names(k)}))
    for kinds, plugin, item in found.values():
        click.echo(f"# {name}: {', '.join(kinds)}, from {plugin}")
        if isinstance(item, Algorithm):
            click.echo(registry.algorithm(item).to_toml())
            continue
        click.echo(inspect.cleandoc(item.__doc__ or ""))
        _show_parameters(item, registry)
        if generator := getattr(item, "generator", None):
            click.echo(f"# moaco generate {name}\n{inspect.cleandoc(generator.__doc__ or '')}")
            _show_parameters(generator, registry)


def _show_parameters(component: type, registry: Registry) -> None:
    click.echo()
    for key, default, values, help in parameter_rows(component, registry):
        click.echo(f"  {key}{f' = {default}' * bool(default)}  ({values})")
        click.echo(click.wrap_text(help, 88, " " * 6, " " * 6))
    click.echo()


@click.command()
@click.pass_obj
def plugins(registry: Registry) -> None:
    """List the installed plugins, and the errors of those that failed."""
    offers: dict[str, set[str]] = {name: set() for name in registry.plugins}
    errors = []
    for kind in HOOKS:
        for name, plugin, _ in registry.entries(kind):
            offers[plugin].add(kind)
            try:
                registry.get(kind, name)
            except InputError as clash:
                errors.append(str(clash))
    known = registry.plugins.values()
    rows = [[p.name, p.version, "FAILED" if p.errors else ", ".join(sorted(offers[p.name]))] for p in known]
    click.echo(align([["plugin", "version", "offers"], *rows]))
    for error in dict.fromkeys([*errors, *(f"{p.name}: {error}" for p in known for error in p.errors)]):
        click.echo(f"\n{error}")
