"""What must not be refused, or must be refused at once; and other systems, simulated."""

import os
import sys
from concurrent import futures
from pathlib import Path
from types import SimpleNamespace

import moocore
import numpy as np
import pytest

from moaco_assess import compare
from moaco_bqap import QAP
from moaco_core import Algorithm, CustomProblem, InputError, Order, Registry, evaluate, hookimpl, load, solve
from moaco_core.engine.workers import Processes
from moaco_core.experiments import hypervolume, is_estimated
from moaco_core.solving import folder
from moaco_core.testing import SampleProblem
from moaco_core.tuning import design_scenario, tune
from tests.support import moaco_process


def test_a_dictionary_takes_what_the_file_does():
    algorithm = {"format": 1, "extends": "macs", "help": "Mine.", "needs": ["pls"], "name": "mine"}
    assert solve(SampleProblem(), algorithm, iterations=1).name == "mine"


def test_pluggys_own_options_are_taken():
    renamed = hookimpl(specname="moaco_algorithms")(lambda: [Algorithm({}, "renamed")])
    later = hookimpl(optionalhook=True)(lambda: [])
    for plugin in (SimpleNamespace(mine=renamed), SimpleNamespace(mine=renamed, moaco_later=later)):
        assert "renamed" in Registry([plugin]).names("algorithm")


def test_a_qaplib_solution_may_count_from_0(tmp_path):
    (tmp_path / "p.sln").write_text("3 5\n2 0 1\n")
    problem = QAP([[0, 1, 2], [3, 0, 4], [5, 6, 0]], [[0, 1, 0], [0, 0, 0], [0, 0, 0]])
    assert evaluate(problem, tmp_path / "p.sln").item() == 5


def test_a_qubos_scale_and_offset_are_not_dropped_in_silence(tmp_path, caplog):
    (tmp_path / "q.qubo").write_text(
        "c scale : 2.0\nc offset : 10.0\np qubo 0 2 2 1\n0 0 -1\n1 1 -1\n0 1 3\n"
    )
    load("ubqp", tmp_path / "q.qubo")
    assert "scale" in caplog.text and "offset" in caplog.text


def test_small_fronts_of_many_objectives_are_scored_exactly(tmp_path, moaco):
    for name, front in zip("ab", np.random.default_rng(20).integers(1, 100, (2, 6, 20)), strict=True):
        np.savetxt(tmp_path / f"{name}.txt", front, "%d")
    moaco("report", tmp_path / "a.txt", tmp_path / "b.txt", "--plots", 0, "--out", tmp_path / "out")
    table = np.genfromtxt(tmp_path / "out/tables/runs.csv", delimiter=",", names=True)
    assert table["hypervolume"].round(3).tolist() == [0.431, 0.570]


@pytest.mark.parametrize("objectives", [6, 20])
def test_an_estimate_is_close(objectives):
    front = np.random.default_rng(1).random((12, objectives))
    exact = moocore.hypervolume(front, ref=np.full(objectives, 1.1))
    assert hypervolume(front, 1.1, estimated=True) == pytest.approx(exact, rel=0.01)


def many(objectives):
    costs = np.random.default_rng(1).random((12, objectives))
    return CustomProblem(Order(12), lambda orders: orders @ costs, objectives, batch=True, compile=False)


def test_a_tuning_estimates_what_would_stall_it():
    tuned = tune("random", design_scenario([many(8)], "macs", only=["q0"], evaluations=400), budget=5, seed=1)
    assert all(is_estimated(*run.outcome.front.shape) and 0 < run.cost < 1 for run in tuned.records)


def test_32_objectives_are_refused_before_any_run(tmp_path):
    with pytest.raises(InputError, match="31 objectives"):
        compare(many(32), ["mmas"], iterations=1, out=tmp_path)
    with pytest.raises(InputError, match="31 objectives"):
        design_scenario([many(32)], iterations=1)
    assert not [*tmp_path.iterdir()]


def test_a_console_that_lacks_a_character_still_prints():
    done = moaco_process("show", "pls", env=os.environ | {"PYTHONIOENCODING": "cp1251"})
    assert (done.returncode, "St\\xfctzle" in done.stdout or "L\\xf3pez" in done.stdout) == (0, True)


def test_windows_gets_no_more_jobs_than_it_allows(monkeypatch):
    pool = SimpleNamespace(_processes={}, shutdown=lambda **_: None)
    monkeypatch.setattr(futures, "ProcessPoolExecutor", lambda jobs, *_: vars(pool).update(jobs=jobs) or pool)
    monkeypatch.setattr(sys, "platform", "win32")
    with Processes().start(100, None):
        assert pool.jobs == 61


def test_windows_gets_long_paths(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(os.path, "abspath", str)
        paths = [folder._roomy(Path(start + "x" * 50)) for start in ("C:\\", "\\\\host\\")]
    assert [str(path).rstrip("x") for path in paths] == ["\\\\?\\C:\\", "\\\\?\\UNC\\host\\"]


@pytest.mark.parametrize("problem", ["btsp", "bqap", "msp", "ubqp", "transport"])
def test_windows_writes_the_same_bytes(tmp_path, monkeypatch, moaco, problem):
    def crlf(
        file, mode="r", buffering=-1, encoding=None, errors=None, newline=None, *rest, real=open, **more
    ):
        newline = "\r\n" if newline is None and mode[0] in "wa" and "b" not in mode else newline
        return real(file, mode, buffering, encoding, errors, newline, *rest, **more)

    monkeypatch.setattr("io.open", crlf)
    monkeypatch.setattr("builtins.open", crlf)
    monkeypatch.setattr("numpy.lib._datasource.open", lambda path, mode, **_: crlf(path, mode))
    (tmp_path / "list").write_bytes(
        moaco("generate", problem, "n=5", "--seed", 1, "--out", tmp_path).stdout_bytes
    )
    words = ("--instances", tmp_path / "list", "-a", "mmas", "--only", "q0", "--iterations", 1, "--budget", 5)
    assert moaco("tune", "random", problem, *words, "--out", tmp_path).exit_code == 0
    assert not [file for file in tmp_path.iterdir() if b"\r" in file.read_bytes()]


def test_load_takes_a_list_for_an_option(tmp_path):
    (tmp_path / "net.csv").write_text("from,to,km,toll\nA,D,4,1\nB,D,5,3\nC,D,6,1\n")
    problem = load("msp", tmp_path / "net.csv", source=["B", "C"], target="D", costs=("km",))
    assert solve(problem, iterations=5).points.tolist() == [[5]]
