"""Budgets of calls, slow and failing functions, warm starts and `stop`."""

import os
import shutil
import time

import numpy as np
import pytest

from moaco_core import CustomProblem, InputError, Order, Subset, Tour, generate, load, read_result, solve
from moaco_core.solving import session

COSTS = np.random.default_rng(1).random((10, 2))


def logged(seen, encoding=None, also=lambda order: None):
    def evaluate(order):
        seen.append(tuple(order.tolist()))
        also(order)
        return order @ COSTS[: len(order)]

    return CustomProblem(encoding or Order(10), evaluate, 2)


ALGORITHMS = [
    "general",
    "anneal-pls",
    {"local_search": "descent"},
    {"local_search": "anneal"},
    {"update": "acs"},
]


@pytest.mark.parametrize("encoding", [Order(10), Tour(10)], ids=["order", "tour"])
@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=str)
def test_calls_are_limited_and_none_is_repeated(tmp_path, algorithm, encoding):
    seen = []
    for calls in (100, 250):
        result = solve(logged(seen, encoding), algorithm, calls=calls, seed=1, out=tmp_path, resume=True)
        assert len(seen) == len(set(seen)) == result.calls == read_result(tmp_path)[1]["calls"] == calls
    values = np.array([np.array(order) @ COSTS for order in seen])
    assert (result.stopped, result.points.min(axis=0).tolist()) == ("calls", values.min(axis=0).tolist())


@pytest.mark.parametrize("algorithm", ["general", "anneal"])
def test_a_run_ends_when_no_new_solution_is_left(algorithm):
    result = solve(logged([], Order(3)), algorithm, calls=100)
    assert (result.calls, result.stopped) == (6, "finished")


@pytest.mark.parametrize("algorithm", ALGORITHMS[:4], ids=str)
def test_no_slow_call_begins_after_the_time_is_up(algorithm):
    late, runs = [], []

    def slowly(order):
        late.append(bool(runs and runs[0].halt[0]))
        time.sleep(0.01)

    result = solve(
        logged([], also=slowly),
        algorithm,
        time=0.4,
        progress=runs.append,
        settings={"ants": 2} if isinstance(algorithm, dict) else {},
    )
    assert 1 < result.calls == len(late) <= 41 and sum(late) <= 1


def test_stop_is_asked_after_every_slow_call():
    seen = []
    problem = logged(seen, also=lambda order: time.sleep(0.002))
    result = solve(problem, "general", time=60, stop=lambda so_far: so_far.calls == 7 and len(so_far.points))
    assert (result.stopped, len(seen)) == ("stop", 7)


def test_stop_ends_a_fast_run():
    result = solve(logged([]), "macs", time=60, stop=lambda so_far: so_far.evaluations > 50)
    assert (result.stopped, result.evaluations > 50) == ("stop", True)


@pytest.mark.parametrize("algorithm", ["general", "anneal"])
@pytest.mark.parametrize(
    "fault", [lambda: 1 / 0, lambda: np.nan, lambda: time.sleep(9)], ids=["raises", "nan", "hangs"]
)
def test_failed_calls_are_skipped_and_counted(caplog, algorithm, fault):
    problem = CustomProblem(Order(4), lambda o: fault() if o[0] == o[1] - 1 == 0 else o[0] * 10 + o[1], 1)
    result = solve(problem, algorithm, calls=24, on_error="skip", timeout=0.2, seed=1)
    assert result.points.tolist() == [[2]] and 1 <= result.failed <= 2
    assert "a call failed" in caplog.text and f"{result.failed} of the" in caplog.text


def test_when_every_call_fails_the_front_is_empty(tmp_path):
    result = solve(
        CustomProblem(Order(4), lambda o: 1 / 0, 1), "general", calls=5, on_error="skip", out=tmp_path
    )
    assert (len(result.points), result.failed, result.closest) == (0, 5, None)


def test_workers_make_the_calls_and_change_nothing(tmp_path):
    problem = logged([], also=lambda order: (tmp_path / str(os.getpid())).touch())
    one, two = (solve(problem, "general", calls=150, jobs=jobs, seed=1) for jobs in (1, 2))
    assert np.array_equal(one.solutions, two.solutions) and len([*tmp_path.iterdir()]) > 1


@pytest.mark.parametrize("name", ["btsp", "bqap", "msp", "ubqp", "transport", "linear"])
def test_a_problem_started_from_its_best_front_gives_it_back(tmp_path, name):
    problem = load(name, generate(name, tmp_path, seed=1, n=9))
    best = solve(problem, iterations=40, seed=1, out=tmp_path / "best")
    for initial in (best, best.solutions, tmp_path / "best", tmp_path / "best/solutions.txt"):
        again = solve(problem, iterations=1, seed=2, initial=initial).points * problem.signs
        assert (again[:, None] <= best.points * problem.signs).all(axis=2).any(axis=0).all()


def test_yesterdays_result_is_valued_afresh_and_loses_what_is_invalid(caplog):
    def knapsack(capacity, sign):
        return CustomProblem(
            Subset(3, weights=[1, 2, 4], capacity=capacity),
            lambda x: (sign * (x @ [1, 2, 4]), -(x @ [1, 2, 4])),
            2,
            compile=False,
        )

    yesterday = solve(knapsack(7, 1), iterations=2, seed=1)
    assert solve(knapsack(5, -1), evaluations=1, initial=yesterday).points.tolist() == [[-5, -5]]
    assert "2 of the 8 initial solutions" in caplog.text
    with pytest.raises(InputError, match="exceed the capacity"):
        solve(knapsack(5, 1), evaluations=1, initial=[1, 1, 1])


@pytest.mark.parametrize("fault", [ConnectionError, KeyboardInterrupt])
@pytest.mark.parametrize("algorithm", [None, "general", "anneal-pls"])
def test_no_call_is_paid_for_again_after_a_failure(tmp_path, algorithm, fault):
    def fail_once(order):
        if len(seen) == 31:
            raise fault

    seen, unbroken = [], []
    problem = logged(seen, also=fail_once)
    with pytest.raises(fault):
        solve(problem, algorithm, calls=60, seed=1, out=tmp_path)
    result = solve(problem, algorithm, calls=60, out=tmp_path, resume=True)
    whole = solve(logged(unbroken), algorithm, calls=60, seed=1)
    assert seen[:30] + seen[31:] == unbroken
    assert (result.calls, result.points.tolist()) == (60, whole.points.tolist())


def test_calls_are_saved_within_a_step(tmp_path, monkeypatch):
    def copy_as_if_killed(order):
        if len(seen) == 8:
            shutil.copytree(tmp_path / "run", tmp_path / "killed")

    monkeypatch.setattr(session, "SAVE_SECONDS", 0)
    monkeypatch.setattr(session, "PATIENCE", 0)
    seen, later = [], []
    solve(logged(seen, also=copy_as_if_killed), "general", calls=12, seed=1, out=tmp_path / "run")
    solve(logged(later), "general", calls=12, out=tmp_path / "killed", resume=True)
    assert later == seen[7:]


def test_calls_that_a_resumed_search_does_not_ask_for_again_still_count(tmp_path):
    seen = []
    problem = logged(seen, also=lambda order: 1 / (len(seen) - 11))
    with pytest.raises(ZeroDivisionError):
        solve(problem, "general", calls=20, seed=1, out=tmp_path)
    result = solve(problem, "general", calls=20, initial=[range(10)], out=tmp_path, resume=True)
    answered = seen[:10] + seen[11:]
    assert result.calls == len(answered) == len(set(answered)) == 20
