"""Resuming, signals, kills, full disks and failing plugins."""

import errno
import json
import random
import signal
import subprocess
import time

import numpy as np
import pytest

from moaco_core import CustomProblem, InputError, Order, read_result, solve
from moaco_core.experiments import claim
from moaco_core.solving import checkpoint, folder
from moaco_core.testing import SampleProblem
from tests.support import SAMPLE, command, outputs


@pytest.mark.parametrize("budget", ["iterations", "evaluations"])
@pytest.mark.parametrize("settings", [{}, {"update": "acs"}, {"restart": 3, "colonies": 2}], ids=str)
def test_10_resumed_to_20_and_30_equals_30(tmp_path, budget, settings):
    given = {"settings": settings, "seed": 1}
    for amount in (10, 20, 30):
        amount *= 7 if budget == "evaluations" else 1
        parts = solve(SampleProblem(2, 20), "macs", out=tmp_path, resume=True, **{budget: amount}, **given)
    whole = solve(SampleProblem(2, 20), "macs", **{budget: amount}, **given)
    assert np.array_equal(parts.solutions, whole.solutions)
    assert (parts.iterations, parts.evaluations) == (whole.iterations, whole.evaluations)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seed": 2}, "the seed 1"),
        ({"settings": {"beta": 3}}, "beta=2"),
        ({"problem": SampleProblem(2, 8)}, "another instance"),
        ({"resume": False}, "earlier result"),
    ],
)
def test_other_inputs_never_replace_a_result(tmp_path, changes, message):
    given = {"problem": SampleProblem(), "algorithm": "macs", "seed": 1, "out": tmp_path, "resume": True}
    solve(iterations=2, **given)
    before = outputs(tmp_path)
    with pytest.raises(InputError, match=message):
        solve(iterations=4, **given | changes)
    assert outputs(tmp_path) == before


def test_a_damaged_or_pickled_checkpoint_is_refused(tmp_path):
    solve(SampleProblem(), iterations=2, out=tmp_path)
    file = tmp_path / "checkpoint.npz"
    for damage in (lambda: file.write_bytes(file.read_bytes()[:200]), lambda: np.savez(file, tree=[{}])):
        damage()
        with pytest.raises(InputError, match="damaged"):
            solve(SampleProblem(), iterations=4, out=tmp_path, resume=True)


def test_a_checkpoints_solutions_are_checked(tmp_path):
    solve(SampleProblem(), iterations=2, out=tmp_path)
    state = checkpoint.load_checkpoint(tmp_path / "checkpoint.npz")
    state["archive"]["solutions"].solutions[0, 0] = 10**6
    checkpoint.save_checkpoint(tmp_path / "checkpoint.npz", state)
    with pytest.raises(InputError, match="not valid"):
        solve(SampleProblem(), iterations=4, out=tmp_path, resume=True)


def test_an_unwritable_folder_is_found_before_the_search(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot write here"):
        solve(CustomProblem(Order(3), pytest.fail, 1), iterations=1, out=tmp_path / "file" / "out")


def test_two_runs_do_not_share_a_folder(tmp_path):
    with claim(tmp_path, ()), pytest.raises(InputError, match="another run is writing here"):
        solve(SampleProblem(), iterations=1, out=tmp_path, force=True)


@pytest.mark.parametrize(("module", "writer"), [(np, "savez"), (folder, "format_points")])
def test_a_full_disk_leaves_the_last_good_state(tmp_path, monkeypatch, moaco, module, writer):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    def run(iterations, out):
        words = ("-a", "macs", "--seed", 1, "--iterations", iterations, "--out", tmp_path / out, "--resume")
        return moaco("run", "btsp", *SAMPLE, *words)

    run(3, "broken")
    before = outputs(tmp_path / "broken")
    with monkeypatch.context() as patch:
        patch.setattr(module, writer, full)
        failed = run(6, "broken")
    assert (failed.exit_code, "No space left" in failed.stderr) == (1, True)
    assert (outputs(tmp_path / "broken") == before) == (writer == "format_points")  # The front comes first.
    assert not list((tmp_path / "broken").glob(".*"))
    run(9, "broken"), run(9, "whole")
    assert outputs(tmp_path / "broken") == outputs(tmp_path / "whole")


def test_an_exception_midway_still_saves_the_front(tmp_path):
    calls = iter(range(1000))

    def evaluate(orders):
        if next(calls) > 20:
            raise RuntimeError("the plugin broke")
        return orders[:, :2]

    with pytest.raises(RuntimeError, match="the plugin broke"):
        solve(CustomProblem(Order(5), evaluate, 2, batch=True), "macs", iterations=99, seed=1, out=tmp_path)
    points, record = read_result(tmp_path)
    assert (points.tolist(), record["stopped"]) == ([[0, 1], [1, 0]], "error")


# Checkpoints at every few steps, so that a kill may come while one is written.
HASTY = """
from moaco_core import hookimpl
from moaco_core.solving import session

session.SAVE_SECONDS, session.PATIENCE = 0.002, 1

@hookimpl
def moaco_problems():
    return []
"""


def started_run(tmp_path, *words):
    """A run in its own process, once it has saved a new checkpoint."""
    (tmp_path / "hasty.py").write_text(HASTY)
    file = tmp_path / "out" / "checkpoint.npz"

    def saved():
        return file.exists() and file.stat().st_mtime_ns

    before, words = saved(), ("run", "btsp", *SAMPLE, *words, "--out", file.parent, "--resume")
    process = subprocess.Popen(command("--plugin", tmp_path / "hasty.py", *words), stdout=subprocess.DEVNULL)
    while saved() == before and process.poll() is None:
        time.sleep(0.002)
    return process


def test_a_run_killed_at_random_moments_resumes_to_the_unbroken_result(tmp_path, moaco):
    words, moments = ("--iterations", 200, "--seed", 1), random.Random(1)
    moaco("run", "btsp", *SAMPLE, *words, "--out", tmp_path / "whole")
    codes = []
    for number in (signal.SIGKILL, signal.SIGTERM, signal.SIGKILL, signal.SIGINT, signal.SIGKILL):
        process = started_run(tmp_path, *words)
        time.sleep(moments.uniform(0, 0.15))
        process.send_signal(number)
        codes.append(process.wait())
    assert codes[:2] == [-signal.SIGKILL, 143]
    assert started_run(tmp_path, *words).wait() == 0
    assert outputs(tmp_path / "out") == outputs(tmp_path / "whole")


ENDLESS = """
import os, signal, threading
from moaco_core import hookimpl
from moaco_btsp import searches

compiled = searches.k_opt

def interrupted(tours, costs, halt, streams, breadths, kicks):
    compiled(tours, costs, halt, streams, breadths, 0)
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    compiled(tours, costs, halt, streams, breadths, 10**15)

searches.k_opt = interrupted

@hookimpl
def moaco_problems():
    return []
"""


def test_ctrl_c_works_during_compiled_code(tmp_path):
    (tmp_path / "endless.py").write_text(ENDLESS)
    words = ("run", "btsp", *SAMPLE, "--iterations", 1, "--out", tmp_path / "out")
    done = subprocess.run(command("--plugin", tmp_path / "endless.py", *words), timeout=600, check=False)
    record = json.loads((tmp_path / "out" / "run.json").read_text())
    assert (done.returncode, record["stopped"]) == (130, "interrupted") and record["points"] >= 1
