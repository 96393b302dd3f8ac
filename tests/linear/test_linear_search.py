import ctypes
import runpy

import numpy as np
import pytest
from scipy import optimize, sparse

import moaco_linear
from moaco_core import InputError, evaluate, load, solve
from moaco_core.kernels import new_front
from moaco_core.testing import verify_algorithm, verify_plugin
from moaco_linear import LinearProblem, exact, relaxation, searches
from moaco_linear.neighbourhood import CheapFlips
from moaco_linear.quiet import quiet
from moaco_linear.walk import walk
from tests.linear.models import cover, every, knapsack, mixed
from tests.support import DATA, ROOT, as_tuples, needs_data, pareto

LOGOS = {"search": "logos", "split": "tie"}


@pytest.fixture(autouse=True)
def fewer_weights(monkeypatch):
    """Solving them all would take most of these tests' time."""
    monkeypatch.setattr(relaxation, "WEIGHTS", 32)


def optimum(problem, integral=True):
    """By scipy, which sees the whole model at once."""
    rows = optimize.LinearConstraint(problem.rows.matrix, problem.lower, problem.upper)
    found = optimize.milp(problem.costs.table[0], constraints=rows, bounds=(0, 1), integrality=integral)
    return found.fun * problem.signs[0]


def test_the_plugin_conforms():
    assert "problem linear" in verify_plugin(moaco_linear, [knapsack(12)])


@pytest.mark.parametrize("algorithm", [{"search": "zones"}, LOGOS], ids=["zones", "logos"])
def test_highs_repeats_and_resumes(algorithm, monkeypatch):
    monkeypatch.setattr(exact, "ENUMERABLE", -1)
    verify_algorithm(algorithm, mixed(3, 2, size=12)[0])


@pytest.fixture(params=["enumeration", "highs"])
def prover(request, monkeypatch):
    if request.param == "highs":
        monkeypatch.setattr(exact, "ENUMERABLE", -1)
    return request.param


@pytest.mark.parametrize("algorithm", ["linear", {"search": "zones"}], ids=["default", "zones"])
@pytest.mark.parametrize("objectives", [1, 2])
@pytest.mark.parametrize(("largest", "divisor"), [(20, 1), (20, 10), (10**6, 1)])
def test_a_proof_agrees_with_enumeration(prover, algorithm, objectives, largest, divisor):
    for seed in range(2):
        problem, front = mixed(seed, objectives, largest=largest, divisor=divisor)
        result = solve(problem, algorithm, iterations=500, seed=seed)
        assert (result.proven, result.stopped) == (True, "proven")
        assert result.points.tolist() == front.tolist()


def test_real_objectives_agree_with_enumeration(prover):
    rng, solutions = np.random.default_rng(1), every(9)
    values, weights = rng.normal(size=(2, 9)), rng.random(9)
    result = solve(LinearProblem(values, weights, upper=2), {"search": "zones"}, iterations=500, seed=1)
    assert result.proven
    np.testing.assert_allclose(result.points, pareto(solutions[solutions @ weights <= 2] @ values.T))


def test_large_and_nearly_equal_coefficients_are_proven_by_enumeration_alone(prover):
    solutions = every(11)
    for rng in map(np.random.default_rng, range(5)):
        value, *matrix = rng.integers(1, 4, (3, 11)) * 3 * 10**8 + rng.integers(20, size=(3, 11))
        sums, planted = solutions @ np.transpose(matrix), matrix @ rng.integers(2, size=11)
        best = (solutions @ value)[
            ((planted - [np.inf, 0] <= sums) & (sums <= planted + 5)).all(axis=1)
        ].max()
        problem = LinearProblem(value, matrix, lower=planted - [np.inf, 0], upper=planted + 5, maximise=True)
        result = solve(problem, iterations=2, seed=1)
        assert result.points.tolist() == [[best]] if prover == "enumeration" else not result.proven


@pytest.mark.parametrize("objectives", [3, 5])
def test_many_objectives_agree_with_enumeration_but_prove_nothing(objectives):
    for seed in range(3):
        problem, front = mixed(seed, objectives)
        result = solve(problem, iterations=20, seed=seed)
        assert result.points.tolist() == front.tolist()
        assert not result.proven


def test_a_run_cut_short_proves_nothing():
    assert not solve(knapsack(40), iterations=5, seed=1).proven


def test_values_that_floats_cannot_tell_apart_prove_nothing():
    result = solve(LinearProblem([10**17, 10**17 + 1, 3], [1, 1, 0], lower=1), iterations=9, seed=1)
    assert (len(result.points), result.proven) == (1, False)


def test_a_row_is_not_broken_within_the_tolerance_of_highs(prover):
    problem = LinearProblem([5, 5, 1], [0.5, 0.5 + 1e-8, 0.25], upper=1, maximise=True)
    for algorithm in (None, LOGOS):
        assert solve(problem, algorithm, iterations=9, seed=1).points.tolist() == [[6]]


