import contextlib
import re

import numpy as np
import pytest
from hypothesis import given

from moaco_btsp import TSP
from moaco_core import InputError, evaluate, generate, load, solve
from tests.support import DATA, ROOT, damaged, needs_data

MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
LAYOUTS = {
    "FULL_MATRIX": "0 1 2 3 1 0\n4 5 2 4 0\n6 3 5 6 0",
    "UPPER_ROW": "1 2\n3 4 5 6",
    "LOWER_ROW": "1 2 4 3\n5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0\n4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2\n4 0 3 5 6 0",
    "UPPER_COL": "1\n2 4\n3 5 6",
    "LOWER_COL": "1 2 3 4 5\n6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0\n1 2 3 0 4 5 0 6 0",
}
HEAD, BODY = "NAME: t\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n", "1 0 0\n2 3 0\n3 0 4\n"
TRIANGLE = f"{HEAD}NODE_COORD_SECTION\n{BODY}EOF\n"
EXPLICIT = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\n"
CSV = [
    "0,3,4\n3,0,5\n4,5,0\n",
    ",a,b,c\na,0,3,4\nb,3,0,5\nc,4,5,0\n",
    "Distances\n\n;c;a;b\na;4,0;0;3\nb;5;3;0\nc;0;4;5\n",
    'y,note,name,x\n0,,"Le Mans",0\n0,far,b,3\n4,,c,0\n',
    "from,to,km\na,b,3\na,c,4\nb,c,5\n",
]


@pytest.fixture
def read(tmp_path):
    def read(content, name="t.tsp", **options):
        (tmp_path / name).write_text(content)
        return load("btsp", tmp_path / name, **options)

    return read


@needs_data
@pytest.mark.parametrize("tour", sorted(DATA.glob("*/*.opt.tour")), ids=lambda path: path.name)
def test_an_optimal_tour_has_its_published_length(tour):
    name = tour.name.removesuffix(".opt.tour")
    optimum = re.search(rf"^{name}\s*:\s*(\d+)", (DATA / "tsplib/bestSolutions.txt").read_text(), re.M)
    assert evaluate(load("btsp", tour.with_name(f"{name}.tsp")), tour).tolist() == [[int(optimum[1])]]


@needs_data
def test_every_public_instance_loads():
    for file in [*DATA.glob("btsp/*.tsp"), *DATA.glob("tsplib/*.tsp"), *DATA.glob("tsplib/atsp/*.atsp")]:
        assert load("btsp", file).size == int(re.search(r"DIMENSION\s*:\s*(\d+)", file.read_text())[1])


@needs_data
@pytest.mark.parametrize(("name", "length"), [("gr666", 423710), ("att532", 309636)])
def test_the_tour_1_to_n(name, length):
    problem = load("btsp", DATA / f"tsplib/{name}.tsp")
    assert evaluate(problem, np.arange(problem.size)).item() == length


@pytest.mark.parametrize(
    ("metric", "point", "length"),
    [
        ("ATT", (10, 0), 4),
        ("EUC_2D", (2.5, 0), 3),
        ("CEIL_2D", (3.1, 0), 4),
        ("MAN_2D", (3, -4), 7),
        ("MAX_2D", (3, -4), 4),
        ("EUC_3D", (2, 3, 6), 7),
        ("MAN_3D", (2, 3, 6), 11),
        ("MAX_3D", (2, 3, 6), 6),
        ("GREAT_CIRCLE", (90, 0), pytest.approx(10_007.5, abs=0.2)),
    ],
)
def test_a_distance(metric, point, length):
    problem = TSP.from_coordinates([np.zeros(len(point)), point], metric=metric)
    assert evaluate(problem, [0, 1]).item() / 2 == length


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_reads_the_same(read, layout):
    assert np.array_equal(read(EXPLICIT.format(layout, LAYOUTS[layout])).layers[0].data, MATRIX)


