"""The rules that every problem's tables share."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from moaco_core import InputError, Text, edges_of, find_places, find_row, matrix_of, places_of, text_of

NONE = np.inf
FOUR = [[0, 4, 9, 7], [4, 0, 5, 11], [9, 5, 0, 6], [7, 11, 6, 0]]


def text(content):
    return Text(Path("t.csv"), content.split(" / "))


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("0,4,9,7 / 4,0,5,11 / 9,5,0,6 / 7,11,6,0", None),
        ("X,Y,Z,W / 0,4,9,7 / 4,0,5,11 / 9,5,0,6 / 7,11,6,0", "XYZW"),
        ("city,W,X,Y,Z / W,0,4,9,7 / X,4,0,5,11 / Y,9,5,0,6 / Z,7,11,6,0", "WXYZ"),
        ("0,1,2,3 / ,4,9,7 / 4,,5,11 / 9,5,,6 / 7,11,6,", "0123"),
        ("Distances / ,u,v,B,A / A,4,9,7,- / u,inf,5,11,4 / v,5,,6,9 / B,11,6,0,7", "AuvB"),
        (",A,B,C,D / A,0,4,9,7 / B,,0,5,11 / C,,,0,6 / D,,,,0", "ABCD"),
        (",A,B,C,D / A,0,4,9,7 / B,0,0,5,11 / C,0,0,0,6 / D,0,0,0,0", "ABCD"),
        (",A,B,C,D / A,0 / B,4,0 / C,9,5,0 / D,7,11,6,0", "ABCD"),
        ("A,0 / B,4,0 / C,9,5,0 / D,7,11,6,0", "ABCD"),
        ("A / B,4 / C,9,5 / D,7,11,6", "ABCD"),
        ("0 / 4,0 / 9,5,0 / 7,11,6,0", None),
        ("0,4,9,7 / 0,5,11 / 0,6 / 0", None),
        (",A,B,C,D,demand / A,0,4,9,7,10 / B,4,0,5,11,20 / C,9,5,0,6,30 / D,7,11,6,0,40", "ABCD"),
        (",city,A,B,C,D / 0,A,0,4,9,7 / 1,B,4,0,5,11 / 2,C,9,5,0,6 / 3,D,7,11,6,0", "ABCD"),
    ],
)
def test_one_matrix_in_many_layouts(content, labels):
    matrix = matrix_of(text(content), "")
    assert (matrix.distances().tolist(), matrix.labels) == (FOUR, labels and [*labels])
    assert (edges_of(text(content)), places_of(text(content))) == (None, None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,4,9 / 4,0 / 9,5,0", "line 2: expected 3 values"),
        (",A,B,C / A,0,4,9 / B,4,0,5", "check 'C'"),
        ("0,4,9,7 / 4,0,5,11 / 9,5,0,6", "not square"),
        ("4 / 9,5 / 7,11,6", "lack its diagonal"),
        ("0,4,-1 / 4,0,5 / -1,5,0", "missing=-1"),
        ("0,4 km / 500 m,0", "one unit"),
    ],
)
def test_a_doubtful_matrix_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        matrix_of(text(content), "").distances()


def test_markers_and_zeros(caplog):
    marked = matrix_of(text("0,4,-1 / 4,0,5 / ,5,0"), "")
    assert marked.distances(-1).tolist() == [[0, 4, NONE], [4, 0, 5], [NONE, 5, 0]]
    assert marked.distances("none")[0, 2] == -1
    matrix_of([[0, 0, 0], [0, 0, 2], [0, 3, 0]], "a dummy place").distances()
    assert not caplog.text
    matrix_of([[0, 4, 0], [4, 0, 5], [0, 6, 0]], "zeros").distances()
    assert "missing=0" in caplog.text


def test_a_frames_columns_are_matched_to_its_rows():
    frame = pd.DataFrame(FOUR, [*"ABCD"], [*"ABCD"])
    for given in (
        frame[[*"CADB"]],
        frame.assign(demand=1),
        frame.reset_index(),
        frame.reset_index(drop=True),
    ):
        matrix = matrix_of(given, "km")
        assert (matrix.values.tolist(), matrix.labels) == (FOUR, [*"ABCD"])


@pytest.mark.parametrize(
    ("content", "costs", "left_out"),
    [
        ("road_id,from,to,km / 101,A,B,4", {"km": [4]}, "road_id"),
        ("Unnamed: 0,src,dst,kind,km / 0,A,B,ROAD,4", {"km": [4]}, "kind"),
        ("u,v,key,osmid,length,oneway / 1,2,0,901,40,1", {"length": [40]}, "oneway"),
        (
            "linkId,fromNodeId,toNodeId,km,toll / 7,A,B,4 km,$1 / 8,B,C,5 km,-$2.50",
            {"km": [4, 5], "toll": [1, -2.5]},
            "linkId",
        ),
        ("Roads from A to B / origin;destination;m;time / A;B;1.200,5;0:10", {"m": [1200.5]}, "time"),
        ("id,source,target,cost,reverse_cost,x1 / 1,1,2,4,-1,0.5", {"cost": [4]}, "x1"),
    ],
)
def test_costs_are_told_from_the_rest(caplog, content, costs, left_out):
    edges = edges_of(text(content))
    assert {name: edges.table.numbers(name).tolist() for name in edges.costs} == costs
    assert left_out in caplog.text


@pytest.mark.parametrize(("cell", "decimal"), [("1.200", "comma"), ('"1,200"', "point")])
def test_thousands_need_a_word(cell, decimal):
    content = text(f"here,there,m / A,B,{cell} / B,C,950")
    with pytest.raises(InputError, match="decimal=point or decimal=comma"):
        edges_of(content, "here,there").table.numbers("m")
    assert edges_of(content, "here,there", decimal=decimal).table.numbers("m").tolist() == [1200, 950]
    assert edges_of(text("u,v,m / A,B,1.200 / B,C,2.125")).table.numbers("m").tolist() == [1.2, 2.125]


@pytest.mark.parametrize(
    ("given", "labels", "geographic"),
    [
        (text("0,0 / 3,0 / 6,4"), None, False),
        (text("a,0,0 / b,3,0 / c,6,4"), "abc", False),
        (text("stop,y,x / 7,0,0 / 8,0,3 / 9,4,6"), "789", False),
        (
            text_of(pd.DataFrame({"id": [7, 8, 9], "longitude": [0, 0, 4], "latitude": [0, 3, 6]}), ""),
            "789",
            True,
        ),
    ],
)
def test_coordinates_go_by_their_names(given, labels, geographic):
    places = places_of(given)
    assert (places.points.tolist(), places.labels, places.geographic) == (
        [[0, 0], [3, 0], [6, 4]],
        labels and [*labels],
        geographic,
    )


@pytest.mark.parametrize(
    "content",
    ["0,1,2 / 1,0,3 / 2,3,0", "0,1,2,3 / 1,0,4,5 / 2,4,0,6 / 3,5,6,0", "0,1,2 / 0,3,4 / 2,0,5 / 4,6,0"],
)
def test_a_small_matrix_that_seems_to_count_is_not_places(content):
    assert places_of(text(content)) is None


def test_edges_without_a_header_are_not_places():
    with pytest.raises(InputError, match="roads or places"):
        places_of(text("1,2,4 / 2,3,5 / 3,4,6 / 4,1,7 / 1,3,9"))


def test_edges_with_coordinates_are_not_places():
    assert places_of(text("source,target,km,x,y / A,B,3,1,1 / B,C,4,2,2")) is None
    assert places_of(text("name,x,y,start,end / a,0,0,8,9 / b,3,0,8,12")).labels == ["a", "b"]


def test_a_saved_index_names_the_places():
    assert places_of(text(",x,y / a,0,0 / b,3,4")).labels == ["a", "b"]
    assert places_of(text(",x,y / 0,0,0 / 1,3,4")).labels is None


def test_a_frame_may_be_labelled_on_one_side():
    for frame in (pd.DataFrame(FOUR, index=[*"ABCD"]), pd.DataFrame(FOUR, columns=[10, 20, 30, 40])):
        assert matrix_of(frame, "km").values.tolist() == FOUR


def test_a_triangle_may_hold_zeros_of_its_own():
    near = matrix_of(text("0,0,9,7 / 0,0,9,7 / 0,0,0,6 / 0,0,0,0"), "").distances()
    assert near[:, 0].tolist() == [0, 0, 9, 7]
    sparse = matrix_of(text("0,4,0,0 / 0,0,5,0 / 0,0,0,6 / 0,0,0,0"), "").distances("0")
    assert sparse[1].tolist() == [4, 0, 5, NONE]


def test_arcs_are_the_directions_that_exist():
    content = text("source,target,cost,reverse_cost / a,b,4,-1 / b,c,-1,2 / c,a,,")
    assert [part.tolist() for part in edges_of(content).arcs()] == [[[0, 1], [2, 1]], [[4], [2]], [0, 1]]
    assert edges_of(content, costs="cost,reverse_cost").reverse == {}
    with pytest.raises(InputError, match="line 3: 'toll' is empty; write 0"):
        edges_of(text("u,v,km,toll / a,b,4,1 / b,c,5,")).arcs()


def test_an_integer_that_is_no_label_counts_from_0():
    assert [find_row(given, [10, 2, 30], 3, "start") for given in (2, 0, "1", "30")] == [1, 0, 0, 2]
    assert find_row(1, None, 3, "start") == 1


def test_a_label_comes_before_a_list_or_a_position():
    labels = ["3", "Paris, Texas", "Paris", "Texas"]
    assert [
        find_places(words, labels, "source") for words in ("Paris, Texas", "Texas,3,2", ["Paris", 4])
    ] == [[1], [3, 0, 1], [2, 3]]