def test_decimals_add_up_as_written():
    problem = LinearProblem([0.1, 0.2, 0.25], [0.1, 0.2, 0.3], upper=0.3, maximise=True)
    assert solve(problem, iterations=9, seed=1).points.tolist() == [[0.3]]


def test_a_core_grows_until_it_proves_the_optimum(monkeypatch):
    monkeypatch.setattr(exact, "FIRST_SIZE", 4)
    monkeypatch.setattr(exact, "ENUMERABLE", -1)
    problem = knapsack(30, 1, rows=3)
    result = solve(problem, {"search": "zones"}, iterations=60, seed=1)
    assert result.proven
    assert result.points.item() == round(optimum(problem))


@pytest.mark.parametrize("algorithm", [None, LOGOS], ids=["default", "logos"])
@pytest.mark.parametrize("objectives", [1, 3])
@pytest.mark.parametrize(
    ("matrix", "lower", "upper"),
    [([2, 2, 2], 3, 3), ([1, 1, 1], 4, np.inf), ([[1, 1, 1], [1, 1, 1]], [2, 0], [3, 1]), ([0, 0, 0], 1, 2)],
    ids=["parity", "reach", "relaxation", "empty"],
)
def test_an_infeasible_model_says_so(prover, algorithm, objectives, matrix, lower, upper, caplog):
    problem = LinearProblem(np.eye(3)[:objectives], matrix, lower=lower, upper=upper)
    result = solve(problem, algorithm, iterations=20, seed=1)
    assert (len(result.points), result.proven) == (0, True)
    assert "the model is infeasible" in caplog.text
    assert "but must be at" in caplog.text


@pytest.mark.parametrize(
    ("values", "matrix", "front"),
    [([[1, -2]], [], [[-2]]), ([[0, 0], [0, 0]], [1, 1], [[0, 0]]), ([[1], [-1]], [[0]], [[0, 0], [1, -1]])],
    ids=["no rows", "no costs", "one variable"],
)
def test_degenerate_models(values, matrix, front):
    problem = LinearProblem(values, matrix, upper=1)
    result = solve(problem, iterations=200, seed=1)
    assert (result.points.tolist(), result.proven) == (front, True)
    assert len(solve(problem, "linear-ants", iterations=2, seed=1).points)
    assert len(problem.bound_set())


def test_logos_finds_each_weighted_optimum():
    problem, front = mixed(4, 2, size=12)
    points = solve(problem, LOGOS, iterations=100, seed=1).points
    weights = np.random.default_rng(1).dirichlet([1, 1], 200) * problem.signs
    np.testing.assert_allclose((weights @ points.T).min(axis=1), (weights @ front.T).min(axis=1))


def test_the_walk_stands_in_for_highs_on_a_large_model(monkeypatch):
    monkeypatch.setattr(searches, "fits", lambda rows: False)
    monkeypatch.setattr(searches, "Highs", None)
    problem = cover(30, 100)
    assert solve(problem, LOGOS, iterations=1, seed=1).points.item() == round(optimum(problem))


@pytest.mark.parametrize("seed", range(6))
def test_the_walk_reaches_the_optimum_from_an_infeasible_start(seed):
    problem, front = mixed(seed, 1, size=8)
    stream, halt = np.array([seed], np.uint64), np.zeros(1, np.uint8)
    found = walk(problem.rows, problem.costs.table[0], np.ones(8), 10**6, stream, halt)
    assert problem.violation(found[None]) == 0
    assert evaluate(problem, found).tolist() == front.tolist()


@pytest.mark.parametrize("seed", range(4))
def test_the_deepest_neighbours_of_a_small_model_are_its_front(seed):
    problem, front = mixed(seed, 3, size=9)
    start = next(row for row in every(9).astype(np.int32) if not problem.violation(row[None]))[None]
    run = type("Run", (), {"halt": np.zeros(1, np.uint8)})
    flips = CheapFlips(relaxation.Relaxations(problem.rows, problem.costs), 0, run)
    point = problem.evaluate(start) * problem.signs * 1.0
    costs, moves = flips.neighbours(start, point, flips.levels - 1, new_front(1, 3))
    assert (problem.evaluate(flips.apply(start, moves)) * problem.signs == costs).all()
    assert pareto(np.vstack([costs, point]) * problem.signs, problem.maximise) == as_tuples(front)


@pytest.mark.parametrize("problem", [knapsack(50, rows=3), cover(40, 90, 2), cover(40, 90, 2, depth=3)])
def test_ants_pack_and_cover(problem):
    drawn = problem.encoding.random(np.random.default_rng(1), 30)
    assert not problem.violation(drawn).any()
    assert len(np.unique(drawn, axis=0)) > 20
    for solution in drawn[:3]:  # Nothing more fits, or nothing is spare.
        flips = np.eye(problem.size, dtype=int)[solution == (problem.signs[0] > 0)]
        assert problem.violation(solution ^ flips).all()


