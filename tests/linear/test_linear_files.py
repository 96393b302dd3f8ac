import functools
import gzip

import highspy
import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, given, settings

from moaco_core import InputError, Registry, evaluate, generate, load, solve
from moaco_linear.command import chosen
from tests.linear.models import every
from tests.support import DATA, damaged, needs_data

# Each states: minimise 3a + 2b - 4c + 10 and a - b, with 1 <= a + b + c <= 2, 2a - c >= 0 and b + c = 1.
MPS = """* A comment
NAME small
ROWS
 N cost
 L size
 G balance
 E one
 N risk
COLUMNS
 M1 'MARKER' 'INTORG'
 a cost 3 size 1
 a balance 2 risk 1
 b cost 2 size 1
 b one 1 risk -1
 M2 'MARKER' 'INTEND'
 c cost -4 size 1
 c balance -1 one 1
RHS
 rhs size 2 one 1
 rhs cost -10
RANGES
 rng size 1
BOUNDS
 UP bnd a 1
 BV bnd c
ENDATA
"""
LP = r"""\ A comment
Minimize multi-objectives
 cost: Priority=2 Weight=1 AbsTol=0 RelTol=0
   3 a + 2b
   - 4e0 c + 10
 risk: a - b
Subject To
 size: 1 <= a + b + c <= 2
 a + a - c >= -0
 one: b + c = 1
Bounds
 0 <= a <= 1
General
 a
Binaries
 b c
End
"""
KNAPSACK = "3 2\n5\n2 4 1\n3 1 5\n4 6 2\n"
COVER = "2 3\n4 5\n6\n2 1 3\n2\n2 3\n"
TABLE = "project,value,risk,cost\nroof,9,5,6\nshop,7,2,5\nvan,6,2,4\n"
ROLES = {"maximise": "value", "minimise": "risk", "at_most": "cost:10"}


