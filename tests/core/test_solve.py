"""`solve` on problems that a script defines."""

import itertools

import numpy as np
import pytest

from moaco_core import (
    Assignment,
    Binary,
    Choices,
    CustomProblem,
    InputError,
    Order,
    Path,
    Registry,
    Subset,
    Tour,
    evaluate,
    solve,
)
from moaco_core.testing import SampleProblem, verify_problem
from tests.support import as_tuples, pareto

ORDERS, BITS = [*itertools.permutations(range(6))], [*itertools.product((0, 1), repeat=6)]
WEIGHTS = np.array([3, 1, 4, 1, 5, 2])
ARCS = [(a, b) for a, b in itertools.permutations(range(6), 2)]
ENCODINGS = {
    "order": (Order(6), ORDERS),
    "order, successors": (Order(6, trails="successor"), ORDERS),
    "order, joint": (Order(6, trails="joint"), ORDERS),
    "order, separate": (Order(6, trails=["position", "successor"]), ORDERS),
    "assignment": (Assignment(6), ORDERS),
    "tour": (Tour(6, symmetric=False), ORDERS),
    "binary": (Binary(6), BITS),
    "choices": (Choices([2, 3, 1, 4, 2, 3]), [*itertools.product(*map(range, [2, 3, 1, 4, 2, 3]))]),
    "subset": (Subset(6, weights=WEIGHTS, capacity=8), [bits for bits in BITS if WEIGHTS @ bits <= 8]),
    "subset, rule": (
        Subset(6, allowed=lambda taken: np.roll(taken, 1) + np.roll(taken, -1) == 0),
        [bits for bits in BITS if not (np.roll(bits, 1) & bits).any()],
    ),
    "path": (
        Path(6, ARCS, 0, 5),
        [(0, *between, 5) for k in range(5) for between in itertools.permutations(range(1, 5), k)],
    ),
}
TABLE = np.random.default_rng(1).integers(-50, 50, (6, 6, 2))


@pytest.mark.parametrize("name", ENCODINGS)
def test_each_encoding_gives_the_enumerated_front(name):
    encoding, everything = ENCODINGS[name]

    def values(solution):
        solution = np.array(solution)
        rows = np.roll(solution, 1) if name in ("tour", "path") else np.arange(6)
        return TABLE[rows, solution].sum(axis=0)

    problem = CustomProblem(encoding, values, maximise=[False, True])
    result = solve(problem, iterations=200, seed=1)
    assert as_tuples(result.points) == pareto([*map(values, everything)], [False, True])
    verify_problem(problem)


def test_constraints_keep_solutions_out():
    profits = np.abs(TABLE[0])
    problem = CustomProblem(
        Binary(6), lambda x: x @ profits, maximise=True, violation=lambda x: x @ WEIGHTS - 7
    )
    feasible = [np.array(bits) @ profits for bits in BITS if WEIGHTS @ bits <= 7]
    assert as_tuples(solve(problem, iterations=40, seed=1).points) == pareto(feasible, True)


def test_with_nothing_feasible_it_shows_the_least_violation(caplog):
    problem = CustomProblem(Binary(4), sum, violation=lambda x: 6 - x.sum())
    result = solve(problem, iterations=40, seed=1)
    assert (len(result.points), result.violation, result.closest.tolist()) == (0, 2, [1, 1, 1, 1])
    assert "the least violation is 2" in caplog.text


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda rows: rows.T[:2], r"shape \(2, \d+\), not \(\d+, 2\)"),
        (lambda rows: rows[:, :2] * np.nan, "evaluate gave .*nan.* for the solution"),
        (lambda rows: [[None, None]] * len(rows), "must return numbers"),
    ],
)
def test_a_mistake_in_evaluate_explains_itself(function, message):
    with pytest.raises(InputError, match=message):
        solve(CustomProblem(Order(5), function, 2, batch=True), iterations=2)


@pytest.mark.parametrize("solutions", [[[0] * 9], [[*range(8)]], [[*range(1, 10)]], [[0.5] * 9], [["a"] * 9]])
def test_solutions_are_checked_before_a_kernel_sees_them(solutions):
    with pytest.raises(InputError):
        evaluate(SampleProblem(), solutions)


