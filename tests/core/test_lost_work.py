"""However a run, a comparison or a tuning ends, what it found reaches the user."""

import csv
import errno
import io
import itertools
import json
import os
import resource
import signal
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from moaco_assess import compare
from moaco_core import CustomProblem, InputError, Interrupted, Order, read_result, solve
from moaco_core.engine import watch
from moaco_core.experiments import jobs
from moaco_core.testing import SampleProblem
from moaco_core.tuning import design_scenario, tune
from tests.support import ROOT, command, outputs

CITIES = ROOT / "instances/clustered12A-s1.tsp", ROOT / "instances/clustered12B-s1.tsp"


def six(fault=lambda call: None, **more):
    calls = itertools.count(1)

    def evaluate(order):
        fault(next(calls))
        return int(order @ np.arange(6)), int(order @ np.arange(6)[::-1] ** 2)

    return CustomProblem(Order(6), evaluate, ["a", "b"], compile=False, **more)


def failing(when, error=None):
    def fault(call):
        if when(call):
            raise error or RuntimeError("broken")

    return six(fault)


def full(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("algorithm", ["general", "anneal"])
def test_a_late_exception_carries_the_front_and_the_run_resumes(tmp_path, algorithm):
    given = {"algorithm": algorithm, "evaluations": 1000, "seed": 1}
    with pytest.raises(RuntimeError, match="broken") as caught:
        solve(failing(lambda call: call > 200), out=tmp_path, **given)
    found = caught.value.result
    assert len(found.points) > 3 and np.array_equal(six().evaluate(found.solutions), found.points)
    assert np.array_equal(read_result(tmp_path)[0], found.points)
    resumed = solve(six(), out=tmp_path, resume=True)
    assert np.array_equal(resumed.solutions, solve(six(), **given).solutions)


def test_a_failed_runs_front_outlasts_a_poorer_resumed_search(tmp_path):
    with pytest.raises(RuntimeError) as caught:
        solve(failing(lambda call: call > 200), "macs", evaluations=1000, seed=1, out=tmp_path)
    assert np.array_equal(
        solve(six(), evaluations=1, out=tmp_path, resume=True).points, caught.value.result.points
    )


def test_the_front_survives_a_final_evaluation_that_raises(tmp_path):
    whole = solve(six(), "macs", iterations=5, seed=1)
    with pytest.raises(RuntimeError):
        solve(failing(lambda call: call == whole.calls), "macs", iterations=5, seed=1, out=tmp_path)
    assert np.array_equal(read_result(tmp_path)[0], whole.points)


@pytest.mark.parametrize("signals", [[signal.SIGINT] * 2, [signal.SIGTERM]], ids=str)
def test_a_hung_function_is_not_called_again(tmp_path, monkeypatch, caplog, signals):
    monkeypatch.setattr(watch, "GRACE_SECONDS", 0.3)
    hung = []

    def hang(call):
        if call >= 500:
            hung.append(call)
            for delay, number in enumerate(signals):
                threading.Timer(0.6 * delay, os.kill, [os.getpid(), number]).start()
            time.sleep(60)

    with pytest.raises(Interrupted) as caught:
        solve(six(hang), "macs", time=60, out=tmp_path)
    assert (hung, "stopping when" in caplog.text) == ([500], True)
    assert np.array_equal(read_result(tmp_path)[0], caught.value.result.points)


def test_a_step_that_outlasts_the_time_leaves_the_front_on_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(watch, "GRACE_SECONDS", 0.1)

    def wait_for_the_front(call):
        while call == 50 and not (tmp_path / "run.json").exists():
            time.sleep(0.01)

    assert solve(six(wait_for_the_front), "macs", time=0.5, out=tmp_path).stopped == "time"


def test_the_front_is_written_before_the_checkpoint(tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(np, "savez", full)
        solve(six(), "macs", iterations=3, seed=1, out=tmp_path)
    assert read_result(tmp_path)[1]["iterations"] == 3
    assert solve(six(), iterations=5, out=tmp_path, resume=True).seed == 1


def test_a_folder_is_of_one_run(tmp_path):
    solve(six(), "macs", iterations=3, seed=1, out=tmp_path)
    with pytest.raises(RuntimeError):
        solve(failing(lambda call: call > 50), "macs", iterations=3, seed=2, out=tmp_path, force=True)
    assert solve(six(), iterations=5, out=tmp_path, resume=True).seed == 2


@pytest.mark.parametrize("locked", ["front.csv", "solutions.txt", "run.json"])
def test_a_locked_file_leaves_one_whole_result(tmp_path, monkeypatch, locked):
    def replace(source, target, real=os.replace):
        if Path(target).name == locked:
            raise PermissionError(errno.EACCES, "In use")
        real(source, target)

    solve(six(), "macs", evaluations=2, seed=1, out=tmp_path)
    before = outputs(tmp_path), read_result(tmp_path)[1]
    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(PermissionError):
        solve(six(), evaluations=200, out=tmp_path, resume=True)
    assert (outputs(tmp_path), read_result(tmp_path)[1]) == before


class FailingWrites:
    """Makes the k-th opening or renaming of a file under `folder` fail, and every one after it."""

    def __init__(self, patch, folder, k):
        self.left, self.folder = k, str(folder)
        for module, name in ((io, "open"), (os, "replace")):
            patch.setattr(module, name, self.guarded(getattr(module, name), name))

    def guarded(self, real, name):
        def call(path, second="r", *rest, **more):
            if self.folder in str(path) and (name == "replace" or second[0] in "wa"):
                self.left -= 1
                if self.left < 0:
                    full()
            return real(path, second, *rest, **more)

        return call


COMMANDS = {
    "run": (["run", "btsp", *CITIES, "-a", "macs", "--iterations"], "front.csv"),
    "compare": (
        ["compare", "btsp", "--instances", "list", "-a", "macs", "--iterations", 1, "--plots", 0, "--runs"],
        "runs/*/*/*/front.csv",
    ),
    "tune": (
        [
            "tune",
            "random",
            "btsp",
            "--instances",
            "list",
            "-a",
            "macs",
            "--only",
            "beta",
            "--iterations",
            1,
            "--budget",
        ],
        "elites.csv",
    ),
}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_write_may_fail_in_turn(tmp_path, monkeypatch, moaco, name):
    (words, pattern), low = COMMANDS[name], 5 if name == "tune" else 1
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("moaco_core.solving.api._add_extras", lambda *_: None)
    Path("list").write_text(" ".join(f'"{file}"' for file in CITIES))

    def contents(amount, out):
        done = moaco(*words, amount, "--seed", 1, "--out", out, "--resume")
        for record in Path(out).rglob("run.json"):
            assert len(read_result(record.parent)[0]) == len(
                (record.parent / "solutions.txt").read_text().splitlines()
            )
        found = [file.read_bytes() for file in sorted(Path(out).glob(pattern))]
        assert found
        return done.exit_code, found

    whole = contents(2 * low, "whole")
    for k in itertools.count():
        contents(low, f"broken-{k}")
        with monkeypatch.context() as patch:
            writes = FailingWrites(patch, f"broken-{k}", k)
            code, _ = contents(2 * low, f"broken-{k}")
        assert bool(code) == (writes.left < 0)
        assert contents(2 * low, f"broken-{k}") == whole
        if not code:
            break
    assert k > 5


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_a_final_evaluation_ends_a_comparison(tmp_path, number):
    calls = 3 + solve(six(), "macs", iterations=1, seed=1).calls  # Three identify the instance.
    problem = six(lambda call: call == calls and signal.raise_signal(number))
    with pytest.raises(KeyboardInterrupt):
        compare(problem, ["macs"], runs=3, iterations=1, seed=1, plots=0, out=tmp_path)


SLOW = """
import time
from moaco_core import CustomProblem, Order
slow = CustomProblem(Order(6), lambda o: time.sleep(0.002) or (o[0], o[1] - o[0]), 2)
"""


@pytest.mark.parametrize(("number", "code", "jobs"), [(signal.SIGTERM, 143, 2), (signal.SIGINT, 130, 1)])
def test_a_signal_in_the_first_race_leaves_the_best_so_far(tmp_path, number, code, jobs):
    (tmp_path / "slow.py").write_text(SLOW)
    words = (
        "tune",
        "irace",
        "slow",
        "--only",
        "q0",
        "--budget",
        900,
        "--evaluations",
        30,
        "--jobs",
        jobs,
        "--out",
        "t",
    )
    with subprocess.Popen(command("--plugin", "slow.py", *words), cwd=tmp_path) as process:
        journal = tmp_path / "t/journal.jsonl"
        while process.poll() is None and not (journal.exists() and journal.read_bytes().count(b"\n") > 2):
            time.sleep(0.01)
        process.send_signal(number)
    assert (process.returncode, (tmp_path / "t/best.toml").exists()) == (code, True)


@pytest.mark.parametrize("failures", [{500}, {500, 501}])
def test_a_failed_run_of_a_tuning_is_made_again(tmp_path, failures):
    for problem in (failing(failures.__contains__, OSError(28, "No space")), six())[: len(failures)]:
        scenario = design_scenario([problem], only=["q0"], evaluations=40)
        tune("random", scenario, budget=20, seed=1, out=tmp_path, resume=True)
    assert "inf" not in [
        row["cost"] for row in csv.DictReader((tmp_path / "runs.csv").read_text().splitlines())
    ]
    assert ("a run failed" in (tmp_path / "journal.jsonl").read_text()) == (len(failures) == 2)


@pytest.mark.parametrize("in_thread", [False, True])
def test_a_hung_run_fails_at_a_deadline(tmp_path, monkeypatch, in_thread):
    monkeypatch.setattr(jobs, "DEADLINE_SECONDS", 0.3)
    release = threading.Event()
    problem = six(lambda call: call == 60 and release.wait())

    def work():
        compare(problem, ["macs"], runs=2, time=0.2, plots=0, out=tmp_path)

    worker = threading.Thread(target=work)
    (worker.start(), worker.join()) if in_thread else work()
    release.set()
    assert [file.read_text().splitlines()[0] for file in tmp_path.rglob("error.txt")] == [
        "TimeoutError: it did not end within 0.7 s"
    ]


def test_the_clock_works_with_over_1024_open_files():
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(2048, hard)), hard))
    held, clock = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)], watch.Watch()
    try:
        with clock.running():
            clock.halt_at(0.01)
            assert any(clock.halt[0] or time.sleep(0.01) for _ in range(1000))
    finally:
        [*map(os.close, held)]


def test_a_run_that_ends_while_preparing_says_so(caplog):
    assert len(solve(SampleProblem(2, 500), "macs", time=1e-6).points) == 1
    assert "no search took place" in caplog.text


def test_nothing_feasible_leaves_nothing_to_choose():
    with pytest.raises(InputError, match="nothing was feasible"):
        solve(six(violation=lambda o: 1), evaluations=50).compromise()


@pytest.mark.parametrize(
    "names", [["travel time"], ["a;b", "c|d"], ["1", "2"], ["=x", 'y,"z"']], ids=json.dumps
)
def test_our_own_folder_is_read_whatever_its_names(tmp_path, moaco, names):
    problem = CustomProblem(Order(3), lambda o: [o[0] + 1000.125, -o[0]][: len(names)], names, compile=False)
    assert np.array_equal(
        solve(problem, "mmas", iterations=1, out=tmp_path / "run").points, read_result(tmp_path / "run")[0]
    )
    assert moaco("report", tmp_path / "run", "--plots", 0, "--out", tmp_path / "report").exit_code == 0
