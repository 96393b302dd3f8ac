import itertools
import os

import numpy as np
import pytest

import moaco_btsp
from moaco_btsp import TSP
from moaco_core import InputError, load, solve
from moaco_core.testing import started, verify_plugin, verify_problem
from tests.support import DATA, as_tuples, moaco_process, needs_data, outputs, pareto


def matrices(objectives, size, symmetric=True, seed=1):
    drawn = np.random.default_rng(seed).integers(1, 1000, (objectives, size, size))
    return drawn + drawn.transpose(0, 2, 1) if symmetric else drawn


def lengths(costs, tours):
    tours = np.array(tours)
    return costs[:, tours, np.roll(tours, -1, axis=1)].sum(axis=2).T


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_the_default_gives_the_enumerated_front(objectives, symmetric):
    costs = matrices(objectives, 9, symmetric)
    tours = [(0, *rest) for rest in itertools.permutations(range(1, 9))]
    result = solve(TSP.from_matrices(*costs), iterations=300, seed=1)
    assert as_tuples(result.points) == pareto(lengths(costs, tours))
    assert np.array_equal(lengths(costs, result.solutions), result.points)


def reversals(tour):
    return [tour[:i] + tour[i:j][::-1] + tour[j:] for i, j in itertools.combinations(range(len(tour) + 1), 2)]


def transpositions(tour):
    cuts = itertools.combinations(range(len(tour) + 1), 3)
    return [tour[:i] + tour[j:k] + tour[i:j] + tour[k:] for i, j, k in cuts]


@pytest.mark.parametrize(
    ("name", "symmetric", "moves"),
    [("2-opt", True, reversals), ("k-opt", True, transpositions), ("k-opt", False, transpositions)],
)
def test_a_tour_that_a_search_leaves_alone_is_a_local_optimum(name, symmetric, moves):
    costs, weight = matrices(2, 10, symmetric), np.array([0.3, 0.7])
    with started(TSP.from_matrices(*costs)) as run:
        improve = run.component("local_search", name, **{"kicks": 0} if name == "k-opt" else {}).start(run)
        tours = run.problem.encoding.random(run.rng(), 10)
        for _ in range(5):  # Don't-look bits may hide a move from one pass.
            tours = improve(tours, np.tile(weight, (10, 1)), run.streams(10))
    for tour in tours.tolist():
        assert (lengths(costs, moves(tour)) @ weight).min() >= lengths(costs, [tour]) @ weight - 1e-9


@pytest.mark.parametrize("symmetric", [True, False])
def test_or_opt_puts_a_stray_segment_back(symmetric):
    ahead = (np.arange(10) - np.arange(10)[:, None]) % 10
    with started(TSP.from_matrices(np.minimum(ahead, ahead.T) if symmetric else ahead)) as run:
        stray = np.array([[0, 1, 4, 5, 6, 7, 2, 3, 8, 9]], np.int32)
        improver = run.component("local_search", "or-opt").start(run)
        assert run.improve(improver, stray, np.ones((1, 1)), run.streams(1)).costs.item() == 10


def test_2_opt_is_refused_on_asymmetric_costs():
    with pytest.raises(InputError, match="asymmetric"):
        solve(TSP.from_matrices(*matrices(1, 5, False)), "mmas-2opt", iterations=1)


@pytest.mark.parametrize("algorithm", ["mmas", "bicriterion-ant", "p-aco"])
def test_underflow_and_coincident_cities_still_give_tours(algorithm):
    points = np.random.default_rng(1).integers(10**9, size=(2, 40, 2))
    points[:, 1] = points[:, 0]
    problem = TSP.from_coordinates(*points, metric="EUC_2D")
    result = solve(problem, algorithm, settings={"beta": 40, "update.rho": 0.99}, iterations=40, seed=1)
    assert (np.sort(result.solutions) == np.arange(40)).all()
    exact = np.floor(np.linalg.norm(points[:, :, None] - points[:, None], axis=3) + 0.5).astype(np.int64)
    assert np.array_equal(result.points, lengths(exact, result.solutions))
    assert result.points.min() > 2**32


def test_large_instances_compute_their_distances():
    points = np.random.default_rng(1).random((2, 1200, 2))
    problem = TSP.from_coordinates(*points * 1000, metric="EUC_2D")
    result = solve(problem, settings={"local_search.kicks": 0}, iterations=4, seed=1)
    steps = np.diff(points[:, np.append(result.solutions[0], 0)] * 1000, axis=1)
    assert np.floor(np.linalg.norm(steps, axis=2) + 0.5).sum(axis=1).tolist() == result.points[0].tolist()
    assert problem.distances.table.size == 0


@pytest.mark.parametrize("costs", [matrices(2, 60), np.ones((2, 60, 60))], ids=["random", "equal"])
@pytest.mark.parametrize(
    "settings",
    [
        {"local_search.kicks": 10**15},
        {"search": "weighted-sums", "local_search.kicks": 10**15},
        {"search": "pls"},
        {"init": "logos"},
        {"ants": 10**6, "colonies": 1, "local_search": "pls"},
    ],
    ids=str,
)
def test_time_ends_a_step_that_would_never_end(costs, settings):
    assert solve(TSP.from_matrices(*costs), settings=settings, time=0.1, seed=1).stopped == "time"


def test_neither_the_hash_seed_nor_threads_change_a_result_full_of_ties(tmp_path):
    for k, costs in enumerate(matrices(2, 30) % 2):
        np.savetxt(tmp_path / f"{k}.csv", costs, "%d", ",")
    for number in ("1", "2"):
        words = ("0.csv", "1.csv", "--iterations", 20, "--seed", 1, "--threads", number, "--out", number)
        moaco_process("run", "btsp", *words, cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": number})
    assert outputs(tmp_path / "1") == outputs(tmp_path / "2")


@needs_data
@pytest.mark.parametrize(("file", "optimum"), [("berlin52.tsp", 7542), ("atsp/br17.atsp", 39)])
def test_the_default_reaches_a_published_optimum(file, optimum):
    assert solve(load("btsp", DATA / "tsplib" / file), iterations=30, seed=1).points.item() == optimum


@needs_data
def test_a_fixed_edge_is_kept():
    tour = solve(load("btsp", DATA / "tsplib/linhp318.tsp"), iterations=2, seed=1).solutions[0]
    assert 213 in (tour[1], tour[-1])


def test_conformance():
    problems = [TSP.from_matrices(*matrices(objectives, 12)) for objectives in (2, 1)]
    assert {"local_search k-opt", "search eax"} <= set(verify_plugin(moaco_btsp, problems))
    verify_problem(TSP.from_matrices(*matrices(3, 10, symmetric=False) / 7))
