"""New plugins, mistakes in plugins, and the conformance suite itself."""

import os
import subprocess
import sys
import tomllib
from types import SimpleNamespace
from typing import ClassVar

import attrs
import numpy as np
import pytest

from moaco_core import InputError, Registry, builtin, hookimpl, new_plugin, solve
from moaco_core.scaffold import KINDS
from moaco_core.testing import SampleProblem, verify_local_search, verify_plugin, verify_problem

HOOK = "from moaco_core import hookimpl\n\n@hookimpl\ndef {}():\n    return []\n"


def install(folder, name, module):
    """Make an entry point, as an installer does."""
    info = folder / f"moaco_{name}-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: moaco-{name}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[moaco]\n{name} = {module}\n")


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_plugin_passes_its_own_tests_and_offers_its_name(moaco, tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    name = f"my-{kind}"
    assert moaco("new-plugin", name, "--kind", kind).exit_code == 0
    folder = tmp_path / f"moaco-{name}"
    plain = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST")}
    words = [sys.executable, "-P", "-m", "pytest"]
    done = subprocess.run(words, cwd=folder, env=plain, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
    points = tomllib.loads((folder / "pyproject.toml").read_text())["project"]["entry-points"]["moaco"]
    install(folder, name, points[name])
    monkeypatch.syspath_prepend(folder)
    assert name in Registry().names(KINDS[kind][0])


@pytest.mark.parametrize("name", ["btsp", "../up", "9lives", "a b"])
def test_a_name_that_cannot_work_is_refused(tmp_path, name):
    with pytest.raises(InputError):
        new_plugin(name, parent=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (HOOK.format("moaco_problem"), "did you mean 'moaco_problems'"),
        ("def moaco_problems():\n    return []\n", "lacks the decorator"),
        ("MOACO_INTERFACE = 2\n" + HOOK.format("moaco_problems"), "written for version 2"),
        ("\n1 / 0\n", "line 2: ZeroDivisionError"),
        ("answer = 42\n", "offers nothing"),
    ],
)
def test_a_mistake_in_a_script_explains_itself(moaco, tmp_path, source, message):
    (tmp_path / "mine.py").write_text(source)
    done = moaco("--plugin", tmp_path / "mine.py", "list")
    assert done.exit_code == 2
    assert message in done.stderr


def test_a_plugin_that_fails_at_import_leaves_the_others_working(moaco, tmp_path, monkeypatch):
    (tmp_path / "moaco_broken.py").write_text("import absent_library\n")
    install(tmp_path, "broken", "moaco_broken")
    monkeypatch.syspath_prepend(tmp_path)
    assert "broken: ModuleNotFoundError: No module named 'absent_library'" in moaco("plugins").stdout
    assert "btsp" in moaco("list", "problems").stdout


def offering(name, hook, *items):
    return SimpleNamespace(__name__=name, **{hook: hookimpl(lambda: items)})


def test_two_plugins_claiming_one_name_are_both_named():
    rival = offering("rival", "moaco_components", type("Rival", (), {"name": "mmas", "kind": "update"}))
    with pytest.raises(InputError, match="'mmas' is claimed by core and rival"):
        solve(SampleProblem(), "macs", iterations=1, registry=Registry([rival]))


def test_no_installed_plugin_has_an_error_or_a_clash(moaco):
    assert "\n\n" not in moaco("plugins").stdout


def test_the_core_conforms():
    assert {"update acs", "algorithm p-aco", "local_search descent"} <= set(verify_plugin(builtin))


def searching(improve):
    @attrs.frozen
    class Search:
        """A search with a fault."""

        name: ClassVar[str] = "faulty"

        def start(self, run):
            return lambda solutions, weights, streams: improve(solutions)

    return Registry([offering("faulty", "moaco_local_searches", Search)])


def test_what_a_plugin_returns_is_checked():
    with pytest.raises(InputError, match="not valid"):
        solve(SampleProblem(), {"local_search": "faulty"}, iterations=1, registry=searching(lambda s: s + 9))


@pytest.mark.parametrize(
    ("improve", "promise"),
    [
        (lambda tours: np.random.default_rng().permuted(tours, axis=1), "stream alone"),
        (lambda tours: tours[:, [0, 2, 4, 6, 8, 1, 3, 5, 7]], "must not worsen"),
    ],
)
def test_the_suite_finds_a_faulty_local_search(improve, promise):
    with pytest.raises(AssertionError, match=promise):
        verify_local_search("faulty", registry=searching(improve))


class WrongDeltas(SampleProblem):
    def neighbourhood(self, run, state):
        moves = super().neighbourhood(run, state)
        right = moves.neighbours
        moves.neighbours = lambda *given: (right(*given)[0] + 1, right(*given)[1])
        return moves


def test_the_suite_finds_wrong_deltas():
    with pytest.raises(AssertionError, match="equal its full evaluation"):
        verify_problem(WrongDeltas())