@pytest.fixture
def read(tmp_path):
    def read(*contents, name="model", **options):
        paths = [tmp_path / f"{'abc'[at]}-{name}" for at in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load("linear", *paths, **options)

    return read


def feasible(problem):
    """Each feasible solution's values, by its chosen labels."""
    solutions = every(problem.size)
    solutions = solutions[problem.violation(solutions) == 0]
    return {"".join(sorted(problem.chosen(row))): evaluate(problem, row)[0].tolist() for row in solutions}


SMALL = {"b": [12, -1], "ab": [15, 0], "ac": [9, 1]}


@pytest.mark.parametrize(
    "content",
    [
        MPS,
        MPS.lower().replace("\n", "\r\n").replace(" ", "\t"),
        MPS.replace("\n ", "\n"),
        MPS.replace(" rhs", "").replace(" bnd", "").replace(" rng", ""),
        MPS.replace("L size", "E size").replace("rng size 1", "rng size -1"),
        MPS.replace("L size", "E size").replace("size 2", "size 1"),
        MPS.replace("L size", "G size").replace("size 2", "size 1").replace("rng size 1", "rng size -1"),
        MPS.replace("N risk", "N risk 1 1 0 0").replace("cost 3", "cost 0.3D1"),
        gzip.compress(MPS.encode()),
        LP,
        LP.replace("Subject To\n", "s.t. ").replace("<=", "=<").replace("Binaries\n", "bin"),
        LP.replace("0 <= a <= 1", "a free\n a >= 0\n 1.5 >= a\n -inf <= b <= +infinity"),
    ],
    ids=range(12),
)
def test_a_model_reads_as_worked_by_hand(read, content):
    problem = read(content)
    assert (feasible(problem), problem.objectives) == (SMALL, ["cost", "risk"])
    assert problem.signs.tolist() == [1, 1]


def test_a_constant_reaches_the_front_and_the_bound(read):
    problem = read(MPS)
    result = solve(problem, iterations=100, seed=1)
    assert (result.points.tolist(), result.proven) == ([[9, 1], [12, -1]], True)
    assert 7 < problem.bound_set()[:, 0].min() <= 9


@pytest.mark.parametrize(
    ("content", "options", "signs"),
    [
        (MPS.replace("ROWS", "OBJSENSE\n MAX\nROWS"), {}, [-1, -1]),
        (MPS.replace("ROWS", "OBJSENSE MAXIMIZE\nROWS"), {"minimise": "risk"}, [-1, 1]),
        ("*SENSE:Maximize\n" + MPS, {}, [-1, -1]),
        (MPS.replace("N risk", "N risk 1 -1 0 0"), {}, [1, -1]),
        (LP.replace(" risk:", "Maximize\n risk:"), {}, [1, -1]),
        (LP.replace("Weight=1", "Weight=-1"), {}, [-1, 1]),
    ],
    ids=range(6),
)
def test_senses(read, content, options, signs):
    assert read(content, **options).signs.tolist() == signs


def test_fixed_mps_may_have_spaces_in_names(read):
    lines = ["NAME", "ROWS", " N  my cost", "COLUMNS", f"    {'item 1':10}{'my cost':10}-3"]
    lines += ["BOUNDS", f" BV {'b':10}item 1", "ENDATA"]
    assert feasible(read("\n".join(lines))) == {"": [0], "item 1": [-3]}


def test_bounds_fix_a_variable(read):
    assert feasible(read(MPS.replace("BV bnd c", "FX bnd c 1"))) == {"ac": [9, 1]}
    assert feasible(read(LP.replace("0 <= a <= 1", "a = 0"))) == {"b": [12, -1]}


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_what_highs_writes_reads_back(tmp_path, suffix):
    rng, highs, solutions = np.random.default_rng(1), highspy.Highs(), every(8)
    values, matrix = rng.integers(-40, 40, 8) / 4, rng.integers(-9, 9, (3, 8))
    lower, upper = [-np.inf, -4, -9], [6, np.inf, 5]
    highs.silent()
    highs.addBinaries(8, obj=values.tolist())
    for row, low, high in zip(matrix, lower, upper, strict=True):
        highs.addRow(low, high, 8, np.arange(8), row)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    highs.changeObjectiveOffset(2.5)
    highs.writeModel(str(tmp_path / f"model.{suffix}"))
    problem = load("linear", tmp_path / f"model.{suffix}")
    allowed = ((lower <= solutions @ matrix.T) & (solutions @ matrix.T <= upper)).all(axis=1)
    assert sorted(feasible(problem).values()) == sorted((solutions[allowed] @ values + 2.5)[:, None].tolist())
    assert problem.signs == -1


def test_further_files_add_objectives_by_the_variables_names(read, caplog):
    problem = read(MPS, "max\n gain: 5 c + a\nbinary\n c b a\nend")
    assert feasible(problem) == {"b": [12, -1, 0], "ab": [15, 0, 1], "ac": [9, 1, 6]}
    assert not caplog.text.count("other rows")
    assert feasible(read(MPS, "max\n 5 c\nst\n a >= 1\nbinary\n c b a\nend")).keys() == {"ab", "ac"}
    assert "other rows" in caplog.text
    problem = read(COVER, COVER.replace("4 5", "1 1"), name="cost.txt")
    assert (problem.objectives, problem.rows.count) == (["a-cost", "b-cost"], 2)
    with pytest.raises(InputError, match="the variable 'c' is in only one"):
        read(MPS, "max\n a\nbinary\n b a\nend")


@pytest.mark.parametrize("content", [KNAPSACK, KNAPSACK + "2\n5 6\n6 2\n"])
def test_a_knapsack(read, content):
    assert feasible(read(content)) == {"": [0, 0], "x1": [4, 1], "x2": [1, 5], "x3": [6, 2], "x1x2": [5, 6]}


@pytest.mark.parametrize("content", [COVER, "2 3\n4 1 1\n5 1 2\n6 2 1 2\n"], ids=["by row", "by column"])
def test_a_cover(read, content):
    assert feasible(read(content)) == {"x3": [6], "x1x2": [9], "x1x3": [10], "x2x3": [11], "x1x2x3": [15]}


@pytest.mark.parametrize("content", [TABLE, "Our plan\n\n" + TABLE.replace(",", ";").replace("cost", "COST")])
def test_a_table(read, content):
    problem = read(content, **ROLES, exactly="count:2")
    assert feasible(problem) == {"roofvan": [15, 7], "shopvan": [13, 4]}
    assert problem.signs.tolist() == [-1, 1]


def test_names_come_from_the_first_column_that_tells_items_apart(read):
    assert read(",team,name,value\n0,red,a,1\n1,red,b,2\n", maximise="value").labels == ["a", "b"]
    assert read("team,value\nred,1\nred,2\n", maximise="value").labels == ["x1", "x2"]


def test_a_column_with_a_comma_in_its_name(read):
    problem = read('id,"cost, net"\n7,2\n8,3\n', minimise="cost, net", at_least="cost, net:3", label="id")
    assert feasible(problem) == {"8": [3], "78": [5]}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (MPS.replace(" BV bnd c\n", ""), {}, "line 16: the variable 'c' is continuous"),
        (MPS.replace("a 1\n BV", "a 5\n BV"), {}, "line 24: the variable 'a' is an integer from 0 to 5"),
        (MPS.replace("BV bnd c", "UP bnd c 1"), {}, "'c' is continuous from 0 to 1"),
        (MPS.replace("ENDATA\n", ""), {}, "cut short"),
        (MPS.replace("b one", "b two"), {}, "line 14: 'two' is not among the ROWS"),
        (MPS.replace("cost 3", "cost 3,5"), {}, "line 11: .* with a point"),
        (MPS.replace("E one", "E size"), {}, "line 7: there is already"),
        (MPS.replace("rhs cost", "other cost"), {}, "line 20: RHS has a second set"),
        (MPS.replace("ENDATA", "QUADOBJ\n a b 1\nENDATA"), {}, "line 26: QUADOBJ is not linear"),
        (MPS, {"maximise": "risc"}, "did you mean 'risk'"),
        (MPS, {"at_most": "cost:3"}, "for a table"),
        (LP.replace(" b c\n", " b\n"), {}, "line 5: the variable 'c' is continuous"),
        (LP.replace("a - b", "a + [ a * b ]"), {}, "line 6: .* must be linear"),
        (LP.replace("b + c = 1", "b c = 1"), {}, "line 10: expected"),
        (LP.replace("b + c = 1", "b + c = 1 + a"), {}, "line 10: expected one number"),
        (LP.replace("End", "SOS\n s: S1:: a:1 b:2\nEnd"), {}, "line 18: expected only linear"),
        (LP.replace("End", ""), {}, "cut short"),
        (KNAPSACK[:-4], {}, "line 5: .* cut short"),
        (KNAPSACK + "1 1 1\n7 7 7\n", {}, "check the stated size"),
        ("2000000000 3\n1 2 3\n", {}, "line 1: the rows is"),
        (COVER.replace("2 1 3", "2 1 4"), {}, "line 4: there is no column 4"),
        (TABLE, {}, "name the objectives .* 'project', 'value'"),
        (TABLE, {"maximise": "worth"}, "lacks 'worth'"),
        (TABLE, {**ROLES, "at_most": "cost"}, "at_most=cost:1200"),
        (TABLE.replace("7,2", "7,low"), ROLES, "line 3"),
        (TABLE.replace("van", "roof"), {**ROLES, "label": "project"}, "line 4: 'roof' names two"),
        (TABLE + "Total,22,9,15\n", ROLES, "line 5: .* totals"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_bad_files_are_refused(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@settings(max_examples=100, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(content=damaged(MPS, LP, KNAPSACK, COVER, TABLE))
def test_a_damaged_file_is_read_or_refused(read, content):
    try:
        problem = read(content, **(ROLES if b"roof" in content else {}))
    except InputError as error:
        assert "a-model" in str(error)
    else:
        assert np.isfinite(problem.evaluate(np.ones((1, problem.size), int))).all()


def test_generated_covers_share_their_rows(tmp_path):
    problem = load("linear", generate("linear", tmp_path, seed=1, kind="cover", n=50, rows=7, objectives=3))
    assert (problem.size, problem.rows.count, problem.rows.matrix.nnz, len(problem.objectives)) == (
        50,
        7,
        35,
        3,
    )


def test_the_command_names_what_was_chosen(tmp_path):
    table, out = tmp_path / "plan.csv", tmp_path / "out"
    named = functools.partial(CliRunner().invoke, chosen, [str(out)], obj=Registry())
    table.write_text(TABLE.replace("van", "=van"))
    solve(load("linear", table, **ROLES, at_least="count:2"), iterations=100, out=out)
    assert named().stdout == "value,risk,chosen\n13,4,shop; =van\n15,7,roof; =van\n"
    table.write_text(TABLE.replace("9,5", "8,5"))
    assert "has changed" in str(named().exception)


@needs_data
def test_a_mixed_model_is_refused():
    with pytest.raises(InputError, match=r"egout.mps, line \d+: the variable 'F\S+' is continuous"):
        load("linear", DATA / "linear/mps/egout.mps")