def test_ratios_guide_the_ants():
    problem = knapsack(100, 1)
    guided, blind = (solve(problem, "mmas", settings={"beta": b}, iterations=1, seed=1) for b in (4, 0))
    assert guided.points.item() > 0.97 * optimum(problem) > blind.points.item()


@pytest.mark.parametrize("objectives", [1, 2, 3, 4])
def test_the_bound_set_covers_the_front(objectives):
    for seed in range(3):
        problem, front = mixed(seed, objectives)
        bound = problem.bound_set() * problem.signs
        assert (bound[:, None] <= front * problem.signs).all(axis=2).any(axis=0).all()


def test_the_bound_set_is_the_relaxation():
    problem = cover(30, 100)
    assert problem.bound_set().item() == pytest.approx(optimum(problem, integral=False))
    # Half of each item at most: the relaxation's front is the line from (10, 0) to (0, 10).
    bound = LinearProblem(10 * np.eye(2), [1, 1], upper=1, maximise=True).bound_set()
    np.testing.assert_allclose(bound.sum(axis=1), 10, atol=0.01)


@pytest.mark.parametrize("problem", [cover(100, 600), knapsack(200, 1, rows=5)])
def test_the_first_order_bound_is_near_the_relaxation(problem, monkeypatch):
    monkeypatch.setattr(relaxation, "SIMPLEX", 0)
    bound, relaxed = problem.bound_set().item(), optimum(problem, integral=False)
    assert 0 <= (relaxed - bound) * problem.signs[0] < 0.01 * relaxed


def test_duals_that_overshoot_are_shrunk():
    # One row, covered by any of five columns that cost 1: the best dual is 1.
    problem = LinearProblem(np.ones(5), np.ones(5), lower=1)
    assert relaxation._shrunk(problem.rows, np.ones(5), np.array([4.0])) == pytest.approx(1)


def test_printing_from_c_misses_the_standard_output(capfd):
    library = ctypes.CDLL(None)
    with quiet, quiet:
        library.printf(b"stray")
    library.printf(b"ours")
    library.fflush(None)
    assert capfd.readouterr() == ("ours", "stray")


@pytest.mark.parametrize("change", [{"matrix": [1, 2, 4]}, {"upper": 8}, {"objectives": [1, 1, 2]}])
def test_another_model_cannot_resume(tmp_path, change):
    model = {"objectives": [1, 1, 1], "matrix": [1, 2, 3], "upper": 9}
    solve(LinearProblem(**model), iterations=1, out=tmp_path)
    with pytest.raises(InputError, match="began with"):
        solve(LinearProblem(**model | change), iterations=2, out=tmp_path, resume=True)


def test_a_sparse_matrix_is_copied_and_its_repeats_add_up():
    matrix = sparse.coo_matrix(([1, 1, 1], ([0, 0, 0], [0, 0, 1])), (1, 2))
    problem = LinearProblem([3, 2], matrix, upper=1, maximise=True, labels=["a", "b"])
    matrix.data[:] = 0
    assert problem.chosen(solve(problem, iterations=9).solutions[0]) == ["b"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"matrix": [[1, 2, 3]]}, "2 columns"),
        ({"matrix": sparse.csr_array([[1, np.nan]])}, r"nan at \[0, 1\]"),
        ({"objectives": [[1, np.inf]]}, "finite"),
        ({"objectives": [[2**62, 2**62]]}, "64 bits"),
        ({"objectives": []}, "shape"),
        ({"upper": [1, 2]}, "each of 1 rows"),
        ({"lower": np.nan}, "nan"),
        ({"maximise": [True, False]}, "one flag"),
        ({"maximise": "min"}, "one flag"),
        ({"names": ["a", "b"]}, "expected 1 names"),
        ({"labels": ["a", "a"]}, "all different"),
    ],
)
def test_bad_arguments_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        LinearProblem(**{"objectives": [[1, 2]], "matrix": [[1, 1]], **changes})


@needs_data
@pytest.mark.parametrize(
    ("file", "best"), [("mps/lseu.mps", 1120), ("mps/p0548.mps", 8691), ("cover/scp41.txt", 429)]
)
def test_published_optima_are_proven(file, best):
    result = solve(load("linear", DATA / "linear" / file), iterations=40, seed=1)
    assert (result.points.item(), result.proven) == (best, True)


@needs_data
def test_a_published_front_is_found():
    file = DATA / "linear/knapsack/2D_100_1.in"
    result = solve(load("linear", file), iterations=60, seed=1)
    assert as_tuples(result.points) == sorted(as_tuples(np.loadtxt(file, int, skiprows=103)))


@pytest.mark.parametrize(("script", "said"), [("portfolio", ", proven to"), ("stations", "stations for")])
def test_the_examples_run(script, said, capfd):
    runpy.run_path(str(ROOT / f"docs/examples/{script}.py"), run_name="__main__")
    assert said in capfd.readouterr().out
