import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moaco_core import InputError, evaluate, load

ROADS = """from,to,fixed_cost,variable_cost,sediment
North Pit,Fork,100,1,5
Fork,Süd,200,2,7
Fork,Mill,1000,3,40
Mill,Fork,2000,3,10
"""
LOADS = "source,destination,volume\nNorth Pit,Mill,10\nSüd,Mill,20\n"
PLANS = '"North Pit" Fork Mill | Süd Fork Mill\n"North Pit" Fork Mill@2 | Süd Fork Mill@2\n'
# The fixed costs once, then 10 * (1 + 3) + 20 * (2 + 3) for the volumes.
VALUES = [[1440, 52], [2440, 22]]


def files(folder, roads=ROADS, loads=LOADS, plans=PLANS):
    paths = [folder / name for name in ("roads.csv", "loads.csv", "plans.txt")]
    for path, content in zip(paths, (roads, loads, plans), strict=True):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return paths


def values(folder, registry, **contents):
    roads, loads, plans = files(folder, **contents)
    return evaluate(load("transport", roads, loads, registry=registry), plans).tolist()


def test_a_run_names_each_route_and_evaluate_reads_them(tmp_path, moaco):
    roads, loads, _ = files(tmp_path)
    assert (
        moaco("run", "transport", loads, roads, "--iterations", 2, "--out", tmp_path / "out").exit_code == 0
    )
    solutions = tmp_path / "out" / "solutions.txt"
    assert solutions.read_text() == PLANS
    assert (tmp_path / "out" / "front.csv").read_text() == "cost,sediment\n1440,52\n2440,22\n"
    evaluated = moaco("evaluate", "transport", roads, loads, "objectives=sediment", "--solutions", solutions)
    assert evaluated.stdout == "52\n22\n"


def test_loads_may_part_ways(tmp_path, registry):
    assert values(tmp_path, registry, plans='"North Pit" Fork Mill | Süd Fork Mill@2') == [[3440, 62]]


@pytest.mark.parametrize(
    "contents",
    [
        {
            "roads": "Roads 2025\n\n"
            + ROADS.replace(",", ";").replace(";1;", ";1,0;").replace("fixed_c", "Fixed C")
        },
        {"roads": ROADS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16")},
        {
            "loads": 'Volume,Note,Destination,Source\n10,"a, b",Mill,North Pit\n,,,\n20,,Mill,Süd'.encode(
                "cp1252"
            )
        },
    ],
)
def test_files_as_planners_save_them(tmp_path, registry, contents):
    assert values(tmp_path, registry, **contents) == VALUES


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (
            {"roads": ROADS.replace("Fork,Süd", "Isle,Süd")},
            "loads.csv, line 3: the load from 'Süd' to 'Mill' has no route",
        ),
        (
            {"loads": LOADS.replace("Süd,Mill", "Süd,Mil")},
            "line 3: the destination 'Mil' is an unknown node; did you mean",
        ),
        (
            {"roads": ROADS.replace("200,2", "200,-2")},
            "roads.csv, line 3: variable_cost is -2, which is negative",
        ),
        ({"loads": LOADS.replace("10", "-10")}, "loads.csv, line 2: volume is -10"),
        ({"roads": ROADS.replace("sediment", "mud")}, "roads.csv, line 1: the header lacks 'sediment'"),
        ({"loads": LOADS.replace("volume", "tons")}, "loads.csv, line 1: the header lacks 'volume'"),
        ({"roads": ROADS.replace("200,2,7", "200,2")}, "line 3: 'sediment' is empty"),
        ({"roads": ROADS + "Fork,Mill@2,1,1,1"}, "named like a parallel road"),
        (
            {"plans": '"North Pit" Mill | Süd Fork Mill'},
            "line 1: route 1 .* no road joins 'North Pit' and 'Mill'",
        ),
        ({"plans": '"North Pit" Fork Mill'}, "route 2 must lead from 'Süd' to 'Mill'"),
        ({"plans": '"North Pit" Fork Mill | Süd Fork'}, "it ends at 'Fork'"),
        ({"plans": '"North Pit" Fork Süd Fork Mill | Süd Fork Mill'}, "route 1 .* without loops"),
        ({"plans": PLANS[:-1] + " | Fork"}, "line 2: .* follows the last"),
    ],
)
def test_messages_name_the_cause_and_the_row(tmp_path, registry, contents, message):
    with pytest.raises(InputError, match=message):
        values(tmp_path, registry, **contents)


@settings(max_examples=400)
@given(
    which=st.sampled_from(["roads", "loads", "plans"]),
    start=st.integers(0, 120),
    length=st.integers(0, 20),
    insert=st.sampled_from(["\n", ",", ";", '"', "|", "-", ".5", "1e300", "9" * 25, "nan"])
    | st.text(max_size=4),
)
def test_only_input_errors_come_out(tmp_path_factory, registry, which, start, length, insert):
    sample = {"roads": ROADS, "loads": LOADS, "plans": PLANS}[which]
    edited = sample[:start] + insert + sample[start + length :]
    with contextlib.suppress(InputError):
        assert np.min(values(tmp_path_factory.getbasetemp(), registry, **{which: edited})) >= 0
