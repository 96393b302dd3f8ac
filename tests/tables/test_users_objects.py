"""pandas frames, NetworkX graphs, dictionaries and dimod's models."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import moaco_msp
import moaco_transport
from moaco_bqap import QAP
from moaco_btsp import TSP
from moaco_core import evaluate, solve
from moaco_ubqp import UBQP
from tests.support import as_tuples
from tests.tables.samples import D4, D5, FLOW, KM, NET, SPUR, TOLL, Q


def frame(content, index=0):
    return pd.read_csv(io.StringIO(content.replace(" / ", "\n")), index_col=index)


km, toll, q, d4, d5, flow = map(frame, (KM, TOLL, Q, D4, D5, FLOW))
net, ORDER = frame(NET, None), [*"CAEBD"]


@pytest.fixture
def best(registry):
    def best(problem):
        result = solve(problem, iterations=20, seed=1, registry=registry)
        return as_tuples(result.points), result.solutions

    return best


def test_frames_are_matched_by_their_labels(best):
    front = [(20, 39), (28, 30), (29, 25), (31, 21), (37, 18), (45, 9)]
    assert best(TSP.from_matrices(km, toll.loc[ORDER, ORDER]))[0] == front
    assert best(TSP.from_matrices(km, toll.loc[ORDER, ORDER], cities=[*"vwxyz"]))[0] == front
    assert best(TSP.from_matrices(km[ORDER]))[0] == [(20,)]
    assert best(UBQP(q[[*"dcba"]]))[0] == [(-7,)]
    assert evaluate(UBQP([q, q.loc[[*"dcba"]]]), [1, 0, 1, 0]).tolist() == [[-5, -5]]
    assert best(QAP(d4[["L3", "L1", "L4", "L2"]], [flow, flow.iloc[::-1]]))[0] == [(25, 25)]


def test_solutions_come_back_in_the_users_labels(best):
    trip = TSP.from_matrices(km, start="B", end="D")
    assert trip.route(best(trip)[1][0]) == [*"BCAED"]
    assert trip.picture(best(trip)[1][0]).rows[-1] == ("E", "D")
    plant = QAP(d5, flow, fixed={"drill": "L5"})
    assert plant.placement(best(plant)[1][0]) == {"saw": "L1", "drill": "L5", "paint": "L2", "pack": "L3"}
    assert evaluate(plant, [0, 4, 1, 2]).item() == 46


def test_coordinates_go_by_their_columns(best):
    earth = pd.DataFrame({"longitude": [10, 20, 20, 10], "latitude": [60, 60, 50, 50]})
    for metric in (None, "GREAT_CIRCLE"):
        length = evaluate(TSP.from_coordinates(earth, metric=metric), range(4)).item()
        assert length == pytest.approx(3493.56, abs=0.01)
    plane = pd.DataFrame({"id": [10, 20, 30, 40], "x": [0, 3, 3, 0], "y": [0, 0, 4, 4]})
    for given in (plane, plane.set_index("id"), plane.set_index("id").set_axis([0, 1], axis=1)):
        problem = TSP.from_coordinates(given, start=30)
        assert (evaluate(problem, range(4)).item(), problem.encoding.format(range(4))) == (14, "30 40 10 20")


def test_infinity_is_no_road(best):
    costs = km.astype(float)
    costs.loc["A", "C"] = costs.loc["C", "A"] = np.inf
    assert best(TSP.from_matrices(costs))[0] == best(TSP.from_matrices(costs.to_numpy()))[0] == [(20,)]


def test_a_negative_cost_in_an_array_is_kept_with_a_warning(caplog):
    assert evaluate(TSP.from_matrices([[0, -1], [5, 0]]), [0, 1]).item() == 4
    assert "missing=-1" in caplog.text


def test_roads_from_a_frame_or_a_graph(best):
    graph = nx.from_pandas_edgelist(net, "from", "to", True)
    assert (
        best(TSP.from_networkx(graph, ["km", "toll"]))[0]
        == best(TSP.from_pandas(net))[0]
        == [(22, 5), (32, 4)]
    )
    assert best(TSP.from_pandas(frame(SPUR, None), revisit=True))[0] == [(19,)]
    assert best(moaco_msp.from_pandas(net, "A", "D"))[0] == [(9, 4), (13, 1), (20, 0)]
    assert best(moaco_msp.from_pandas(km, "B", "D"))[0] == [(9,)]


def test_a_path_in_a_frame_has_its_nodes_and_rows(best):
    edges = pd.DataFrame({"u": [10, 20, 10], "v": [20, 30, 30], "km": [1, 1, 5]}, index=[7, 8, 9])
    problem = moaco_msp.from_pandas(edges, 30, 10, directed=False)
    assert problem.edges_of(best(problem)[1][0]) == [(30, 20, 8), (20, 10, 7)]


def test_a_path_through_a_multigraph_has_its_keys(best):
    graph = nx.MultiDiGraph()
    for tail, head, key, km, toll in (
        ("A", "B", "red", 4, 3),
        ("A", "B", "blue", 7, 1),
        ("B", "C", "green", 1, 1),
    ):
        graph.add_edge(tail, head, key, km=km, toll=toll)
    problem = moaco_msp.from_networkx(graph, "A", "C", ["km", "toll"])
    points, paths = best(problem)
    assert (points, problem.nodes_of(paths[1])) == ([(5, 4), (8, 2)], [*"ABC"])
    assert problem.edges_of(paths[1]) == [("A", "B", "blue"), ("B", "C", "green")]
    problem = moaco_msp.from_networkx(graph, "A", ["B", "C"], ["km", "toll"])
    points, paths = best(problem)
    assert (points, problem.edges_of(paths[0])) == ([(4, 3), (7, 1)], [("A", "B", "red")])
    assert problem.picture(paths[0]).rows == [["A", "B", 4, 3]]


def test_a_dictionary_of_pairs(best):
    problem = UBQP({("a", "a"): -3, ("a", "b"): 4, ("b", "b"): -2})
    points, solutions = best(problem)
    assert (points, problem.sample(solutions[0])) == ([(-3,)], {"a": 1, "b": 0})
    assert evaluate(UBQP([{("a", "a"): 1}, {("b", "b"): 2}]), [0, 1]).tolist() == [[0, 2]]
    assert best(UBQP.max_cut({("a", "b"): 1, ("c", "b"): 4, ("c", "a"): 2}))[0] == [(6,)]


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_dimods_model_has_its_own_energies(vartype):
    model = pytest.importorskip("dimod").BQM({"b": -2, ("a", 1): -3}, {(("a", 1), "b"): 4.5}, 10, vartype)
    problem = UBQP(model)
    for row in ([0, 0], [0, 1], [1, 0], [1, 1]):
        assert evaluate(problem, row).item() == model.energy(problem.sample(row))


def test_transport_takes_frames(best):
    roads = pd.DataFrame(
        {"sediment": [2], "to": ["b"], "from": ["a"], "variable_cost": [1], "fixed_cost": [10]}
    )
    loads = pd.DataFrame({"source": ["a"], "destination": ["b"], "volume": [5]})
    assert best(moaco_transport.from_pandas(roads, loads, objectives=["cost"]))[0] == [(15,)]
