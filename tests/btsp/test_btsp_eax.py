import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from moaco_btsp import TSP
from moaco_btsp.candidates import candidates, reaching
from moaco_btsp.cycles import find_cycles, link, new_cycles
from moaco_btsp.population import Population
from moaco_core import InputError, load, solve
from moaco_core.testing import started, verify_algorithm, verify_result
from tests.btsp.test_btsp_search import lengths, matrices
from tests.support import DATA, needs_data

either = pytest.mark.parametrize("symmetric", [True, False])


def edges(tour, symmetric):
    pairs = zip(tour.tolist(), np.roll(tour, -1).tolist(), strict=True)
    return {tuple(sorted(pair)) if symmetric else pair for pair in pairs}


def sum_of(problem):
    with started(problem) as run:
        return candidates(run, problem.search_distances, problem.symmetric, np.ones(1))


@either
@pytest.mark.parametrize("size", [3, 4, 9, 40])
def test_the_cycles_hold_each_differing_edge_once(symmetric, size):
    rng, links = np.random.default_rng(size), np.empty((2, size, 2), np.int32)
    for _ in range(20):
        tours, cycles = [rng.permutation(size) for _ in links], new_cycles(size)
        for tour, own in zip(tours, links, strict=True):
            link(tour, own)
        with np.errstate(over="ignore"):
            count = find_cycles(cycles, *links, symmetric, size, rng.integers(2**64, size=1, dtype=np.uint64))
        found = [], []
        for cycle in np.split(cycles.cities, cycles.starts[1 : count + 1])[:count]:
            found[0].extend(zip(cycle[::2], cycle[1::2], strict=True))
            found[1].extend(zip(np.roll(cycle, -2)[::2], cycle[1::2], strict=True))
        first, second = (edges(tour, symmetric) for tour in tours)
        for listed, expected in zip(found, (first - second, second - first), strict=True):
            assert sorted(tuple(sorted(pair)) if symmetric else pair for pair in listed) == sorted(expected)


@either
@pytest.mark.parametrize("size", [3, 5, 12, 70])
def test_children_are_shorter_tours_of_the_length_that_is_stated(symmetric, size):
    costs, rng = matrices(1, size, symmetric), np.random.default_rng(1)
    tours = np.array([rng.permutation(size) for _ in range(8)], np.int32)
    population = Population(
        tours, np.full(8, np.inf), sum_of(TSP.from_matrices(*costs)), np.zeros(1, np.uint8)
    )
    first = lengths(costs, tours)[:, 0]
    for _ in range(15):
        before = lengths(costs, tours)[:, 0]
        gained = population.breed(rng.permutation(8), rng.integers(2**64, size=8, dtype=np.uint64), 5)
        after = lengths(costs, tours)[:, 0]
        assert (np.sort(tours) == np.arange(size)).all() and (after <= before).all()
        assert gained == (after < before).any()
        assert np.ptp(after - population.lengths) == 0  # Reduced costs leave out a constant.
    assert size < 5 or after.sum() < first.sum()


def test_reduced_costs_leave_out_the_assignment_bound():
    costs = matrices(1, 30, symmetric=False)
    barred = costs[0] + 10**6 * np.eye(30)
    reduced, tour = sum_of(TSP.from_matrices(*costs)).distances.matrices(), [np.arange(30)]
    assert reduced.min() == 0
    assert lengths(costs, tour) - lengths(reduced, tour) == barred[linear_sum_assignment(barred)].sum()


def test_the_ends_of_long_edges_get_candidates_in_other_clusters():
    clusters = np.arange(24) // 8
    points = np.random.default_rng(1).random((24, 2)) + 100 * clusters[:, None]
    costs = sum_of(TSP.from_coordinates(points))
    wider = reaching(costs, np.arange(24, dtype=np.int32))
    assert (clusters[costs.near] == clusters[:, None]).all()
    assert all((clusters[wider.near[end]] != clusters[end]).any() for end in (0, 7, 8, 15, 16))
    assert (wider.near_costs[:, 1:] >= wider.near_costs[:, :-1]).all()


@needs_data
@pytest.mark.parametrize(("file", "optimum"), [("lin318.tsp", 42029), ("atsp/rbg323.atsp", 1326)])
def test_it_reaches_a_published_optimum(file, optimum):
    result = solve(load("btsp", DATA / "tsplib" / file), iterations=400, target=optimum, seed=1)
    assert (result.name, result.points.item()) == ("tsp-eax", optimum)


@either
def test_a_round_that_shrinks_and_the_next_resume_to_the_same_tour(monkeypatch, symmetric):
    monkeypatch.setattr("moaco_core.testing.runs.ITERATIONS", 7)
    verify_algorithm("tsp-eax", TSP.from_matrices(*matrices(1, 120, symmetric)), {"population": 8})


@pytest.mark.parametrize("objectives", [1, 2])
@pytest.mark.parametrize("trip", [{"open": True, "start": 3, "end": 5}, {}], ids=["open", "closed"])
def test_children_keep_to_the_roads_and_the_ends(objectives, trip):
    costs, rng = matrices(objectives, 30).astype(float), np.random.default_rng(2)
    gone = np.triu(rng.random((30, 30)) < 0.5, 1)
    costs[:, gone | gone.T] = np.inf
    result = solve(TSP.from_matrices(*costs, **trip), iterations=60, seed=1)
    verify_result(result)
    assert len(result.points) >= objectives


@pytest.mark.parametrize(
    ("objectives", "settings", "name"),
    [
        (1, {}, "tsp-eax"),
        (1, {"local_search": "2-opt"}, "tsp-default"),
        (2, {"local_search.kicks": 1}, "btsp-eax"),
        (2, {"local_search.depth": 5}, "btsp-default"),
        (2, {"local_search": "none"}, "btsp-default"),
        (2, {"ants": 2}, "btsp-default"),
        (3, {"local_search.depth": 5}, "mtsp-sums"),
    ],
)
def test_the_default_is_the_first_that_has_the_keys_given(objectives, settings, name):
    assert solve(TSP.from_matrices(*matrices(objectives, 8)), settings=settings, iterations=1).name == name


def test_the_phase_names_the_cure_for_several_objectives():
    with pytest.raises(InputError, match="local_search=eax"):
        solve(TSP.from_matrices(*matrices(2, 8)), "tsp-eax", iterations=1)


@pytest.mark.parametrize("forbidden", [0.9, 1e9])
def test_rounding_in_reduced_costs_is_not_taken_for_a_gain(forbidden):
    for seed in range(60):
        matrix = np.random.default_rng(seed).integers(1, 10, (12, 12)) / 10
        problem = TSP.from_matrices(np.where(matrix == 0.9, forbidden, matrix))
        assert solve(problem, iterations=10, time=20, seed=1).stopped != "time"
