"""Problems from Python objects, from the generator and by contraction."""

import pickle

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from moaco_core import Contractible, InputError, generate, load, solve
from moaco_msp import ShortestPath, from_networkx, from_sparse
from tests.msp.graphs import all_path_costs, random_problem
from tests.support import pareto


def front(problem):
    return solve(problem, "martins", iterations=100, seed=0).points.tolist()


def test_sparse_matrices_keep_their_zeros():
    ends = ([0, 0, 1], [1, 2, 2])
    km, toll = sparse.csr_array(([1, 5, 1], ends), (3, 3)), sparse.csc_array(([4, 0, 4], ends), (3, 3))
    assert front(from_sparse([km, toll], 0, 2)) == [[2, 8], [5, 0]]
    toll.eliminate_zeros()
    with pytest.raises(InputError, match="disagree"):
        from_sparse([km, toll], 0, 2)


def test_networkx_multigraph():
    graph = nx.MultiGraph([("B", "New York", {"km": 1, "toll": 9}), ("New York", "B", {"km": 4, "toll": 0})])
    problem = pickle.loads(pickle.dumps(from_networkx(graph, "New York", "B", ["km", "toll"])))
    result = solve(problem, iterations=100, seed=0)
    assert result.points.tolist() == [[1, 9], [4, 0]]
    assert [problem.encoding.format(path) for path in result.solutions] == ['"New York" B', '"New York" B@2']
    with pytest.raises(InputError, match="has no 'time'"):
        from_networkx(graph, "New York", "B", ["time"])
    with pytest.raises(InputError, match="'C' is not a node"):
        from_networkx(graph, "C", "B", ["km"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0, 1]], [[1, -2]], 0, 1), "negative cost -2"),
        (([[0, 1]], [[1, np.nan]], 0, 1), "nan"),
        (([[0, 1]], [[1, 2], [3, 4]], 0, 1), "a row for each"),
        (([[0, 1]], [[1, 2]], 0, 7), "from 0 to 1"),
        (([[0, 1]], [[1, 2]], 0, 0.5), "from 0 to 1"),
        (([[0, -1]], [[1, 2]], 0, 0), "from 0 to"),
        (([[0, 1]], [[1, 2]], 1, 0), "unreachable"),
        (([[0, 4 * 10**9]], [[1, 2]], 0, 1), "limit"),
    ],
)
def test_bad_arrays(arguments, message):
    with pytest.raises(InputError, match=message):
        ShortestPath(*arguments)


def test_evaluate_refuses_a_missing_arc():
    with pytest.raises(InputError, match="lacks"):
        ShortestPath([[0, 1]], [[1, 2]], 0, 1).evaluate(np.array([[0, 99]]))


@pytest.mark.parametrize(
    ("options", "nodes", "arcs"),
    [
        ({"n": 5, "rows": 3}, 15, 44),
        ({"graph": "complete", "n": 6}, 6, 30),
        ({"graph": "random", "n": 20, "degree": 17}, 20, 340),
        ({"graph": "random", "n": 9, "degree": 1}, 9, 9),
        ({"graph": "random", "n": 2}, 2, 2),
    ],
)
def test_generated_graphs(tmp_path, options, nodes, arcs):
    problem = load("msp", generate("msp", tmp_path, seed=1, objectives=3, max_cost=7, **options))
    graph = nx.DiGraph(problem.arcs.tolist())
    assert (len(graph), graph.size(), nx.number_of_selfloops(graph)) == (nodes, arcs, 0)
    assert nx.is_strongly_connected(graph)
    assert problem.costs.shape == (arcs, 3)
    assert 1 <= problem.costs.min() <= problem.costs.max() <= 7


def test_contraction_adds_up_parallel_arcs():
    arcs, costs = [[0, 1], [0, 2], [1, 2], [1, 3], [2, 3]], [[1, 2], [10, 20], [7, 7], [3, 4], [30, 40]]
    problem = ShortestPath(arcs, costs, 0, 3, labels="abcd")
    assert isinstance(problem, Contractible)
    assert problem.weighted_graph().kept.tolist() == [0, 3]
    coarse = problem.contract(np.array([0, 1, 1, 2]))
    assert (coarse.arcs.tolist(), coarse.costs.tolist()) == ([[0, 1], [1, 2]], [[11, 22], [33, 44]])
    assert coarse.encoding.labels == ["a", "b", "d"]


def test_any_contraction_is_an_instance_that_reads_back(tmp_path, registry):
    for seed in range(30):
        problem = random_problem(seed, 2, fractions=seed % 2)
        coarse = problem.contract(np.random.default_rng(seed).integers(5, size=problem.size))
        again = load("msp", coarse.save(tmp_path), registry=registry)
        assert pareto(all_path_costs(again)) == pareto(all_path_costs(coarse))
