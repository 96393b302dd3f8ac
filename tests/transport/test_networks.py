"""Problems from arrays, from the generator and by contraction."""

import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moaco_core import Contractible, InputError, generate, load, solve
from moaco_transport import Transport
from tests.support import pareto
from tests.transport.networks import all_plan_values, random_network

ONE_ROAD = {"roads": [[0, 1]], "costs": [[1, 1, 1]], "loads": [[0, 1]], "volumes": [1]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"costs": [[1, -1, 1]]}, r"holds -1 at \[0, 1\]"),
        ({"costs": [[1, 1]]}, "shape"),
        ({"costs": [[2**60, 1, 1]]}, "not exact"),
        ({"volumes": [np.nan]}, "nan"),
        ({"loads": [[0, 2]]}, "no route"),
        ({"loads": [[0, 4 * 10**9]]}, "at most"),
        ({"roads": [[0, -1]]}, "pairs of nodes"),
        ({"labels": ["a"]}, "no label"),
        ({"objectives": "cost,time"}, "give cost, sediment"),
        ({"max_sediment": -1}, "max_sediment"),
    ],
)
def test_bad_arrays(change, message):
    with pytest.raises(InputError, match=message):
        Transport(**ONE_ROAD | change)


@pytest.mark.parametrize("plan", [[1], [-1], [0, 1], [0, -1, 0], [7]])
def test_evaluate_refuses_an_invalid_plan(plan):
    with pytest.raises(InputError, match="not valid"):
        Transport(**ONE_ROAD).evaluate(np.array([plan]))


def test_routes_by_name():
    problem = pickle.loads(pickle.dumps(Transport(**ONE_ROAD, labels=["pit", "mill"])))
    assert problem.routes(solve(problem, iterations=1, seed=0).solutions[0]) == [["pit", "mill"]]


@pytest.mark.parametrize(("n", "roads", "sources"), [(2, 1, 1), (4, 5, 1), (200, 500, 25)])
def test_generated_networks(tmp_path, n, roads, sources):
    problem = load("transport", generate("transport", tmp_path, seed=1, n=n))
    graph = nx.Graph(problem.roads.tolist())
    assert (len(graph), graph.size(), len(set(problem.loads[:, 0]))) == (n, roads, sources)
    assert nx.is_connected(graph)
    assert nx.is_planar(graph)


def test_contraction_adds_up_parallel_roads():
    roads, costs = [[0, 1], [2, 0], [1, 2], [1, 3]], [[1, 2, 3], [10, 20, 30], [7, 7, 7], [4, 5, 6]]
    problem = Transport(roads, costs, [[0, 3]], [2], labels="abcd")
    assert isinstance(problem, Contractible)
    assert problem.weighted_graph().kept.tolist() == [0, 3]
    coarse = problem.contract(np.array([0, 1, 1, 2]))
    assert (coarse.roads.tolist(), coarse.costs.tolist()) == ([[0, 1], [1, 2]], [[11, 22, 33], [4, 5, 6]])
    assert (coarse.loads.tolist(), coarse.encoding.names) == ([[0, 2]], ["a", "b", "d"])


def test_the_limit_keeps_its_place_between_the_cleanest_and_the_cheapest_plan():
    # The direct road is cheap and yields 100. The other way yields 20, and 10 once it is shortened.
    roads, costs = [[0, 3], [0, 1], [1, 2], [2, 3]], [[1, 0, 100], [9, 0, 5], [9, 0, 10], [9, 0, 5]]
    problem = Transport(roads, costs, [[0, 3]], [1], objectives="cost", max_sediment=60)
    assert problem.contract(np.array([0, 1, 1, 2])).max_sediment == 55


@settings(max_examples=60)
@given(seed=st.integers(0, 10**6), limit=st.none() | st.integers(0, 60))
def test_any_contraction_is_a_feasible_instance_that_reads_back(tmp_path_factory, registry, seed, limit):
    problem = random_network(seed, max_sediment=limit)
    coarse = problem.contract(np.random.default_rng(seed).integers(4, size=problem.size))
    again = load("transport", coarse.save(tmp_path_factory.getbasetemp()), registry=registry)
    values = all_plan_values(again)
    assert pareto(values) == pareto(all_plan_values(coarse))
    assert again.max_sediment == coarse.max_sediment
    assert values[:, 1].min() <= again.limit
