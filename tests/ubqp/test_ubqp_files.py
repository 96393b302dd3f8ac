import contextlib
import gzip
import logging

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moaco_core import InputError, evaluate, generate, load, solve
from tests.support import DATA, damaged, needs_data

CORNERS = [[0, 0], [1, 0], [0, 1], [1, 1]]
SAMPLES = {
    "orlib": ("1\n2 2\n1 1 3\n1 2 5", [0, 3, 0, 13], True),
    "biqmac": ("2 2\n1 1 3\n1 2 5", [0, 3, 0, 13], False),
    "qbsolv": ("c a remark\np qubo 0 2 1 1\n0 0 3.5\n0 1 5", [0, 3.5, 0, 8.5], False),
    "mubqp": ("c a remark\np MUBQP 0 1 2 1\np matrices\n3\n5\n7\n0", [0, 3, 0, 15], True),
    "gset": ("2 1\n1 2 5", [0, 5, 5, 0], True),
    "csv": (";cat;dog\ncat;3,5;5\ndog;7;0", [0, 3.5, 0, 15.5], False),
}


def saved(folder, content, name="instance.txt"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_has_its_own_sense_and_counting(tmp_path, caplog, name):
    content, values, maximise = SAMPLES[name]
    untidy = gzip.compress(content.upper().replace(" ", "\t").replace("\n", "\r\n\r\n").encode("utf-16"))
    for file in (saved(tmp_path, content), saved(tmp_path, untidy, "é x.gz")):
        caplog.clear()
        with caplog.at_level(logging.INFO, "moaco"):
            problem = load("ubqp", file)
        assert evaluate(problem, CORNERS).ravel().tolist() == values
        assert problem.maximise == [maximise]
        assert ("maximising" if maximise else "minimising") in caplog.text


def test_options_override_the_guess(tmp_path):
    problem = load("ubqp", saved(tmp_path, SAMPLES["gset"][0]), format="biqmac", sense="max")
    assert (evaluate(problem, [1, 1]).item(), problem.maximise) == (10, [True])


def test_a_file_of_several_instances_says_how_many_it_holds(tmp_path):
    file = saved(tmp_path, "2\n1 1\n1 1 4\n1 1\n1 1 9")
    assert [evaluate(load("ubqp", file, instance=k), [1]).item() for k in (1, 2)] == [4, 9]
    for options in ({}, {"instance": 3}):
        with pytest.raises(InputError, match="holds 2 instance"):
            load("ubqp", file, **options)


def test_labelled_matrices_are_matched_by_name(tmp_path):
    files = saved(tmp_path, ",a,b\na,1,0\nb,0,2", "1.csv"), saved(tmp_path, ",b,a\nb,20,0\na,0,10", "2.csv")
    assert evaluate(load("ubqp", *files), [1, 0]).tolist() == [[1, 10]]


def test_files_of_different_sizes_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"b: expected 2 variables.*found 3"):
        load("ubqp", saved(tmp_path, "2 0", "a"), saved(tmp_path, "3 0", "b"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("3 2\n1 2 5", "line 1: expected 2 entries, found 1"),
        ("3 1\n1 4 5", "line 2: variables must be whole numbers from 1 to 3"),
        ("3 2\n1 2 5\n2 1 5", "line 3: line 2 has this pair"),
        ("3 1\n1 2", "line 2: expected 3 numbers"),
        ("3 1\n1 2 NaN", "line 2: 'NaN'"),
        ("4000000000 1\n1 2 5", "line 1: the number of variables"),
        ("1\n3 2\n1 2 5", "cut short"),
        ("1\n3 1\n1 2 5\n1 3 5", "line 4: the last instance has ended"),
        ("p MUBQP 0 2 9000000 1\n1 2", "found 2"),
        ("p sp 3 3", "expected 'p qubo"),
        ("NAME: kroA100", "cannot tell its format"),
        ("2 1\n1 1 9000000000000000000", "too large"),
    ],
)
def test_bad_files_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load("ubqp", saved(tmp_path, content))


@needs_data
@pytest.mark.parametrize(
    ("file", "options", "best"),
    [
        ("orlib/bqp50.txt", {"instance": 1}, 2098),
        ("orlib/bqp250.txt", {"instance": 3}, 49037),
        ("orlib/bqp500.gz", {"instance": 10}, 130619),
        ("biqmac/bqp100-1.sparse", {}, -7970),
        ("biqmac/gka1a.sparse", {}, -3414),
        ("biqmac/gka10b.sparse", {}, -154),
        ("biqmac/gka1f.sparse", {}, -61194),
        ("gset/G1.txt", {}, 11624),
    ],
)
def test_published_instances_give_their_published_values(file, options, best):
    problem = load("ubqp", DATA / "ubqp" / file, **options)
    assert solve(problem, iterations=2000, target=best, seed=1).points.item() == best


@needs_data
def test_public_qbsolv_and_mubqp_files_add_up():
    for file in DATA.glob("ubqp/*/*"):
        if file.parent.name in ("qbsolv", "mubqp"):
            problem, table = load("ubqp", file), np.loadtxt(file, comments=("c", "p"))
            totals = table.sum(axis=0)[2 if file.suffix == ".qubo" else 0 :]
            assert evaluate(problem, np.ones(problem.size))[0] == pytest.approx(totals)


def test_the_generator_gives_the_density_and_correlation_asked_for(tmp_path):
    sparse = load("ubqp", generate("ubqp", tmp_path, seed=1, n=5000, density=10 / 5000))
    assert len(sparse.form.partners) / 5000 == pytest.approx(10, rel=0.02)
    several = load("ubqp", generate("ubqp", tmp_path, seed=1, objectives=2, density=1, correlation=-0.5))
    assert np.corrcoef(several.form.couplings)[0, 1] == pytest.approx(-0.5, abs=0.04)


@pytest.mark.parametrize("options", [{"n": 1}, {"n": 2, "objectives": 3}, {"n": 3, "density": 0}])
def test_tiny_instances_can_be_generated(tmp_path, options):
    assert load("ubqp", generate("ubqp", tmp_path, seed=1, **options)).size == options["n"]


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=40)
@given(told=st.sampled_from(["auto", *SAMPLES]), data=st.data())
def test_only_input_errors_come_out_of_the_parsers(tmp_path_factory, registry, name, told, data):
    file = saved(tmp_path_factory.mktemp("fuzz"), data.draw(damaged(SAMPLES[name][0])))
    for layout in (told, name):
        with contextlib.suppress(InputError):
            problem = load("ubqp", file, format=layout, registry=registry)
            assert np.isfinite(evaluate(problem, np.ones(problem.size))).all()
