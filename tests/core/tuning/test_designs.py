import csv
import json

import numpy as np
import pytest

from moaco_core import InputError, solve
from moaco_core.testing import SampleProblem
from moaco_core.tuning import Outcome, design_scenario, tune
from moaco_core.tuning.scores import Scores
from tests.support import ROOT, moaco_process

PROBLEMS = [SampleProblem(2, 12), SampleProblem(2, 13)]
COMPONENT = """
from typing import ClassVar
import attrs
import moaco_core as moaco

@attrs.frozen
class Flat:
    "Every chosen solution deposits alike."
    name: ClassVar[str] = "flat"
    kind: ClassVar[str] = "update"
    fade: float = moaco.parameter(0.1, "Evaporation.", low=0.05, high=0.4)

    def reset(self, trail):
        trail.tau[:] = 1

    def update(self, trail, chosen):
        trail.lay(chosen, 0 * trail.quality(chosen) + 1, keep=1 - self.fade, low=0.01)

@moaco.hookimpl
def moaco_components():
    return [Flat]
"""


def designs(start="moaq", problems=PROBLEMS, **options):
    return design_scenario(problems, start, iterations=2, **options)


def samples(scenario, count):
    rng = np.random.default_rng(1)
    return [scenario.space.sample(rng) for _ in range(count)]


def test_an_installed_component_enters_the_space(tmp_path, monkeypatch):
    assert "flat" not in designs().space.named["update"].values
    (tmp_path / "moaco_flat.py").write_text(COMPONENT)
    (record := tmp_path / "moaco_flat-1.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: moaco-flat\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[moaco]\nflat = moaco_flat\n")
    monkeypatch.syspath_prepend(tmp_path)
    tuned = tune("random", designs(only=["update"]), budget=40, options={"runs": 1}, seed=1)
    own = [record for record in tuned.records if record.trial.configuration["update"] == "flat"]
    assert own and all(0.05 <= r.trial.configuration["update.fade[flat]"] <= 0.4 and r.cost < 1 for r in own)


def test_the_space_holds_the_start_and_only_what_fits(registry):
    scenario = designs(registry=registry)
    assert scenario.target.algorithm(scenario.start[0]).settings == registry.algorithm("moaq").settings
    assert "reroute" not in scenario.space.named["local_search"].values
    assert "pheromone" not in designs("mmas", [SampleProblem(1)]).space.named
    colonies = [c for c in samples(scenario, 150) if c["search"] == "ants"]
    assert {("share" in c, c["finish"] == "none") for c in colonies} == {(True, False), (False, True)}


def test_only_and_set_narrow_the_space():
    assert set(designs(only=["alpha", "update.rho"]).space.named) == {"alpha", "update.rho"}
    scenario = designs(settings={"beta": 3.5, "update.rho": 0.3})
    for configuration in samples(scenario, 20):
        settings = scenario.target.algorithm(configuration).settings
        assert (settings["beta"], settings["update"], settings["update.rho"]) == (3.5, "mmas", 0.3)
    with pytest.raises(InputError, match="alpha"):
        designs(only=["alhpa"])


@pytest.mark.parametrize("name", ["table-iv", "table-vii", "tables-iv-vii", "mmas-grid"])
def test_the_published_spaces_run(name, registry):
    scenario = designs(space=name, registry=registry)
    for configuration in samples(scenario, 4):
        assert len(solve(PROBLEMS[0], scenario.target.algorithm(configuration), iterations=1, seed=1).points)


def scored(measure, *outcomes):
    scores = Scores(measure)
    for outcome in outcomes:
        scores.add(outcome)
    return [scores.cost(outcome) for outcome in outcomes]


@pytest.mark.parametrize("measure", ["hypervolume", "epsilon"])
def test_fronts_are_scaled_together_and_infeasible_runs_come_last(measure):
    fronts = [[[0, 9], [5, 5], [9, 1]], [[1, 9], [5, 5], [9, 1]], [[9, 9]]]
    failures = [Outcome(front=np.zeros((0, 2)), violation=violation) for violation in (0, 3)]
    costs = scored(measure, *(Outcome(front=np.array(front, float)) for front in fronts), *failures)
    assert all(np.diff(costs) > 0)


def test_a_hypervolume_worked_by_hand():
    # The corners (0, 1) and (1, 0) cover 0.11 + 0.11 - 0.01 of 1.21.
    assert scored("hypervolume", Outcome(front=np.array([[2.0, 7], [4, 3]]))) == [pytest.approx(1 / 1.21)]
    assert scored("hypervolume", Outcome(front=np.array([[2.0, 7]]))) == [0]


def test_the_command_writes_a_design_that_runs_and_says_what_mattered(tmp_path, moaco):
    for name, seeds in (("train", (1, 2)), ("test", range(3, 9))):
        lines = [moaco("generate", "btsp", "n=25", "--seed", s, "--out", tmp_path).stdout for s in seeds]
        (tmp_path / name).write_text("".join(lines))
    (tmp_path / "blind.toml").write_text('extends = "moaq"\nbeta = 0\n')
    done = moaco(
        "tune", "irace", "btsp", "--instances", tmp_path / "train", "--test-instances", tmp_path / "test",
        "-a", tmp_path / "blind.toml", "--only", "beta,update.rho", "--budget", 60, "--iterations", 2,
        "--seed", 1, "--out", tmp_path / "out",
    )  # fmt: skip
    assert "beats the start: 6 wins, 0 losses" in done.stdout and "race 1" in done.stderr
    tables = {
        file.stem: [*csv.DictReader(file.read_text().splitlines())] for file in tmp_path.glob("out/*.csv")
    }
    assert [row["change"] for row in tables["ablation"]][:2] == ["(start)", "beta"]
    assert tables["runs"][0]["beta"] == "0.0"
    assert 0 < sum(row["stage"] == "tuning" for row in tables["runs"]) <= 60
    moaco(
        "run",
        "btsp",
        *lines[0].split(),
        "-a",
        tmp_path / "out/best.toml",
        "--iterations",
        1,
        "--out",
        tmp_path,
    )
    assert json.loads((tmp_path / "run.json").read_text())["algorithm"]["beta"] == float(
        tables["elites"][0]["beta"]
    )


def test_workers_find_a_problem_in_a_script_and_change_nothing(tmp_path, moaco):
    words = [
        "--plugin",
        ROOT / "docs/examples/knapsack.py",
        "tune",
        "irace",
        "knapsack",
        "--only",
        "alpha,beta",
    ]
    words += ["--set", "finish=none", "--budget", 30, "--iterations", 2, "--seed", 1, "--out"]
    assert moaco(*words, tmp_path / "1").exit_code == 0
    assert moaco_process(*words, tmp_path / "2", "--jobs", 2).returncode == 0
    costs = [
        [row.split(",")[:5] for row in (tmp_path / n / "runs.csv").read_text().splitlines()] for n in "12"
    ]
    assert costs[0] == costs[1] and len(costs[0]) > 20


def test_a_problem_with_files_needs_instances(tmp_path, moaco):
    done = moaco("tune", "irace", "btsp", "--budget", 9, "--out", tmp_path)
    assert done.exit_code == 2 and "--instances" in done.stderr
