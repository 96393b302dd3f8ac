"""Each option against enumeration, on small random instances."""

import itertools

import networkx as nx
import numpy as np
import pytest

from moaco_bqap import QAP
from moaco_btsp import TSP
from moaco_core import evaluate, load, solve
from moaco_core.testing import verify_problem
from moaco_msp import from_networkx
from moaco_ubqp import UBQP
from tests.support import as_tuples, pareto

TRIPS = [{}, {"start": 3}, {"open": True}, {"open": True, "start": 2}, {"end": 0}, {"start": 4, "end": 1}]


def costs(objectives, size, symmetric, gaps=0.0):
    rng = np.random.default_rng(size + objectives)
    drawn = rng.integers(1, 99, (objectives, size, size)).astype(float)
    drawn[:, rng.random((size, size)) < gaps / (1 + symmetric)] = np.inf
    return drawn + drawn.transpose(0, 2, 1) if symmetric else drawn


def best_trips(matrices, start=None, end=None, open=False):
    orders = np.array([*itertools.permutations(range(matrices.shape[1]))])
    orders = orders[((orders[:, 0] == start) | (start is None)) & ((orders[:, -1] == end) | (end is None))]
    ways = orders if open or end is not None else np.c_[orders, orders[:, 0]]
    lengths = matrices[:, ways[:, :-1], ways[:, 1:]].sum(axis=2).T
    return pareto(lengths[np.isfinite(lengths).all(axis=1)])


@pytest.fixture
def front(registry):
    return lambda problem, iterations=60, **more: as_tuples(
        solve(problem, iterations=iterations, seed=1, registry=registry, **more).points
    )


@pytest.mark.parametrize("trip", TRIPS, ids=str)
@pytest.mark.parametrize("gaps", [0, 0.25])
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("objectives", [1, 2])
def test_trips(front, objectives, symmetric, gaps, trip):
    matrices = costs(objectives, 7, symmetric, gaps)
    assert front(TSP.from_matrices(*matrices, **trip)) == best_trips(matrices, **trip)


@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_smallest_open_trips(front, size):
    matrices = costs(2, size, False)
    assert front(TSP.from_matrices(*matrices, open=True, start=0)) == best_trips(matrices, 0, None, True)


@pytest.mark.parametrize("search", ["none", "2-opt", "or-opt", "pls", "descent"])
def test_every_local_search_keeps_to_the_ends_and_the_roads(front, search):
    matrices = costs(2, 6, True, 0.25)
    problem = TSP.from_matrices(*matrices, start=4, end=1)
    assert front(problem, settings={"local_search": search}) == best_trips(matrices, 4, 1)


@pytest.mark.parametrize("trip", TRIPS, ids=str)
@pytest.mark.parametrize("symmetric", [True, False])
def test_revisits(front, tmp_path, symmetric, trip):
    roads = costs(1, 7, symmetric, 0.6)
    np.fill_diagonal(roads[0], 0)
    shortest = roads.copy()
    for via in range(7):
        shortest = np.minimum(shortest, shortest[:, :, via, None] + shortest[:, None, via])
    problem = TSP.from_matrices(*roads, revisit=True, **trip)
    assert front(problem) == best_trips(shortest, **trip) != []
    orders = problem.encoding.random(np.random.default_rng(1), 30)
    orders = orders[problem.violation(orders) == 0]
    ways = [np.array(problem.route(order), int) - 1 for order in orders]
    (tmp_path / "ways.txt").write_bytes(problem.encoding.write(orders))
    lengths = [[roads[0, way[:-1], way[1:]].sum()] for way in ways]
    assert evaluate(problem, tmp_path / "ways.txt").tolist() == evaluate(problem, orders).tolist() == lengths


def test_an_open_trip_is_saved_with_its_ends(front, tmp_path):
    problem = TSP.from_matrices(*costs(1, 7, True), start=4, end=1)
    assert front(load("btsp", problem.contract(np.arange(7)).save(tmp_path))) == front(problem)


