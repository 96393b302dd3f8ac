import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moaco_btsp import TSP
from moaco_core import (
    InputError,
    WeightedGraph,
    evaluate,
    format_csv,
    generate,
    load,
    read_instance_list,
    solve,
)
from moaco_core.testing import SampleProblem
from moaco_msp import ShortestPath
from moaco_multilevel import coarsen
from moaco_multilevel.matching import match
from moaco_transport import Transport


@st.composite
def graphs(draw):
    """Edges with loops and parallels, perhaps in several pieces; their weights; and a joined pair or two."""
    node = st.integers(0, draw(st.integers(1, 14)))
    edges = np.array([(0, 1), *draw(st.lists(st.tuples(node, node), max_size=30))])
    weights = np.array(draw(st.lists(st.integers(0, 9), min_size=len(edges), max_size=len(edges))))
    reached = sorted(nx.descendants(nx.DiGraph(edges.tolist()), 0))
    return edges, weights, [(0, draw(st.sampled_from(reached))) for _ in range(draw(st.integers(1, 2)))]


def summed(edges, weights, groups, directed=False):
    totals = {}
    for ends, weight in zip(groups[edges].tolist(), weights.tolist(), strict=True):
        if ends[0] != ends[1]:
            key = tuple(ends if directed else sorted(ends))
            totals[key] = totals.get(key, 0) + weight
    return totals


def test_a_matching_worked_by_hand():
    # 1 prefers 2 (3 + 3) to 3 (5), and may not take the kept 0; 3 then takes 4, and 5 stays alone.
    edges, weights = [(0, 1), (1, 2), (2, 1), (1, 3), (3, 4), (4, 5)], [9, 3, 3, 5, 1, 7]
    graph = WeightedGraph(6, np.array(edges), np.array(weights), np.array([0]))
    assert match(graph, np.arange(6)).tolist() == [0, 1, 1, 2, 2, 3]


@given(graphs(), st.integers(0, 9))
def test_a_matching_pairs_neighbours_and_is_maximal(graph, seed):
    edges, weights, pairs = graph
    nodes, kept = edges.max() + 1, np.unique(pairs)
    groups = match(WeightedGraph(nodes, edges, weights, kept), np.random.default_rng(seed).permutation(nodes))
    sizes, plain = np.bincount(groups), nx.Graph(edges.tolist())
    assert set(sizes) <= {1, 2} and (sizes[groups[kept]] == 1).all()
    assert all(plain.has_edge(*np.flatnonzero(groups == group)) for group in np.flatnonzero(sizes == 2))
    alone = set(np.flatnonzero(sizes[groups] == 1)) - set(kept)
    assert not any(a != b and {a, b} <= alone for a, b in edges)


@settings(max_examples=40)
@given(graphs(), st.integers(0, 9))
def test_transport_levels_keep_loads_routes_and_summed_costs(graph, seed):
    edges, weights, loads = graph
    original = Transport(
        edges, np.c_[weights, weights + 1, weights * 2], loads, [3] * len(loads), max_sediment=30
    )
    for level in coarsen(original, 4, seed=seed, smallest=2)[1:]:
        coarse, groups = level.problem, level.groups
        assert coarse.loads.tolist() == groups[loads].tolist()
        assert (np.bincount(groups)[coarse.loads] == 1).all()
        assert all(nx.has_path(nx.Graph(coarse.roads.tolist()), *pair) for pair in coarse.loads.tolist())
        assert summed(coarse.roads, coarse.costs[:, 1], np.arange(coarse.size)) == summed(
            edges, weights + 1, groups
        )


@settings(max_examples=40)
@given(graphs(), st.integers(0, 9))
def test_path_levels_keep_a_way_from_source_to_target(graph, seed):
    edges, weights, ((source, target), *_) = graph
    for level in coarsen(
        ShortestPath(edges, np.c_[weights, 9 - weights], source, target), 4, seed=seed, smallest=2
    )[1:]:
        coarse, groups = level.problem, level.groups
        assert [coarse.source, coarse.target] == groups[[source, target]].tolist()
        assert (np.bincount(groups)[[coarse.source, coarse.target]] == 1).all()
        assert nx.has_path(nx.DiGraph(coarse.arcs.tolist()), coarse.source, coarse.target)
        assert summed(coarse.arcs, coarse.costs[:, 0], np.arange(coarse.size), True) == summed(
            edges, weights, groups, True
        )


def test_a_coarse_tour_takes_the_shortest_roads_between_its_groups():
    matrix = np.random.default_rng(1).integers(1, 50, (9, 9))
    level = coarsen(TSP.from_matrices(matrix), 1)[1]
    between = [matrix[np.ix_(level.groups == k, level.groups == (k + 1) % 5)].min() for k in range(5)]
    assert evaluate(level.problem, range(5)).tolist() == [[sum(between)]]


def test_near_cities_merge():
    twins = [[x + step, y] for x, y in [(0, 0), (50, 0), (0, 70), (90, 90)] for step in (0, 1)]
    assert coarsen(TSP.from_coordinates(twins), 1)[1].groups.tolist() == [0, 0, 1, 1, 2, 2, 3, 3]


def test_a_sparse_tour_stays_sparse_and_solvable(tmp_path):
    (tmp_path / "ring.csv").write_text(
        format_csv([["from", "to", "km"], *([k, (k + 1) % 20, 1] for k in range(20))])
    )
    for level in coarsen(load("btsp", tmp_path / "ring.csv"), 2):
        assert level.edges == level.nodes == solve(level.problem, "mmas", iterations=20, seed=1).points[0, 0]


def test_a_limit_that_binds_and_can_be_met_stays_so(tmp_path):
    def sediment(problem, objective):
        free = Transport(problem.roads, problem.costs, problem.loads, problem.volumes, objectives=objective)
        return free.totals(solve(free, iterations=5, seed=1).solutions)[0, 1]

    files = generate("transport", tmp_path, seed=1, n=60)
    limit = np.mean([sediment(load("transport", files), objective) for objective in ("cost", "sediment")])
    for level in coarsen(load("transport", files, objectives="cost", max_sediment=limit), 3):
        assert (
            sediment(level.problem, "sediment")
            <= level.problem.max_sediment
            < sediment(level.problem, "cost")
        )


@pytest.mark.parametrize("name", ["transport", "msp", "btsp"])
def test_the_command_writes_levels_that_read_back(name, tmp_path, moaco):
    instance, out = generate(name, tmp_path, seed=1, n=36), tmp_path / "my levels"
    words = ["coarsen", name, *instance.words, "--levels", 2, "--out", out]
    sizes = [int(line.split()[1]) for line in moaco(*words).stdout.splitlines()[1:]]
    assert len(sizes) == 3 and sizes[0] > sizes[1] > sizes[2]
    for level, listed in zip(
        coarsen(load(name, instance), 2), read_instance_list(out / "levels.txt"), strict=True
    ):
        read, result = load(name, listed), solve(level.problem, "mmas", iterations=1, seed=1)
        (tmp_path / "solutions").write_bytes(level.problem.encoding.write(result.solutions))
        assert (
            read.size == level.nodes
            and evaluate(read, tmp_path / "solutions").tolist() == result.points.tolist()
        )
    assert "--force" in moaco(*words).stderr and moaco(*words, "--force").exit_code == 0


def test_a_problem_that_is_no_graph_is_refused():
    with pytest.raises(InputError, match="sample is not a weighted graph"):
        coarsen(SampleProblem())
