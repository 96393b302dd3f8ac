import contextlib
import csv
import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import moaco_assess
from moaco_assess import report
from moaco_assess.front_files import read_fronts
from moaco_assess.plan import read_plan
from moaco_core import Binary, CustomProblem, InputError, solve
from moaco_core.testing import SampleProblem, verify_plugin
from tests.assess.studies import column, report_on, write_fronts
from tests.support import DATA, needs_data

PNG = b"\x89PNG"


def test_conformance():
    assert set(verify_plugin(moaco_assess)) == {
        "command compare",
        "command report",
        "command explore",
        "writer front-plot",
        "writer front-page",
    }


@needs_data
def test_the_wrots_files_differ_at_the_ends_and_in_the_middle(tmp_path):
    # Long searches on few weights reach the ends; short ones on many fill the middle.
    files = [(name, DATA / "tuning" / "fronts" / f"wrots_{name}_dat") for name in ("l100w10", "l10w100")]
    written = report(*files, out=tmp_path, plots=0)
    assert column(written, "regions", "winner")[::2] == ["l100w10", "l10w100", "l100w10"]
    assert "l10w100 is better than l100w10 in the middle" in " ".join(written.conclusion)


def test_the_page_stands_alone_and_names_stay_text(tmp_path):
    names = ["=1+1", "<script>a&b $^$"]
    runs = np.random.default_rng(0).integers(1, 50, (2, 4, 6, 2)).tolist()
    written = report_on(tmp_path, dict(zip(names, runs, strict=True)), plots=1)
    page, folder = written.page.read_text(), written.page.parent
    assert "<script" not in page and "&lt;script&gt;a&amp;b" in page
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}
    with (folder / "tables" / "ranking.csv").open() as file:
        assert {row["algorithm"] for row in csv.DictReader(file)} == {"'=1+1", names[1]}
    for kind in ("boxes", "fronts", "attainment", "surfaces", "difference-1"):
        assert (folder / "plots" / f"fronts-{kind}.png").read_bytes().startswith(PNG)
        assert (folder / "plots" / f"fronts-{kind}.pdf").read_bytes().startswith(b"%PDF")


def test_only_force_replaces_a_report_and_other_files_stay(tmp_path):
    folder = report_on(tmp_path, {"a": [[(1, 2)]], "b": [[(2, 1)]]}).page.parent
    (folder / "tables" / "mine.csv").write_text("mine")
    with pytest.raises(InputError, match="--force"):
        report_on(tmp_path, {"a": [[(1, 2)]]}, force=False)
    report_on(tmp_path, {"a": [[(1, 2)]]})
    assert (folder / "tables" / "mine.csv").exists() and not (folder / "tables" / "pairs.csv").exists()


def test_single_runs_are_told_apart_by_their_settings(tmp_path):
    for ants in (2, 5):
        solve(
            SampleProblem(4), "macs", settings={"ants": ants}, iterations=2, seed=1, out=tmp_path / f"{ants}"
        )
    assert (tmp_path / "2" / "front.png").read_bytes().startswith(PNG)
    written = report(tmp_path / "2", tmp_path / "5", out=tmp_path / "report", plots=0)
    assert sorted(name.split()[1] for name in written.ranking) == ["ants=2", "ants=5"]


def test_nothing_feasible(tmp_path):
    problem = CustomProblem(Binary(4), lambda x: (x.sum(), -x.sum()), violation=lambda x: 1)
    solve(problem, "general-basic", iterations=1, seed=1, out=tmp_path / "run")
    assert (tmp_path / "run" / "front.png").exists()
    assert "No run found a feasible" in report(tmp_path / "run", out=tmp_path / "report").conclusion[0]


@pytest.mark.parametrize(
    "content",
    [
        "1 4\n2 3\n\n5 0\n",
        "# made by hand\r\n1\t4\r\n2\t3\r\n# next\r\n5\t0",
        "1,4\n2,3\n\n\n5,0\n",
        "run,cost,time\n1,1,4\n2,5,0\n1,2,3\n",
    ],
)
def test_layouts(tmp_path, content):
    (tmp_path / "f").write_text(content)
    assert [front.tolist() for front in read_fronts(tmp_path / "f")[0]] == [[[1, 4], [2, 3]], [[5, 0]]]


def test_columns_go_by_their_names(tmp_path):
    (tmp_path / "a.csv").write_text("cost,time,remark\n2,8,fine\n")
    (tmp_path / "b.csv").write_text("time,cost\n4,1\n")
    files = tmp_path / "a.csv", tmp_path / "b.csv"
    written = report(*files, reference=files[1], out=tmp_path, plots=0)
    assert column(written, "runs", "epsilon_mult") == [2, 1]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["absent"], "absent"),
        (["two", "three"], "3 objectives"),
        (["ragged"], "ragged"),
        (["two", "--indicator", "hypervolum"], "hypervolume"),
        (["two", "--maximise", "3"], "from 1 to 2"),
        (["two", "--reference", "bound"], "no bound"),
        (["two", "--reference", "three"], "2 numbers"),
        (["two", "--reference-point", "1"], "2 values"),
        (["two", "--alpha", "2"], "alpha"),
    ],
)
def test_bad_input(moaco, tmp_path, monkeypatch, words, said):
    monkeypatch.chdir(tmp_path)
    for name, points in {"two": [(1, 2)], "three": [(1, 2, 3)], "ragged": [(1, 2), (3,)]}.items():
        write_fronts(tmp_path / name, [points])
    result = moaco("report", *words)
    assert result.exit_code == 2 and said in result.stderr


WORDS = ["1", "-2.5", "1e400", "nan", "inf", "run", "a", "#", ",", ";", '"', " ", " ", "\t", "\n", "\n", "\0"]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(WORDS), max_size=14).map("".join))
def test_fuzz_fronts(tmp_path, content):
    (tmp_path / "f").write_text(content)
    with contextlib.suppress(InputError):
        assert all(len(front) and np.isfinite(front).all() for front in read_fronts(tmp_path / "f")[0])


JSON = st.recursive(
    st.none() | st.integers(-1, 3) | st.text("a", max_size=1),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("a"), inner),
    max_leaves=3,
)
PLAN = {"format": 1, "seed": 1, "runs": 1, "budget": {}, "instances": {}, "algorithms": {}, "inputs": {}}


@given(st.sampled_from(list(PLAN)), JSON)
def test_fuzz_plan(tmp_path, key, value):
    (tmp_path / "experiment.json").write_text(json.dumps(PLAN | {key: value}))
    with contextlib.suppress(InputError):
        assert list(read_plan(tmp_path).cells()) == []
