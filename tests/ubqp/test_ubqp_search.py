import itertools

import numpy as np
import pytest
from scipy import sparse

import moaco_ubqp
from moaco_core import Binary, CustomProblem, InputError, evaluate, load, solve
from moaco_core.kernels import new_front
from moaco_core.testing import verify_plugin
from moaco_ubqp import UBQP
from moaco_ubqp.landscape import Landscapes
from moaco_ubqp.neighbourhood import Flips
from moaco_ubqp.walk import walk
from tests.support import DATA, as_tuples, needs_data, pareto

PRESETS = ["mmas-hcf", "ubqp-hcf", "ubqp-ants", "mubqp-ants", "mubqp-hybrid"]
KINDS = {"short": 1, "wide": 10**9, "real": 0.37}


def matrices(size, objectives=1, density=1.0, scale=1):
    rng, shape = np.random.default_rng(size), (objectives, size, size)
    return rng.integers(-9999, 10_000, shape) * (rng.random(shape) < density) * scale


def plain(stack, solutions):
    return np.einsum("si,kij,sj->sk", solutions, stack, solutions, optimize=True)


def flips(solution):
    return solution ^ np.eye(len(solution), dtype=np.int32)


def starts(size, count):
    return np.random.default_rng(1).integers(2, size=(count, size), dtype=np.int32)


def walked(problem, solutions, patience, ranked, weight=(1.0,)):
    land, solutions = Landscapes(problem.form, problem.signs).of(np.array(weight)), solutions.copy()
    streams = np.arange(len(solutions), dtype=np.uint64)
    walk(land, solutions, patience, 5.0, 10.0, ranked, streams, np.zeros(1, np.uint8))
    return solutions


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("container", [np.array, np.ndarray.tolist, sparse.csr_array, sparse.coo_matrix])
def test_evaluation_equals_the_formula(kind, container):
    stack, solutions = matrices(15, 2, 0.4, KINDS[kind]), starts(15, 9)
    values = evaluate(UBQP([container(matrix) for matrix in stack]), solutions)
    assert values == pytest.approx(plain(stack, solutions), rel=1e-12 if kind == "real" else 0)


def test_values_stay_exact_beyond_53_bits():
    assert evaluate(UBQP([[2**60, 1], [0, 0]]), [1, 1]).item() == 2**60 + 1


@pytest.mark.parametrize("part", [np.array, np.triu, np.tril, sparse.csr_array])
def test_a_cut_counts_each_edge_once(part):
    problem = UBQP.max_cut(part(np.array([[0, 1, 10], [1, 0, 100], [10, 100, 0]])))
    assert evaluate(problem, [[1, 0, 0], [1, 0, 1], [1, 1, 1]]).ravel().tolist() == [11, 101, 0]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: UBQP(np.ones((2, 3))), "square"),
        (lambda: UBQP([np.eye(2), np.eye(3)]), "expected 2 variables.*found 3"),
        (lambda: UBQP(sparse.csr_array([[0, np.nan], [0, 0]])), r"nan at \[0, 1\]"),
        (lambda: UBQP([[0, np.nan], [0, 0]]), r"nan at \[0, 1\]"),
        (lambda: UBQP([[[0, 1], [0]]]), "rectangular"),
        (lambda: UBQP([]), "square"),
        (lambda: UBQP.max_cut([[0, 1], [2, 0]]), "symmetric"),
        (lambda: UBQP(np.eye(2)).evaluate(np.array([[0, 7]])), "from 0 to 1"),
        (lambda: solve(CustomProblem(Binary(3), sum), "mmas-hcf"), "needs a binary quadratic"),
    ],
)
def test_bad_input_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("density", "ranked"), [(1, False), (0.02, False), (0.02, True)])
def test_one_flip_search_is_steepest_ascent(kind, density, ranked):
    stack, solutions = matrices(150, 1, density, KINDS[kind]), starts(150, 2)
    found = walked(UBQP(stack, maximise=True), solutions, 0, ranked)
    for here, reached in zip(solutions, found, strict=True):
        while (values := plain(stack, flips(here))).max() > plain(stack, [here]).item() + 1e-3:
            here = flips(here)[values.argmax()]
        assert reached.tolist() == here.tolist()


