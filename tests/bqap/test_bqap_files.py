import contextlib
import gzip

import numpy as np
import pytest
from hypothesis import given

from moaco_bqap import QAP
from moaco_core import InputError, evaluate, load
from tests.support import DATA, damaged, needs_data

BODY = "0 1\n2 0\n\n0 3\n4 0\n"
A, B = [[0, 1], [2, 0]], [[0, 3], [4, 0]]


def saved(folder, content, name="instance.dat"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@needs_data
@pytest.mark.parametrize("optima", sorted(DATA.glob("mqap/*.PO")), ids=lambda path: path.stem)
def test_every_pareto_optimum_has_its_values(optima):
    stated = np.loadtxt(optima, int, ndmin=2)[:, -2:]
    assert evaluate(load("bqap", optima.with_suffix(".dat")), optima).tolist() == stated.tolist()


@needs_data
@pytest.mark.parametrize("solution", sorted(DATA.glob("qaplib/*.sln")), ids=lambda path: path.stem)
def test_every_qaplib_solution_has_its_value(solution, caplog):
    stated = int(solution.read_text().split()[1])
    assert evaluate(load("bqap", solution.with_suffix(".dat")), solution).item() == stated
    assert ("each location's facility" in caplog.text) == (solution.stem == "kra30a")


@needs_data
def test_the_size_alone_heads_paquetes_files():
    problem = load("bqap", DATA / "mqap/paquete/qapUni.75.0.1.qap.txt")
    assert problem.flows.shape == (2, 75, 75)
    assert problem.distance[0, :3].tolist() == [0, 35, 61]


@pytest.mark.parametrize(
    ("header", "options", "distance"),
    [
        ("2", {}, B),
        ("2 11", {}, B),
        ("2", {"format": "mqap"}, A),
        ("facilities: 2 objectives: 1 max flows: 4", {}, A),
        ("FACILITIES = 2\tObjectives=1", {}, A),
    ],
)
def test_the_header_says_which_matrix_has_the_distances(tmp_path, header, options, distance):
    assert load("bqap", saved(tmp_path, f"{header}\n{BODY}"), **options).distance.tolist() == distance


def test_a_file_saved_on_windows_reads_the_same(tmp_path):
    content = gzip.compress(f"2\n{BODY}".replace("\n", "\r\n").encode("utf-16"))
    assert load("bqap", saved(tmp_path, content, "é x.gz")).flows.tolist() == [A]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            f"facilities: 2 objectives: 2\n{BODY}",
            r"line 6: expected 12 numbers \(3 matrices of 2 by 2\), found 8",
        ),
        (f"2\n{BODY}1 2 3", "expected 12 numbers .* found 11"),
        (f"3\n{BODY}", "expected 18 numbers .* found 8"),
        (f"4000000000\n{BODY}", "line 1: the number of facilities"),
        ("2\n0 1\nnan 0\n0 3\n4 0", "line 3: 'nan'"),
        ("0,1\n2,0", "name the file of distances"),
    ],
)
def test_bad_files_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load("bqap", saved(tmp_path, content))


def test_labelled_csv_matrices_are_matched_by_name(tmp_path):
    files = [
        saved(tmp_path, ";Hall;East wing\nHall;0;1,5\nEast wing;2;0", "metres.csv"),
        saved(tmp_path, ",lab,ward\nlab,0,10\nward,2,0", "staff.csv"),
        saved(tmp_path, ",ward,lab\nward,0,2\nlab,10,0", "patients.csv"),
    ]
    problem = load("bqap", *files)
    assert problem.objectives == ["staff", "patients"]
    assert evaluate(problem, saved(tmp_path, '"East wing" Hall', "plan.txt")).tolist() == [[23, 23]]


@pytest.mark.parametrize(
    ("last", "message"),
    [("0,1,1\n1,0,1\n1,1,0", "expected 2 rows.*found 3"), (",a,c\na,0,1\nc,1,0", "lacks 'b'")],
)
def test_csv_matrices_that_disagree_are_refused(tmp_path, last, message):
    contents = ["0,1\n1,0", ",a,b\na,0,1\nb,1,0", last]
    with pytest.raises(InputError, match=f"2.csv: .*{message}"):
        load("bqap", *(saved(tmp_path, content, f"{k}.csv") for k, content in enumerate(contents)))


def test_solutions_of_another_instance_draw_a_warning(tmp_path, caplog):
    problem = load("bqap", saved(tmp_path, f"2\n{BODY}"))
    assert evaluate(problem, saved(tmp_path, "1 2 999", "other.PO")).item() == 11
    assert "other values" in caplog.text


FUZZED = [f"2\n{BODY}", f"facilities = 2 objectives = 1\n{BODY}", ",a,b\na,0,1\nb,2,0", "2 11\n1 2", "2 1 10"]


@given(damaged(*FUZZED))
def test_only_input_errors_come_out_of_the_parsers(tmp_path_factory, registry, content):
    file, problem = saved(tmp_path_factory.mktemp("fuzz"), content), QAP(B, A)
    for files in ([file], [file, file]):
        with contextlib.suppress(InputError):
            read = load("bqap", *files, registry=registry)
            assert np.isfinite(evaluate(read, np.arange(read.size))).all()
    with contextlib.suppress(InputError):
        assert set(evaluate(problem, file).ravel()) <= {10, 11}