@pytest.mark.parametrize("names", [["a"], ["a", "b"]])
@pytest.mark.parametrize(
    ("sources", "targets"), [([0, 1], [8]), ([0], [6, 7]), ([0, 1, 2], [7, 8]), ([0, 3], [3, 8])]
)
def test_several_sources_and_targets(front, sources, targets, names):
    graph, rng = nx.gnm_random_graph(9, 28, seed=1, directed=True), np.random.default_rng(1)
    for *_, data in graph.edges(data=True):
        data.update(a=rng.integers(99), b=rng.integers(99))
    paths = [path for source in sources for path in nx.all_simple_paths(graph, source, targets)]
    right = pareto([[nx.path_weight(graph, path, name) for name in names] for path in paths])
    assert front(from_networkx(graph, sources, targets, names)) == right


@pytest.mark.parametrize("fixed", [{}, {0: 1, 5: 0}])
@pytest.mark.parametrize("objectives", [1, 2])
def test_offsets_and_fixed_variables(front, objectives, fixed):
    matrices = np.random.default_rng(1).integers(-20, 20, (objectives, 8, 8))
    rows = np.array(
        [x for x in itertools.product((0, 1), repeat=8) if all(x[i] == v for i, v in fixed.items())]
    )
    right = pareto(np.einsum("ri,kij,rj->rk", rows, matrices, rows) + 3.5)
    assert front(UBQP(matrices, offset=3.5, fixed=fixed)) == right


@pytest.mark.parametrize("objectives", [1, 2])
def test_spins(front, tmp_path, objectives):
    matrices = np.random.default_rng(2).integers(-20, 20, (objectives, 7, 7))
    spins = np.array([s for s in itertools.product((-1, 1), repeat=7) if s[2] == -1])
    fields, couplings = matrices.diagonal(0, 1, 2), matrices * (1 - np.eye(7, dtype=int))
    energies = spins @ fields.T + np.einsum("ri,kij,rj->rk", spins, couplings, spins)
    files = [tmp_path / f"{k}.txt" for k in range(objectives)]
    for file, matrix in zip(files, matrices, strict=True):
        file.write_text("".join(f"{i} {j} {value}\n" for (i, j), value in np.ndenumerate(matrix)))
    assert front(load("ubqp", *files, format="ising", fixed="2:-1")) == pareto(energies)
    assert front(UBQP.ising(fields[0], couplings[0], fixed={2: -1})) == pareto(energies[:, :1])


@pytest.mark.parametrize(("placed", "fixed"), [(4, {}), (7, {1: 3, 5: 0}), (4, {2: 6}), (1, {0: 2})])
@pytest.mark.parametrize("objectives", [1, 2])
def test_spare_locations_and_fixed_facilities(front, objectives, placed, fixed):
    rng = np.random.default_rng(placed)
    distance, flows = rng.integers(50, size=(7, 7)), rng.integers(20, size=(objectives, placed, placed))
    plans = [
        p for p in itertools.permutations(range(7), placed) if all(p[f] == at for f, at in fixed.items())
    ]
    right = pareto([(flows * distance[np.ix_(p, p)]).sum(axis=(1, 2)) for p in plans])
    problem = QAP(distance, flows, fixed=fixed)
    assert front(problem) == front(problem, settings={"local_search": "two-exchange"}) == right


def test_conformance(registry):
    rng = np.random.default_rng(1)
    graph = nx.complete_graph(6)
    nx.set_edge_attributes(
        graph, {edge: {"a": rng.integers(99), "b": rng.integers(99)} for edge in graph.edges}
    )
    for problem in (
        TSP.from_matrices(*costs(2, 9, True, 0.2), start=4, end=1),
        TSP.from_matrices(*costs(1, 9, False, 0.5), revisit=True, start=2),
        UBQP(rng.integers(-9, 9, (2, 9, 9)), offset=[1, 2], fixed={3: 1}),
        QAP(rng.integers(9, size=(8, 8)), rng.integers(9, size=(2, 5, 5)), fixed={1: 6}),
        from_networkx(graph, [0, 1], [4, 5], ["a", "b"]),
    ):
        verify_problem(problem, registry)
