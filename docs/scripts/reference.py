"""Prints docs/reference.md from the declarations of the core and the installed plugins."""

import ast
import inspect
import itertools
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, Protocol

import click

import moaco_core
from moaco_core import Registry, kernels
from moaco_core.cli.catalogue import KINDS, parameter_rows
from moaco_core.engine import hooks, protocols
from moaco_core.engine.design import Design

KEPT = ("property", "staticmethod", "classmethod")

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
    public = {name: getattr(moaco_core, name) for name in moaco_core.__all__}
    listed = {name: item for name, item in public.items() if Protocol in getattr(item, "__bases__", ())}
    for item in listed.values():
        print(f"```text\n{inspect.getsource(item)}```\n")
    python("moaco_core", {name: item for name, item in public.items() if name not in listed})
    python("moaco_core.kernels", {name: getattr(kernels, name) for name in kernels.__all__})


def python(package: str, items: dict[str, Any]) -> None:
    print(f"## Python: `{package}`\n")
    for name, item in items.items():
        item = getattr(item, "py_func", item)
        if (inspect.isclass(item) or inspect.isfunction(item)) and item.__module__.startswith("moaco"):
            source = inspect.getsource(item)
            # A field's comment says what its docstring would.
            (node,) = ast.parse(
                re.sub(r"^(    \w+: .*)  # (.*)", r'\1\n    """\2"""', source, flags=re.M)
            ).body
            print(f"### `{name}`\n\n```text\n{outline(node)}\n```\n")


def outline(node: Any) -> str:
    """A definition's signature and docstring, and those of its public members."""
    node.decorator_list = [each for each in node.decorator_list if ast.unparse(each) in KEPT]
    members, node.body = node.body, [ast.Pass()]
    text = ast.unparse(node).removesuffix(":\n    pass")
    lines = [inspect.cleandoc(members[0].value.value)] if is_text(members[0]) else []
    for member, after in itertools.pairwise([*members, None]) if isinstance(node, ast.ClassDef) else ():
        if isinstance(member, ast.FunctionDef) and (member.name[0] != "_" or member.name == "__init__"):
            pairs = itertools.pairwise([*member.body, None]) if member.name == "__init__" else ()
            own = [line for pair in pairs if "self." in ast.unparse(pair[0])[:6] for line in attribute(*pair)]
            lines += [outline(member), *own]
        else:
            lines += attribute(member, after)
    return "\n".join([text, *(textwrap.indent(line, "    ") for line in lines)])


def attribute(node: Any, after: Any) -> list[str]:
    if not isinstance(node, ast.Assign | ast.AnnAssign):
        return []
    declared = ast.unparse(node).partition(" = ")[0].removeprefix("self.")
    names = ", ".join(name for name in declared.strip("()").split(", self.") if name[0] != "_")
    about = f"  # {' '.join(after.value.value.split())}" if is_text(after) else ""
    return [names + about] if names else []


def is_text(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


print("# Reference\n\n`make docs` writes this page from the declarations in the code.\n")
commands()
offers()
interfaces()
