"""What a release offered stays: its names, options and keys.

`python -m tests.core.test_promises` adds what is new to promised/interface.txt.
"""

import importlib
import inspect
from pathlib import Path

from moaco_core import Registry
from moaco_core.base.parameters import parameters
from moaco_core.cli.main import main
from moaco_core.engine.registry import HOOKS
from tests.support import ROOT

PROMISED = Path(__file__).parent / "promised"
MODULES = ["moaco_core", *(f"moaco_core.{part}" for part in ("experiments", "kernels", "testing", "tuning"))]
MODULES += [f"moaco_{folder.name}" for folder in sorted((ROOT / "plugins").iterdir())]


def arguments(name, function):
    """A line for each argument: its place if it has one, and whether a call must give it."""
    try:
        given = inspect.signature(getattr(function, "py_func", function)).parameters.values()
    except (TypeError, ValueError):
        return
    for place, argument in enumerate(given):
        where = "" if argument.kind >= argument.KEYWORD_ONLY else f"{place}: "
        optional = argument.default is not argument.empty or argument.kind.name.startswith("VAR")
        yield f"{name}({where}{argument.name})" + " required" * (not optional)


def python_interface():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            item, full = getattr(module, name), f"{module.__name__}.{name}"
            yield full
            if getattr(item, "__module__", "").startswith("moaco"):
                yield from arguments(full, item)
                own = [base for base in getattr(item, "__mro__", ()) if base.__module__.startswith("moaco")]
                members = {key for base in own for key in (*vars(base), *inspect.get_annotations(base))}
                for key in (key for key in members if key[0] != "_"):
                    yield f"{full}.{key}"
                    if inspect.isroutine(member := getattr(item, key, None)):
                        yield from arguments(f"{full}.{key}", member)


def interface():
    yield from python_interface()
    yield from (f"hook {hook}" for hook in HOOKS.values())
    yield from (f"moaco {flag}" for option in main.params for flag in option.opts)
    registry = Registry()
    for kind in HOOKS:
        for name, _, item in registry.entries(kind):
            keys = [flag for option in item.params for flag in option.opts] if kind == "command" else []
            keys += parameters(item) if isinstance(item, type) else []
            keys += [f"generate {key}" for key in parameters(getattr(item, "generator", object))]
            yield from (f"{kind} {name} {key}".strip() for key in ["", *keys])


def test_the_interface_is_as_promised():
    promised, offered = set((PROMISED / "interface.txt").read_text().splitlines()), set(interface())
    # An enum's signature is Python's, and differs between its versions.
    promised, offered = ({line for line in lines if ".Metric(" not in line} for lines in (promised, offered))
    assert not promised - offered, "this breaks programs that use a release"
    assert not offered - promised, "if this is meant to be public, run python -m tests.core.test_promises"


if __name__ == "__main__":
    file = PROMISED / "interface.txt"
    file.write_text("\n".join(sorted({*file.read_text().splitlines(), *interface()})) + "\n")
