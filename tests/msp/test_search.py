import numpy as np
import pytest

import moaco_msp
from moaco_core import evaluate, generate, load, solve
from moaco_core.kernels import new_front
from moaco_core.testing import verify_plugin
from moaco_msp import ShortestPath
from tests.benchmarks.common import hypervolume_ratio
from tests.msp.graphs import all_path_costs, random_problem
from tests.support import as_tuples, pareto

GRACE = ["grace", *(f"grace-{name}" for name in ("gran", "pgran", "fun", "fmu", "mix", "obj", "omix"))]


@pytest.fixture(scope="module")
def instance(tmp_path_factory):
    return generate("msp", tmp_path_factory.mktemp("grid"), seed=5, n=9, objectives=3)


@pytest.fixture(scope="module")
def grid(instance):
    return load("msp", instance)


@pytest.fixture(scope="module")
def exact(grid):
    return solve(grid, "martins", iterations=100, seed=0).points


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        *((name, {}) for name in GRACE),
        ("grace-gran", {"colonies": 3}),
        ("grace-fmu", {"colonies": 3}),
        ("grace-obj", {"update_by": "origin"}),
        ("grace-omix", {"update_by": "both"}),
        ("grace", {"update": "mmas", "selection": "nondominated"}),
        ("grace", {"update": "acs", "selection": "best-of-weight", "ants": 20}),
        ("general-basic", {}),
        ("general", {}),
    ],
)
def test_colonies_beat_logos_alone(grid, exact, algorithm, settings, registry):
    supported = solve(grid, "logos", iterations=1000, seed=1, registry=registry)
    result = solve(grid, algorithm, settings=settings, iterations=200, seed=1, registry=registry)
    assert hypervolume_ratio(result.points, exact) > hypervolume_ratio(supported.points, exact)


def test_grace_stops_by_itself_only_without_a_budget():
    problem = random_problem(1, 2)
    assert solve(problem, "grace", seed=1).stopped == "finished"
    assert solve(problem, "grace", iterations=150, seed=1).stopped == "iterations"


def test_threads_and_resuming_change_nothing(grid, tmp_path):
    options = {"settings": {"init": "none"}, "seed": 2}
    whole = solve(grid, "grace-omix", iterations=8, **options)
    solve(grid, "grace-omix", iterations=3, out=tmp_path, **options)
    resumed = solve(grid, "grace-omix", iterations=8, out=tmp_path, resume=True, threads=2, **options)
    assert np.array_equal(whole.solutions, resumed.solutions)


@pytest.mark.parametrize("guide", ["detour", "distance"])
def test_ants_cope_with_awkward_graphs(guide, registry):
    for seed in range(20):
        graph = random_problem(seed, 2)
        problem = ShortestPath(graph.arcs, graph.costs, graph.source, graph.target, guide=guide)
        result = solve(problem, "grace", settings={"init": "none"}, iterations=20, seed=0, registry=registry)
        paths = all_path_costs(problem)
        assert set(as_tuples(result.points)) <= set(as_tuples(paths))
        assert (result.points.min(axis=0) == paths.min(axis=0)).all()


def test_guides_by_hand():
    # From 0 to 2: directly for 5, or through 1 for 1 + 2. Node 3 is a dead end.
    arcs, costs = [[0, 2], [0, 1], [1, 2], [0, 3]], [5, 1, 2, 1]
    detour, distance = (
        ShortestPath(arcs, costs, 0, 2, guide=g).encoding.heuristic for g in ("detour", "distance")
    )
    assert detour(np.ones(1)) == pytest.approx([np.exp(-1), 1, 1, 0], abs=1e-6)
    assert distance(np.ones(1)) == pytest.approx([2 / 5, 2 / 3, 1, 0], abs=1e-6)


def test_weighted_paths_are_optimal_and_nondominated():
    for seed in range(40):
        problem = random_problem(seed, 3)
        paths = all_path_costs(problem)
        for weight in np.array([[1, 0, 0], [0, 2, 1], [3, 1, 2]]):
            found = evaluate(problem, problem.solve_weighted(weight))[0]
            assert found @ weight == (paths @ weight).min()
            assert tuple(found) in pareto(paths)


def test_dijkstra_as_the_local_search(grid, exact):
    result = solve(grid, {"search": "weighted-sums"}, iterations=20, seed=0)
    assert set(as_tuples(result.points)) <= set(as_tuples(exact))
    assert (result.points.min(axis=0) == exact.min(axis=0)).all()


def test_bypasses_have_the_costs_that_they_claim():
    checked = 0
    for seed in range(30):
        problem = random_problem(seed, 2)
        paths, bypasses = (
            problem.encoding.random(np.random.default_rng(seed), 3),
            problem.neighbourhood(None, {}),
        )
        costs, moves = bypasses.neighbours(
            paths, problem.evaluate(paths), bypasses.levels - 1, new_front(1, 2)
        )
        if len(moves):
            assert np.array_equal(evaluate(problem, bypasses.apply(paths, moves)), costs)
        checked += len(moves)
    assert checked > 100


def test_conformance(tmp_path):
    problem = load("msp", generate("msp", tmp_path, seed=1, n=5, objectives=3))
    assert {"exact label-setting", "algorithm grace-omix"} <= set(verify_plugin(moaco_msp, [problem]))
