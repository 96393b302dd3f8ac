"""What every configurator must do: find the best, keep its budget, and survive kills and bad targets."""

import math
import os
import random
import subprocess
import sys
import time
from collections import Counter

import pytest
from scipy import stats

from moaco_core import InputError
from moaco_core.tuning import Space, Variable, run_program, tune
from moaco_core.tuning.verdict import sign_test
from tests.core.tuning.targets import bowl, height, is_running, program, scenario
from tests.support import ROOT

TUNERS = [
    ("irace", {}), ("irace", {"elitist": False}), ("irace", {"test": "t-test"}), ("paramils", {}),
    ("paramils", {"variant": "basic"}), ("paramils", {"variant": "modified"}), ("random", {"runs": 2}),
]  # fmt: skip
every_tuner = pytest.mark.parametrize(("name", "options"), TUNERS, ids=str)
needs_proc = pytest.mark.skipif(not os.path.isdir("/proc/self"), reason="it looks processes up in /proc")
KILLED = """
import sys, time
from moaco_core.tuning import tune
from tests.core.tuning.targets import bowl, scenario

def logged(configuration, instance, seed):
    print(sorted(configuration.items()), instance, seed, flush=True)
    time.sleep(0.001)
    return bowl(configuration, instance, seed)

tune(sys.argv[1], scenario(logged), budget=300, seed=1, out=sys.argv[2], resume=True)
"""
STUBBORN = """
import os, signal, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
if child := os.fork():
    open("pids", "w").write(f"{os.getpid()} {child}\\n")
time.sleep(100)
"""


@every_tuner
def test_it_finds_the_bottom_of_a_bowl(name, options, registry):
    tuned = tune(name, scenario(), budget=1000, options=options, seed=1, registry=registry)
    assert height(tuned.best) < 0.4 and tuned.runs <= 1000


@every_tuner
@pytest.mark.parametrize("budget", [1, 2, 7, 23, 61])
def test_a_small_budget_gives_a_result_and_the_start_is_a_candidate(name, options, budget, registry):
    seen, start = [], {"x": 1.234, "kind": "c"}
    task = scenario(lambda c, *rest: seen.append(c) or bowl(c, *rest), start=[start])
    assert tune(name, task, budget=budget, options=options, seed=1, registry=registry).best in seen
    assert start in seen and len(seen) <= budget


@every_tuner
def test_a_space_of_two_ends_early(name, options, registry):
    task = scenario(lambda c, *_: c["x"], Space([Variable("x", "categorical", [2, 1])]))
    tuned = tune(
        name, task, budget=10**6, options=options | {"deterministic": True}, seed=1, registry=registry
    )
    assert tuned.best == {"x": 1} and tuned.runs <= 16


@every_tuner
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_rejections_end_in_a_result_or_a_message(name, options, seed, registry):
    def choosy(configuration, *rest):
        rejected = random.Random(f"{seed}{sorted(configuration.items())}").random() < 0.3
        return math.inf if rejected else bowl(configuration, *rest)

    given, calls = {"budget": 200, "options": options, "seed": seed, "registry": registry}, []
    tuned = tune(name, scenario(choosy), **given)
    assert tuned.runs <= 200 and all(choosy(elite, 0, 0) < math.inf for elite in tuned.elites)
    with pytest.raises(InputError, match="rejected"):
        tune(name, scenario(lambda *run: calls.append(run) or math.inf), **given)
    assert len(calls) <= 200


@pytest.mark.parametrize("name", ["irace", "paramils"])
def test_capping_saves_time_and_finds_the_fastest(name, registry):
    def timed(configuration, instance, seed, cap):
        return min((0.2 + 3 * height(configuration)) * random.Random(seed).uniform(0.8, 1.2), cap)

    task = scenario(timed, measure="time", cutoff=20)
    capped, whole = (
        tune(name, task, budget=600, options={"capping": on}, seed=1, registry=registry)
        for on in (True, False)
    )
    assert height(capped.best) < 0.3
    assert capped.seconds / capped.runs < 0.8 * whole.seconds / whole.runs


@pytest.mark.parametrize("name", ["irace", "paramils", "random"])
def test_a_budget_of_time_holds(name, registry):
    task = scenario(lambda *run: (bowl(*run), 2.0))
    assert (
        300
        < tune(name, task, budget=10**9, options={"max_time": 400}, seed=1, registry=registry).seconds
        <= 400
    )


