"""What a release offered stays: its names, options and keys, and the files that it wrote.

`python -m tests.core.test_promises` adds what is new to promised/interface.txt.
"""

import importlib
import inspect
import shutil
from pathlib import Path

import pytest

from moaco_core import Registry, read_result
from moaco_core.cli.main import main
from moaco_core.design.parameters import parameters
from moaco_core.registry import HOOKS
from tests.support import ROOT, as_tuples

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
    assert not promised - offered, "this breaks programs that use a release"
    assert not offered - promised, "if this is meant to be public, run python -m tests.core.test_promises"


INSTANCE = ("instances/clustered12A-s1.tsp", "instances/clustered12B-s1.tsp")


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """A working copy of the files of format 1."""
    shutil.copytree(PROMISED / "format-1", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_a_stored_result_opens_and_resumes(stored, moaco):
    points, record = read_result("run")
    values = moaco("evaluate", "btsp", *INSTANCE, "--solutions", "run/solutions.txt").stdout
    assert [tuple(map(int, line.split())) for line in values.splitlines()] == as_tuples(points)
    done = moaco("run", "btsp", *INSTANCE, "-a", "mine.toml", "--iterations", 12, "--out", "run", "--resume")
    assert done.exit_code == 0, done.stderr
    later, again = read_result("run")
    assert (again["seed"], again["iterations"], record["iterations"]) == (record["seed"], 12, 6)
    assert record["algorithm"].items() <= again["algorithm"].items()
    assert (later[:, None] <= points).all(axis=2).any(axis=0).all()


@pytest.mark.parametrize("line", (PROMISED / "format-1/commands.txt").read_text().splitlines()[1:])
def test_a_stored_experiment_resumes_and_repeats_no_run(stored, moaco, monkeypatch, line):
    monkeypatch.setattr("moaco_core.search.session.Session.solve", lambda *_, **__: pytest.fail("a new run"))
    done = moaco(*line.split()[1:], "--resume")
    assert done.exit_code == 0, done.stderr
    assert (stored / {"compare": "compared/report.html", "tune": "tuned/best.toml"}[line.split()[1]]).exists()


if __name__ == "__main__":
    file = PROMISED / "interface.txt"
    file.write_text("\n".join(sorted({*file.read_text().splitlines(), *interface()})) + "\n")
