"""Prints docs/reference.md from the declarations of the core and the installed plugins."""

import inspect
from collections.abc import Iterable, Sequence
from typing import Any

import click

from moaco_core import Registry, hooks, protocols
from moaco_core.cli.catalogue import KINDS, parameter_rows
from moaco_core.design.resolution import Design

registry = Registry()


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    if body := [[cell.replace("|", "\\|") for cell in row] for row in rows]:
        print(*(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *body]), "", sep="\n")


def keys(title: str, component: type) -> None:
    print(f"### {title}\n\n{inspect.cleandoc(component.__doc__ or '')}\n")
    rows = parameter_rows(component, registry)
    table(["key", "default", "values", "meaning"], ([f"`{key}`", *rest] for key, *rest in rows))


def commands() -> None:
    print("## Commands\n")
    for name, _, command in registry.entries("command"):
        context = click.Context(command, info_name=f"moaco {name}", terminal_width=100)
        print(f"```text\n{command.get_help(context)}\n```\n")


def offers() -> None:
    print("## Algorithms\n\n`moaco show NAME` prints an algorithm's keys.\n")
    table(
        ["name", "plugin", "what it is"],
        ([f"`{n}`", by, a.help] for n, by, a in registry.entries("algorithm")),
    )
    print("## Keys\n")
    keys("Every algorithm", Design)
    found: dict[Any, tuple[str, str, list[str]]] = {}
    for kind in KINDS:
        for name, plugin, item in registry.entries(kind) if kind != "algorithm" else ():
            found.setdefault(item, (name, plugin, []))[2].append(kind)
    for item, (name, plugin, kinds) in found.items():
        keys(f"{', '.join(kinds)} `{name}` ({plugin})", item)
        if generator := getattr(item, "generator", None):
            keys(f"`moaco generate {name}`", generator)


def interfaces() -> None:
    print("## Hooks\n")
    specs = ([f"`{name}`", spec.__doc__] for name, spec in vars(hooks).items() if name.startswith("moaco_"))
    table(["hook", "returns"], specs)
    print(f"## Protocols\n\n{protocols.__doc__}")
    for item in vars(protocols).values():
        if isinstance(item, type) and item.__module__ == protocols.__name__:
            print(f"```text\n{inspect.getsource(item)}```\n")


print("# Reference\n\n`make docs` writes this page from the declarations in the code.\n")
commands()
offers()
interfaces()
