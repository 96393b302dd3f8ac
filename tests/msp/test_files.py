import contextlib
import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moaco_core import InputError, evaluate, load, solve

KM = "c a triangle\np sp 3 3\na 1 2 1\na 2 3 1\na 1 3 5\n"
TOLL = "p sp 3 3\na 1 2 4\na 2 3 4\na 1 3 0\n"
BOTH = "sp min 3 3\n1 1\n3 -1\n1 2 1 4\n2 3 1 4\n1 3 5 0\n"
TABLE = "from,to,km,toll\n1,2,1,4\n2,3,1,4\n1,3,5,0\n"
ENDS = {"source": 1, "target": 3}


def read(folder, registry, *contents, **options):
    files = [folder / name for name in ("km.gr", "toll.gr")[: len(contents)]]
    for file, content in zip(files, contents, strict=True):
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load("msp", *files, registry=registry, **options)


@pytest.mark.parametrize(
    ("contents", "options"),
    [
        ((KM, TOLL), ENDS),
        ((KM, "P SP 3 3\nA 1 3 0\nc between\n\nA\t2\t3\t4\nA 1 2 4"), ENDS),
        ((KM.replace("\n", "\r\n").encode("utf-16"), gzip.compress(TOLL.encode())), ENDS),
        ((KM, "from,to,toll\n2,3,4\n1,3,0\n1,2,4\n"), ENDS),
        ((BOTH,), {}),
        ((BOTH.replace("1 1\n3 -1", "1 -1\n2 1"),), ENDS),
        ((TABLE,), ENDS),
        (
            ("Roads from A to B\n\nID;Source;Target;Km;Toll;Name\n7;1;2;1,0;4;x\n8;2;3;1;4;y\n9;1;3;5;0;z",),
            ENDS,
        ),
        (
            ("toll,to,from,lanes,km\n4,1,2,2,1\n4,2,3,2,1\n0,1,3,4,5",),
            ENDS | {"directed": False, "costs": "km,toll"},
        ),
    ],
)
def test_layouts_give_one_front(tmp_path, registry, contents, options):
    problem = read(tmp_path, registry, *contents, **options)
    assert solve(problem, "martins", iterations=9, seed=0, registry=registry).points.tolist() == [
        [2, 8],
        [5, 0],
    ]


def test_objectives_are_named_after_files_or_columns(tmp_path, registry):
    assert read(tmp_path, registry, KM, TOLL, **ENDS).objectives == ["km", "toll"]
    assert read(tmp_path, registry, TABLE, **ENDS).objectives == ["km", "toll"]


@pytest.mark.parametrize(
    ("contents", "options", "message"),
    [
        (
            (KM, TOLL),
            {"source": 3, "target": 1},
            "km.gr: the target is unreachable: no path leads from 3 to 1",
        ),
        ((KM,), {"source": 1, "target": 4}, "target '4' is an unknown node; nodes count from 1 to 3"),
        (
            (TABLE.replace("3,", "Rome,"),),
            {"source": 1, "target": "Roma"},
            "unknown node; did you mean 'Rome'",
        ),
        ((KM,), {"target": 3}, "add source=NODE"),
        ((KM.replace("2 3 1", "2 9 1"),), ENDS, "line 4: unknown node 9"),
        ((KM.replace("2 3 1", "2 3 -1"),), ENDS, "line 4: the cost -1 is negative"),
        ((TABLE.replace("5,0", "5,-2"),), ENDS, "line 4: the cost -2 is negative"),
        ((KM.replace("2 3 1", "2 3 nan"),), ENDS, "line 4: 'nan' is not a finite"),
        ((KM.replace("2 3 1", "2 3"),), ENDS, "line 4: expected 3 numbers"),
        ((KM.replace("a 2 3", "e 2 3"),), ENDS, "line 4: expected 'a FROM TO COST'"),
        ((KM, TOLL.replace("2 3 4", "3 2 4")), ENDS, "toll.gr, line 3: its arcs disagree"),
        ((KM, TOLL.replace("sp 3", "sp 4")), ENDS, "disagree.*4 nodes"),
        ((KM[:-8],), ENDS, "promises 3 arcs, but there are 2; is the file cut short"),
        ((KM.replace("sp 3", "sp 4000000000"),), ENDS, "line 2: the number of nodes"),
        (("a 1 2 3\n",), ENDS, "must come before"),
        (("NAME: tour\nTYPE: TSP\n",), ENDS, "not a graph file"),
        (("from,to,name\n1,3,x\n",), ENDS, "columns of numbers"),
        ((TABLE,), ENDS | {"costs": "km,time"}, "lacks 'time'"),
        (("from,to,km\n1,3,1\n1,3,2\n1,3@2,1\n",), ENDS, "named like a parallel arc"),
    ],
)
def test_messages_name_the_cause(tmp_path, registry, contents, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, registry, *contents, **options)


def test_solutions_read_back(tmp_path, moaco):
    (tmp_path / "roads.csv").write_text("from,to,km,toll\nSão Paulo,B,1,9\nSão Paulo,B,4,0\nB,C,1,1\n")
    instance = ["msp", tmp_path / "roads.csv", "source=São Paulo", "target=C"]
    assert "proven" in moaco("run", *instance, "--out", tmp_path / "out").stdout
    solutions = tmp_path / "out" / "solutions.txt"
    assert solutions.read_text() == '"São Paulo" B C\n"São Paulo" B@2 C\n'
    assert moaco("evaluate", *instance, "--solutions", solutions).stdout == "2 10\n5 1\n"


@pytest.mark.parametrize(("line", "message"), [("1 2", "must lead"), ("1 7", "'7'"), ("1 3 2 3", "lacks")])
def test_bad_solutions(tmp_path, registry, line, message):
    (tmp_path / "paths.txt").write_text(f"1 3\n{line}\n")
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        evaluate(read(tmp_path, registry, BOTH), tmp_path / "paths.txt")


@settings(max_examples=400)
@given(
    sample=st.sampled_from([KM, BOTH, TABLE]),
    edits=st.lists(
        st.tuples(
            st.integers(0, 60),
            st.integers(0, 12),
            st.sampled_from(["\n", " ", ",", ";", '"', "-", ".5", "1e300", "9" * 25, "a", "c", "²"])
            | st.text(max_size=3),
        ),
        max_size=3,
    ),
    second=st.booleans(),
)
def test_only_input_errors_come_out(tmp_path_factory, registry, sample, edits, second):
    for start, length, insert in edits:
        sample = sample[:start] + insert + sample[start + length :]
    with contextlib.suppress(InputError):
        problem = read(tmp_path_factory.getbasetemp(), registry, *[TOLL] * second, sample, **ENDS)
        assert evaluate(problem, problem.solve_weighted([1] * len(problem.objectives))).min() >= 0