@pytest.mark.parametrize("name", ["irace", "paramils"])
def test_a_tuning_killed_at_random_moments_equals_an_unbroken_one(name, tmp_path):
    unbroken, rng, started = (
        tune(name, scenario(), budget=300, seed=1, out=tmp_path / "a"),
        random.Random(1),
        [],
    )
    journal, finished = tmp_path / "b/journal.jsonl", 0
    for lines in (rng.randint(1, 70), rng.randint(1, 70), rng.randint(1, 70), None):
        words = [sys.executable, "-c", KILLED, name, journal.parent]
        with subprocess.Popen(words, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
            own = [process.stdout.readline() for _ in range(lines or 0)]
            if lines:
                time.sleep(rng.random() / 300)
                process.kill()
            own += process.stdout.readlines()
        done = journal.read_text().count("\n") - 1
        assert 0 <= len(own) - (done - finished) <= 1  # Only the run under way is lost.
        started, finished = started + own[: done - finished], done
        if lines:
            with journal.open("a") as file:
                file.write('{"run": "[\\"tun')
    assert process.returncode == 0 and len(started) == unbroken.runs and max(Counter(started).values()) == 1
    for file in ("best.toml", "elites.csv", "runs.csv"):
        assert (tmp_path / "a" / file).read_text() == (tmp_path / "b" / file).read_text()


def test_a_result_is_not_overwritten_nor_resumed_with_other_inputs(tmp_path):
    first = tune("irace", scenario(), budget=40, out=tmp_path)
    assert tune("irace", scenario(), budget=40, out=tmp_path, resume=True) == first
    with pytest.raises(InputError, match="--force"):
        tune("irace", scenario(), budget=40, out=tmp_path)
    for name, task, seed in (("paramils", scenario(), None), ("irace", scenario(), first.seed + 1),
                             ("irace", scenario(start=[{"x": 1}]), None)):  # fmt: skip
        with pytest.raises(InputError, match="other inputs"):
            tune(name, task, budget=40, seed=seed, out=tmp_path, resume=True)


def test_a_refusal_leaves_the_folder_free(tmp_path):
    with pytest.raises(InputError, match="raise --budget"):
        tune("exhaustive", scenario(), budget=5, out=tmp_path)
    assert tune("exhaustive", scenario(), budget=63, out=tmp_path).runs == 63


def test_a_target_that_fails_leaves_the_best_so_far(tmp_path):
    calls = []
    with pytest.raises(InputError, match="gave nan"):
        failing = scenario(lambda *run: calls.append(run) or (bowl(*run) if len(calls) < 150 else math.nan))
        tune("irace", failing, budget=300, seed=1, out=tmp_path)
    assert "x = " in (tmp_path / "best.toml").read_text()


def test_the_verdict_does_not_praise_a_result_that_is_worse_on_unseen_instances():
    def fickle(configuration, instance, seed):
        return height(configuration) * (1 if instance < 100 else -1)

    task = scenario(fickle, start=[{"x": 6, "kind": "a"}], test_instances=range(100, 112))
    assert "is worse than the start: 0 wins, 12 losses" in str(
        tune("irace", task, budget=100, seed=1).verdict
    )
    assert sign_test(9, 3) == pytest.approx(stats.binomtest(9, 12).pvalue)


def gone(folder):
    pids = (folder / "pids").read_text().split()
    for _ in range(500):
        if not any(map(is_running, pids)):
            return len(pids) == 2
        time.sleep(0.01)
    return False


@needs_proc
def test_a_timeout_ends_a_program_and_its_children(tmp_path):
    assert run_program([str(program(tmp_path / "stubborn", STUBBORN))], tmp_path, timeout=1).timed_out
    assert gone(tmp_path)


@needs_proc
def test_a_program_does_not_outlive_a_killed_tuner(tmp_path):
    code = "import sys; from moaco_core.tuning import run_program; run_program(sys.argv[1:], '.')"
    pids, words = tmp_path / "pids", [sys.executable, "-c", code, program(tmp_path / "stubborn", STUBBORN)]
    with subprocess.Popen(words, cwd=tmp_path) as process:
        while process.poll() is None and not (pids.exists() and pids.read_text()):
            time.sleep(0.02)
        process.kill()
    assert gone(tmp_path)
