"""Each problem's picture of a solution, on cases worked by hand."""

import itertools
import runpy

import numpy as np
import pytest

from moaco_btsp import TSP
from moaco_core import InputError, load
from moaco_linear import LinearProblem
from moaco_msp import ShortestPath
from moaco_transport import Transport
from tests.support import ROOT

CORNERS = [[0, 0], [4, 0], [4, 3]]
TOUR = np.array([0, 2, 1], np.int32)


def test_a_tour_is_a_round_trip_on_each_map():
    one = TSP.from_coordinates(CORNERS, cities="abc").picture(TOUR)
    assert (one.places.tolist(), one.lines[0].tolist(), one.labels) == (CORNERS, [0, 2, 1, 0], [*"abc"])
    two = TSP.from_coordinates(CORNERS, CORNERS[::-1]).picture(TOUR)
    assert two.lines[1].tolist() == [3, 5, 4, 3] and two.places[3:, 0].min() > two.places[:3, 0].max()
    assert [(round(x, 2), y) for x, y, _ in two.captions] == [(0.5, 0), (1.62, 0)] and not one.captions
    globe = TSP.from_coordinates([[50, 4], [48, 2], [52, 13]], metric="GREAT_CIRCLE").picture(TOUR)
    assert globe.geographic and np.allclose(globe.places[0], [4, 50])


def test_a_matrix_is_drawn_only_with_sound_display_data(tmp_path):
    file = tmp_path / "a.tsp"
    head = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
    head += "EDGE_WEIGHT_SECTION\n4 5 3\n"
    file.write_text(f"{head}DISPLAY_DATA_SECTION\n1 0 0\n2 4 0\n3 4 3\n")
    assert load("btsp", file).picture(TOUR).places.tolist() == CORNERS
    file.write_text(f"{head}DISPLAY_DATA_SECTION\n1 0 0\n")
    assert load("btsp", file).picture(TOUR).rows == [("1", "3"), ("3", "2"), ("2", "1")]


def test_tables_use_the_labels_of_the_files(tmp_path):
    (sites := tmp_path / "sites.csv").write_text(",north,south\nnorth,0,1\nsouth,1,0\n")
    (flow := tmp_path / "flow.csv").write_text(",lab,ward\nlab,0,2\nward,2,0\n")
    solution = np.array([1, 0], np.int32)
    assert load("bqap", sites, flow).picture(solution).rows == [("lab", "south"), ("ward", "north")]
    assert load("ubqp", flow).picture(solution).rows == [["lab"]]
    assert LinearProblem([[1, 2]], [[1, 1]], labels=["roof", "van"]).picture(solution).rows == [["roof"]]


def test_paths_and_plans():
    graph, path = ([[0, 1], [1, 2], [0, 2]], [1, 2, 9], 0, 2), np.array([0, 1, 2, -1], np.int32)
    assert ShortestPath(*graph, labels="abc").picture(path).rows == [["a", "b", 1], ["b", "c", 2]]
    assert ShortestPath(*graph, coordinates=CORNERS).picture(path).places.tolist() == CORNERS
    with pytest.raises(InputError, match="each of the 3 nodes"):
        ShortestPath(*graph, coordinates=CORNERS[1:])
    network = ([[0, 1], [1, 2]], np.ones((2, 3), int), [[0, 2]], [7])
    problem = Transport(*network, labels="abc")
    (plan,) = problem.encoding.random(np.random.default_rng(1), 1)
    assert problem.picture(plan).rows == [["a", 7, "a → b → c"]]
    drawn = Transport(*network, labels="abc", coordinates=CORNERS).picture(plan)
    assert [sorted(line) for line in drawn.lines] == [[0, 1], [1, 2]]
    assert drawn.captions == [(0, 0, "from a"), (4, 3, "to c")]


@pytest.mark.parametrize(
    ("script", "name", "count"),
    [
        ("jobshop", "jobshop", 60),
        ("flow_shop", "line", 100),
        ("flexible_shop", "shop", 32),
        ("project", "building", 30),
    ],
)
def test_a_gantt_chart_has_every_operation_and_ends_at_the_makespan(script, name, count):
    problem = runpy.run_path(ROOT / f"docs/examples/{script}.py")[name]
    solutions = problem.encoding.random(np.random.default_rng(1), 1)
    bars = sorted(problem.picture(solutions[0]).bars)
    assert len(bars) == count and max(bar[2] for bar in bars) == problem.evaluate(solutions).flat[0]
    assert all(a[2] <= b[1] for a, b in itertools.pairwise(bars) if a[0] == b[0])