@pytest.mark.parametrize("ranked", [False, True])
def test_tabu_search_beats_descent_on_a_weighted_sum(ranked):
    stack, weight = matrices(200, 2, 0.02), np.array([0.25, 0.75])
    problem = UBQP(stack, maximise=[False, True])
    descent, tabu = (
        plain(stack, walked(problem, starts(200, 4), patience, ranked, weight)) @ (weight * [1, -1])
        for patience in (0, 2000)
    )
    assert (tabu < descent).all()


@pytest.mark.parametrize("ranked", [False, True])
@pytest.mark.parametrize("size", [3, 12])
def test_tabu_search_finds_the_enumerated_optimum(ranked, size):
    stack = matrices(size)
    best = plain(stack, np.array([*itertools.product((0, 1), repeat=size)])).min()
    assert plain(stack, walked(UBQP(stack), starts(size, 3), 500, ranked)).min() == best


@pytest.mark.parametrize("kind", KINDS)
def test_the_neighbourhood_lists_every_flip_with_its_costs(kind):
    stack, solutions = matrices(9, 2, 0.5, KINDS[kind]), starts(9, 3)
    moves, signs = Flips(UBQP(stack, maximise=[True, False])), np.array([-1.0, 1.0])
    points, listed = moves.neighbours(solutions, plain(stack, solutions) * signs, 0, new_front(1, 2))
    built = moves.apply(solutions, listed)
    assert built.tolist() == np.vstack([*map(flips, solutions)]).tolist()
    assert points == pytest.approx(plain(stack, built) * signs)


@pytest.mark.parametrize(("algorithm", "objectives"), [(None, 1), ("mmas-hcf", 1), (None, 2), (None, 3)])
def test_small_instances_give_the_enumerated_front(algorithm, objectives):
    stack = matrices(11, objectives)
    front = pareto(plain(stack, np.array([*itertools.product((0, 1), repeat=11)])), maximise=True)
    assert as_tuples(solve(UBQP(stack, maximise=True), algorithm, iterations=100, seed=1).points) == front


@needs_data
def test_the_papers_algorithm_reaches_its_published_value():
    problem = load("ubqp", DATA / "ubqp/biqmac/bqp500-1.sparse")
    assert solve(problem, "mmas-hcf", iterations=5000, target=-116586, seed=1).points.item() == -116586


@pytest.mark.parametrize("scale", [1, 0.37])
def test_scaling_the_matrix_leaves_the_papers_algorithm_unchanged(scale):
    stack = matrices(400, 1, 0.1, scale)
    small, large = (solve(UBQP(stack * factor), "mmas-hcf", iterations=5, seed=1) for factor in (1, 2**20))
    assert small.solutions.tolist() == large.solutions.tolist()


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize("objectives", [1, 2])
@pytest.mark.parametrize(("size", "density"), [(1, 1), (2, 1), (5, 0), (40, 0.5), (400, 0.001)])
def test_a_preset_gives_true_values_whatever_the_threads(registry, name, objectives, size, density):
    stack = matrices(size, objectives, density)
    one, two = (
        solve(UBQP(stack), name, iterations=3, seed=1, threads=threads, registry=registry)
        for threads in (1, 2)
    )
    assert one.points.tolist() == plain(stack, one.solutions).tolist()
    assert one.solutions.tolist() == two.solutions.tolist()


def test_a_time_limit_holds_inside_an_endless_search():
    assert solve(UBQP(matrices(50)), settings={"local_search.patience": 10**8}, time=0.1).stopped == "time"


def test_the_plugin_conforms():
    problems = [UBQP(matrices(12, 2), maximise=[True, False]), UBQP(matrices(12))]
    assert {"problem ubqp", "local_search one-flip-tabu"} < set(verify_plugin(moaco_ubqp, problems))