def test_integers_beyond_the_range_of_floats_stay_exact():
    result = solve(CustomProblem(Binary(1), lambda x: 2**60 + 1), iterations=1, seed=1)
    assert result.points.tolist() == [[2**60 + 1]]


def test_seeds_1_2_1_give_equal_first_and_third_results():
    first, second, third = (solve(SampleProblem(2, 30), iterations=5, seed=seed) for seed in (1, 2, 1))
    assert np.array_equal(first.solutions, third.solutions)
    assert not np.array_equal(first.points, second.points)


def test_an_unseeded_run_records_its_seed():
    first = solve(SampleProblem(2, 30), iterations=3)
    assert np.array_equal(solve(SampleProblem(2, 30), iterations=3, seed=first.seed).points, first.points)


@pytest.mark.parametrize(("budget", "amount"), [("iterations", 7), ("evaluations", 53)])
def test_a_counted_budget_is_spent_exactly(budget, amount):
    result = solve(SampleProblem(), "macs", seed=1, **{budget: amount})
    assert (result.stopped, getattr(result, budget)) == (budget, amount)


def test_a_target_ends_the_run():
    result = solve(CustomProblem(Binary(20), sum, maximise=True), target=18, iterations=10_000, seed=1)
    assert result.stopped == "target"
    assert result.points[0, 0] >= 18


def test_a_run_says_when_a_missing_plugin_would_do_better(caplog):
    result = solve(SampleProblem(), iterations=1, registry=Registry(installed=False))
    assert result.name == "general-basic"
    assert "needs moaco-pls" in caplog.text


@pytest.mark.parametrize(
    ("algorithm", "settings", "message"),
    [
        ("bicriterion-and", {}, "did you mean 'bicriterion-ant'"),
        ("macs", {"rho": 0.1}, "did you mean 'update.rho'"),
        ("macs", {"update": "mnas"}, "did you mean 'mmas'"),
        ("macs", {"q0": 2}, "q0 is '2'; give a number from 0 up to 1"),
        ("macs", {"ants": 2.5}, "give a whole number"),
        ("macs", {"alpha": "nan"}, "alpha is 'nan'"),
        ("macs", {"ants": "__import__('os')"}, "cannot work out"),
        ("macs", {"ants": 3, "weights.count": 5}, "3 ants cannot use 5 weights"),
        ("maco-2", {"colonies": 2}, "needs colonies=1"),
        ("macs", {"local_search": "2-opt"}, "cannot work on this sample instance"),
    ],
)
def test_an_algorithm_that_cannot_work_is_refused_with_the_reason(algorithm, settings, message, registry):
    with pytest.raises(InputError, match=message):
        solve(SampleProblem(), algorithm, settings=settings, iterations=1, registry=registry)


def test_an_algorithm_file_extends_another_and_uses_formulas(tmp_path):
    (tmp_path / "base.toml").write_text('extends = "macs"\nants = "2 * n"\nweights.count = "ants / 4"\n')
    (tmp_path / "mine.toml").write_text('extends = "base.toml"\nupdate = { name = "acs", xi = 0.3 }\n')
    keys = solve(SampleProblem(), tmp_path / "mine.toml", iterations=1).algorithm
    wanted = {"ants": 18, "weights.count": 4, "update": "acs", "update.xi": 0.3, "update.rho": 0.1}
    assert wanted.items() <= keys.items()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("ants = 5\n\nq0 = 7\n", "line 3: q0 is"),
        ("ants = 5\nbeta = \n", "line 2: not valid TOML"),
        ('extends = "mine.toml"', "extends itself"),
        ("format = 2", "upgrade"),
        ('needs = ["absent"]', "moaco-absent"),
    ],
)
def test_a_bad_algorithm_file(tmp_path, content, message):
    (tmp_path / "mine.toml").write_text(content)
    with pytest.raises(InputError, match=message):
        solve(SampleProblem(), tmp_path / "mine.toml", iterations=1)