@pytest.mark.parametrize(
    "content",
    [
        TRIANGLE.replace("SECTION", "SECTION:"),
        TRIANGLE.replace("TSP", "TSP (a remark)"),
        TRIANGLE.replace(" ", "\t"),
        "COMMENT: one\nCOMMENT: two\n" + TRIANGLE,
        TRIANGLE.removesuffix("EOF\n"),
        f"NODE_COORD_SECTION\n{BODY}{HEAD}",
        TRIANGLE.lower().replace("\n", "\n\n"),
    ],
)
def test_files_as_people_write_them(read, content):
    assert evaluate(read(content), [0, 1, 2]).tolist() == [[12]]


def test_two_joined_files_are_two_objectives(read):
    assert evaluate(read(TRIANGLE + TRIANGLE.replace("EUC", "MAN")), [0, 1, 2]).tolist() == [[12, 14]]


@pytest.mark.parametrize("content", CSV)
def test_csv(read, content):
    assert evaluate(read(content, "t.csv"), [0, 1, 2]).tolist() == [[12]]


def test_places_keep_their_names_in_solutions(read, tmp_path):
    problem = read("city,lat,lon\nNew York,0,0\nb,0,90\nc,90,0\n", "t.csv")
    solve(problem, iterations=1, out=tmp_path / "out")
    assert (tmp_path / "out/solutions.txt").read_text().startswith('"New York" ')
    assert evaluate(problem, tmp_path / "out/solutions.txt").item() == pytest.approx(30_022.6, abs=0.5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TRIANGLE.replace("EUC_2D", "XRAY1"), "line 4: unknown EDGE_WEIGHT_TYPE 'XRAY1'.*ATT, CEIL_2D"),
        (TRIANGLE.replace(": 3", ": 4000000000"), "line 3: DIMENSION is 4000000000"),
        (TRIANGLE.replace("3 0 4\n", ""), "line 7: .*cut short"),
        (TRIANGLE.replace("3 0 4", "2 0 4"), "line 8: city 2 is repeated"),
        (TRIANGLE.replace("3 0 4", "3 nan 4"), "line 8: 'nan' is not a finite number"),
        (EXPLICIT.format("UPPER_ROW", "1 2 3"), "expected 6 numbers .* found 3"),
        (TRIANGLE + EXPLICIT.format("UPPER_ROW", LAYOUTS["UPPER_ROW"]), "4 cities .* has 3"),
        ("p sp 3 2\na 1 2 5\n", "line 1: expected a TSPLIB keyword"),
        ("", "empty"),
    ],
)
def test_bad_files(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_nan_in_an_array_is_refused_with_the_position():
    matrix = MATRIX.astype(float)
    matrix[1, 2] = np.nan
    with pytest.raises(InputError, match=r"\[1, 2\]"):
        TSP.from_matrices(matrix)


def test_the_unit_square_draws_a_warning(caplog):
    problem = TSP.from_coordinates(np.random.default_rng(1).random((9, 2)) / 3, metric="EUC_2D")
    assert "round to 0" in caplog.text
    assert solve(problem, "mmas", iterations=3).points.tolist() == [[0]]


@given(damaged(TRIANGLE, EXPLICIT.format("UPPER_ROW", LAYOUTS["UPPER_ROW"]), *CSV))
def test_fuzzed_instances(tmp_path, content):
    (tmp_path / "t.txt").write_bytes(content)
    with contextlib.suppress(InputError):
        problem = load("btsp", tmp_path / "t.txt")
        assert np.isfinite(evaluate(problem, np.arange(problem.size))).all()


@given(damaged("TYPE: TOUR\nTOUR_SECTION\n1\n3 2\n-1\nEOF\n", "1 2 3\n3 1 2\n"))
def test_fuzzed_tours(read, tmp_path, content):
    (tmp_path / "t.tour").write_bytes(content)
    with contextlib.suppress(InputError):
        assert (evaluate(read(TRIANGLE), tmp_path / "t.tour") == 12).all()


def test_the_generator_wrote_the_samples(tmp_path):
    for file in generate("btsp", tmp_path, seed=1).files:
        assert file.read_bytes() == (ROOT / "instances" / file.name).read_bytes()
