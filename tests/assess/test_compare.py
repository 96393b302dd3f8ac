import json
import random
import signal
import subprocess
import time

import numpy as np
import pytest

from moaco_assess import compare, report
from moaco_core import InputError, read_result, solve
from moaco_core.testing import SampleProblem
from tests.assess.studies import column, fronts_of, stamps_of
from tests.support import ROOT, command

KNAPSACK = ["--plugin", ROOT / "docs" / "examples" / "knapsack.py", "compare", "knapsack"]
KNAPSACK += ["-a", "macs", "-a", "p-aco", "--runs", 15, "--iterations", 3, "--seed", 1, "--plots", 0]


def small(out, problem=None, algorithms=("macs", "p-aco"), **options):
    defaults = {"runs": 2, "iterations": 2, "seed": 5, "plots": 0}
    return compare(problem or SampleProblem(), algorithms, out=out, **defaults | options)


def test_each_run_is_the_one_that_solve_makes(tmp_path):
    written = small(tmp_path)
    points, _ = read_result(tmp_path / "runs" / "sample" / "p-aco" / "seed-6")
    assert np.array_equal(points, solve(SampleProblem(), "p-aco", iterations=2, seed=6).points)
    assert written.page.exists() and not list(tmp_path.rglob("front.png"))
    assert report(tmp_path, plots=0).tables["ranking"] == written.tables["ranking"]


def test_killed_at_random_moments_it_resumes_to_the_unbroken_result(moaco, tmp_path):
    """The broken one has two spawned workers, which must find a problem that a script defines."""
    whole, broken, rng = tmp_path / "whole", tmp_path / "broken", random.Random(1)
    assert moaco(*KNAPSACK, "--out", whole).exit_code == 0
    finished = {}
    for jobs, how in [(1, signal.SIGKILL), (2, signal.SIGKILL), (1, signal.SIGINT)]:
        goal = len(finished) + rng.randint(1, 4)
        with subprocess.Popen(command(*KNAPSACK, "--out", broken, "--resume", "--jobs", jobs)) as process:
            while len(stamps_of(broken)) < goal and process.poll() is None:
                time.sleep(0.002)
            time.sleep(rng.uniform(0, 0.01))
            process.send_signal(how)
        assert process.returncode == (130 if how == signal.SIGINT else -how)
        assert finished.items() <= stamps_of(broken).items()
        finished = stamps_of(broken)
    assert moaco(*KNAPSACK, "--out", broken, "--resume").exit_code == 0
    assert finished.items() <= stamps_of(broken).items()
    assert len(fronts_of(whole)) == 60 and fronts_of(broken) == fronts_of(whole)
    assert (broken / "tables" / "pairs.csv").read_text() == (whole / "tables" / "pairs.csv").read_text()


def test_resume_may_add_but_not_change(tmp_path):
    small(tmp_path / "a")
    before = stamps_of(tmp_path / "a")
    small(tmp_path / "a", runs=3, seed=None, resume=True)
    assert before.items() < stamps_of(tmp_path / "a").items()
    for change in (
        {"seed": 9},
        {"settings": {"ants": 3}},
        {"iterations": 1},
        {"problem": SampleProblem(size=8)},
    ):
        with pytest.raises(InputError, match="other inputs"):
            small(tmp_path / "a", runs=3, resume=True, **change)
    with pytest.raises(InputError, match="--force"):
        small(tmp_path / "a")
    small(tmp_path / "a", runs=3, iterations=4, resume=True)
    small(tmp_path / "b", runs=3, iterations=4)
    assert fronts_of(tmp_path / "a") == fronts_of(tmp_path / "b")
    small(tmp_path / "a", runs=1, force=True)
    assert len(stamps_of(tmp_path / "a")) == 2


class Touchy(SampleProblem):
    def evaluate(self, solutions):
        if len(solutions) == 23:
            raise ValueError("not <23>")
        return super().evaluate(solutions)


def test_a_failed_run_sinks_no_other(tmp_path):
    written = small(tmp_path, Touchy(), ["macs"], vary={"ants": [3, 23, 4]})
    assert sorted(written.ranking) == ["ants=3", "ants=4"]
    assert [row["reason"] for row in written.failures] == ["ValueError: not <23>"] * 2
    assert "not &lt;23&gt;" in written.page.read_text()


def test_when_every_run_fails(tmp_path):
    assert "No run finished" in small(tmp_path, Touchy(), settings={"ants": 23}, plots=1).conclusion[0]


def test_a_factorial_design(tmp_path):
    vary = {"ants": [2, 40], "beta": [0, 1, 3]}
    written = small(tmp_path, SampleProblem(3, 15), ["macs"], vary=vary, runs=3, plots=1)
    keys = [json.loads(file.read_text())["algorithm"] for file in stamps_of(tmp_path)]
    assert sorted((key["ants"], key["beta"]) for key in keys) == sorted(
        [(a, b) for a in (2, 40) for b in (0, 1, 3)] * 3
    )
    assert column(written, "anova", "df") == [1, 2, 2] and column(written, "anova", "p")[0] < 0.01
    drawn = {file.stem for file in tmp_path.glob("plots/*.pdf")}
    assert drawn == {"tukey", "interactions", "residuals", "sample-boxes", "sample-fronts", "sample-time"}


class Bounded(SampleProblem):
    def bound_set(self):
        return np.array([[9]])


def test_against_the_problems_bound(tmp_path):
    written = small(tmp_path, Bounded(1), reference="bound")
    assert column(written, "runs", "epsilon_mult") == pytest.approx(
        np.array(column(written, "runs", "value")) / 9
    )


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["compare", "btsp"], "--instances"),
        ([*KNAPSACK[:4], "--vary", "ants"], "KEY=A,B,C"),
        ([*KNAPSACK[:4], "--vary", "ants=3,3"], "different values"),
        ([*KNAPSACK[:4], "--vary", "ants=30,-1"], "ants=-1"),
        ([*KNAPSACK, "--vary", "ants=3,4"], "-a once"),
        ([*KNAPSACK, "--runs", 0], "runs is 0"),
        ([*KNAPSACK, "--jobs", 0], "jobs is 0"),
        ([*KNAPSACK, "--indicator", "value"], "indicator"),
    ],
)
def test_mistakes_surface_before_any_run(moaco, tmp_path, words, said):
    result = moaco(*words, "--out", tmp_path)
    assert result.exit_code == 2 and said in result.stderr and not (tmp_path / "runs").exists()
