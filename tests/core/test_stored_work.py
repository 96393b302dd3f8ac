"""What release 08fdb1e wrote stays usable, and so does what we write after the code changes."""

import csv
import json
import shutil
import tomllib
from pathlib import Path
from types import SimpleNamespace

import attrs
import numpy as np
import pytest

from moaco_assess import compare
from moaco_btsp import TSP
from moaco_core import (
    Algorithm,
    CustomProblem,
    InputError,
    Order,
    Problem,
    Registry,
    hookimpl,
    load,
    parameter,
    read_result,
    share,
    solve,
)
from moaco_core.testing import SampleProblem
from moaco_core.tuning import design_scenario, tune
from tests.support import ROOT

PROMISED = Path(__file__).parent / "promised"
RELEASED = [
    (name, line.split()[1:])
    for name in ("format-1", "format-1-problems")
    for line in (PROMISED / name / "commands.txt").read_text().splitlines()
]


def released(command):
    cases = [(name, words) for name, words in RELEASED if command in words]
    return pytest.mark.parametrize(("name", "words"), cases, ids=[words[-1] for _, words in cases])


@pytest.fixture
def moved(tmp_path, monkeypatch):
    def copy(name):
        shutil.copytree(PROMISED / name, tmp_path, dirs_exist_ok=True)
        shutil.copytree(ROOT / "instances", tmp_path / "instances")
        monkeypatch.chdir(tmp_path)

    return copy


def doubled(words, flag):
    at = words.index(flag) + 1
    return [*words[:at], 2 * int(words[at]), *words[at + 1 :], "--resume"]


def succeeds(done):
    assert done.exit_code == 0, done.stderr


@released("run")
def test_a_released_run_is_reported_and_resumed(moved, moaco, name, words):
    moved(name)
    points, record = read_result(words[-1])
    succeeds(moaco("report", words[-1], "--plots", 0))
    succeeds(moaco(*doubled(words, "--iterations")))
    later, again = read_result(words[-1])
    assert (again["seed"], again["name"], again["iterations"]) == (
        1,
        record["name"],
        2 * record["iterations"],
    )
    assert record["algorithm"].items() <= again["algorithm"].items()
    signs = np.where(record["maximise"], -1, 1)
    assert ((later * signs)[:, None] <= points * signs).all(axis=2).any(axis=0).all()


def test_a_released_run_that_took_an_identifier_as_a_cost_resumes_once_it_is_named(moved, moaco):
    moved("format-1-problems")
    words = ["-a", "macs", "--iterations", 8, "--out", "numbered", "--resume"]
    stored = {file: file.read_bytes() for file in Path("numbered").iterdir()}
    refused = moaco("run", "btsp", "numbered.csv", *words)
    assert refused.exit_code and "left out road_id" in refused.stderr and "another instance" in refused.stderr
    assert {file: file.read_bytes() for file in stored} == stored
    succeeds(moaco("run", "btsp", "numbered.csv", "costs=km,road_id", *words))
    points, record = read_result("numbered")
    assert (points.tolist(), record["iterations"]) == ([[4 + 5 + 6 + 7, 101 + 102 + 103 + 104]], 8)


@released("compare")
def test_a_released_comparison_is_reported_and_extended(moved, moaco, name, words):
    moved(name)
    records = {file: file.read_bytes() for file in Path(words[-1]).rglob("run.json")}
    succeeds(moaco("report", words[-1], "--plots", 0, "--force"))
    succeeds(moaco(*doubled(words, "--runs")))
    for file, content in records.items():
        assert file.read_bytes() == content
        added = read_result(file.parent.with_name("seed-2"))[1]
        assert json.loads(content)["algorithm"].items() <= added["algorithm"].items()


@released("tune")
def test_a_released_tuning_replays_and_goes_on(moved, moaco, name, words):
    moved(name)
    journal, elites = Path(words[-1], "journal.jsonl"), Path(words[-1], "elites.csv")
    runs, best = journal.read_bytes(), elites.read_text()
    succeeds(moaco(*words, "--resume"))
    assert (journal.read_bytes(), elites.read_text()) == (runs, best)
    succeeds(moaco(*doubled(words, "--budget")))
    assert journal.read_bytes().startswith(runs)
    assert journal.stat().st_size > len(runs)


def test_a_moved_comparison_finds_its_instance(moved, moaco):
    moved("format-1-problems")
    plan = Path("compared-qaps/experiment.json")
    plan.write_text(plan.read_text().replace("/tmp/study", "C:\\\\gone\\\\study"))
    succeeds(moaco("report", "compared-qaps", "--reference", "bound", "--plots", 0, "--force"))


def release(rate=0.1, preset=3, extra=False, entry="a", version=1):
    """A registry with one plugin, as different releases of it might be."""
    fields = {"rate": parameter(rate, "Help.", low=0, high=1), "step": parameter(1, "Help.", low=1, high=9)}
    fields |= {"share": share(0.5)} | ({"extra": parameter(2, "Help.", low=0, high=9)} if extra else {})

    def search(self, run, state):
        if "begun" not in state:
            state.update({"begun": True, entry: 0})
        while True:
            state[entry] += 1
            run.submit(run.problem.encoding.random(run.rng(), 1))
            yield

    kinds = {"rate": float, "step": int, "share": float, "extra": int}
    about = {"name": "sampling", "kind": "search", "version": version, "search": search, "__doc__": "Help."}
    phase = attrs.frozen(
        type("Sampling", (), about | fields | {"__annotations__": {k: kinds[k] for k in fields}})
    )
    algorithm = Algorithm({"search": "sampling", "step": preset}, "sampler")
    hooks = {"moaco_components": hookimpl(lambda: [phase]), "moaco_algorithms": hookimpl(lambda: [algorithm])}
    return Registry([SimpleNamespace(**hooks)])


CHANGES = pytest.mark.parametrize("change", [{"rate": 0.9}, {"preset": 7}, {"extra": True}], ids=str)


@CHANGES
def test_a_run_resumes_with_its_stored_settings(tmp_path, change):
    solve(SampleProblem(), "sampler", iterations=2, out=tmp_path, registry=release())
    later = solve(
        SampleProblem(), "sampler", iterations=4, out=tmp_path, resume=True, registry=release(**change)
    )
    assert (later.algorithm["rate"], later.algorithm["step"], later.iterations) == (0.1, 3, 4)


def test_another_preset_is_refused_but_none_is_the_stored_one(tmp_path):
    solve(SampleProblem(), "macs", iterations=2, out=tmp_path)
    with pytest.raises(InputError, match="pheromone=single"):
        solve(SampleProblem(), "bicriterion-ant", iterations=4, out=tmp_path, resume=True)
    assert solve(SampleProblem(), iterations=4, out=tmp_path, resume=True).name == "macs"


@CHANGES
def test_a_comparison_resumes_with_its_stored_settings(tmp_path, change):
    given = {"iterations": 2, "out": tmp_path, "plots": 0}
    compare(SampleProblem(), ["sampler"], runs=1, registry=release(), **given)
    compare(SampleProblem(), ["sampler"], runs=2, resume=True, registry=release(**change), **given)
    keys = [read_result(file.parent)[1]["algorithm"] for file in tmp_path.rglob("run.json")]
    assert [(each["rate"], each["step"]) for each in keys] == [(0.1, 3)] * 2


@CHANGES
@pytest.mark.parametrize("varied", ["rate", "step", None])
def test_a_tuning_resumes_with_its_stored_settings(tmp_path, change, varied):
    def tuned(budget, registry):
        only, fixed = [varied] * bool(varied), {"search": "sampling", "init": "none", "finish": "none"}
        scenario = design_scenario(
            [SampleProblem()], "sampler", settings=fixed, only=only, iterations=1, registry=registry
        )
        tune("random", scenario, budget=budget, seed=1, out=tmp_path, resume=True, registry=registry)
        return [*csv.DictReader((tmp_path / "runs.csv").read_text().splitlines())]

    first, later = tuned(10, release()), tuned(20, release(**change))
    assert len(later) > len(first)
    assert later[0].keys() == first[0].keys()
    best = tomllib.loads((tmp_path / "best.toml").read_text())
    assert varied in ("rate", None) or best["rate"] == 0.1
    assert varied in ("step", None) or best["step"] == 3


def test_best_toml_holds_every_key_and_keeps_formulas(tmp_path, registry):
    scenario = design_scenario([SampleProblem()], {"ants": "n"}, only=["q0"], iterations=1)
    tune("random", scenario, budget=10, seed=1, out=tmp_path)
    best = registry.algorithm(tmp_path / "best.toml")
    keys = solve(SampleProblem(2, 12), best, iterations=1).algorithm
    assert (best.settings.keys(), keys["ants"]) == (keys.keys(), 12)


@pytest.mark.parametrize("change", [{"entry": "b"}, {"version": 2}], ids=str)
def test_a_phase_that_cannot_read_its_state_starts_from_the_archive(tmp_path, caplog, change):
    given = {"seed": 1, "out": tmp_path, "resume": True}
    solve(SampleProblem(), "sampler", iterations=5, registry=release(), **given)
    later = solve(SampleProblem(), "sampler", iterations=9, registry=release(**change), **given)
    assert "starts from the archive" in caplog.text
    assert np.array_equal(
        later.points, solve(SampleProblem(), "sampler", iterations=9, seed=1, registry=release()).points
    )


def test_a_file_spelt_another_way_is_the_same_instance(tmp_path):
    file = tmp_path / "cities.tsp"
    content = (ROOT / "instances/clustered12A-s1.tsp").read_bytes()
    for iterations, spelling in enumerate([content, b"\n" + content.replace(b"\n", b"\r\n")], 1):
        file.write_bytes(spelling)
        given = {"out": tmp_path / "run", "resume": True}
        assert solve(load("btsp", file), "mmas", iterations=iterations, **given).iterations == iterations
        compare(
            load("btsp", file),
            ["mmas"],
            iterations=1,
            runs=iterations,
            plots=0,
            out=tmp_path / "c",
            resume=True,
        )


def test_every_edit_of_a_matrix_is_noticed(tmp_path):
    rng = np.random.default_rng(1)
    matrix = rng.integers(1, 1000, (300, 300))
    solve(TSP.from_matrices(matrix), "mmas", evaluations=1, out=tmp_path)
    for _ in range(40):
        edited = matrix.copy()
        edited[tuple(rng.choice(300, 2, replace=False))] += 1
        with pytest.raises(InputError, match="differs in distances"):
            solve(TSP.from_matrices(edited), "mmas", evaluations=2, out=tmp_path, resume=True)


def test_a_function_is_told_by_a_few_values_that_were_paid_for(tmp_path):
    calls = []

    def problem(offset):
        return CustomProblem(Order(6), lambda o: calls.append(1) or (o[0] + offset, -o[0]), 2)

    solve(problem(0), "macs", iterations=2, seed=1)
    plain = len(calls)
    solve(problem(0), "macs", iterations=2, seed=1, out=tmp_path)
    assert len(calls) == 2 * plain
    with pytest.raises(InputError, match="other values"):
        solve(problem(1), "macs", iterations=4, out=tmp_path, resume=True)
    assert len(calls) <= 2 * plain + 3


def test_a_scratch_array_is_no_part_of_an_instance(tmp_path):
    class Scratching(Problem):
        encoding, objectives = Order(4), ("first",)

        def __init__(self):
            self.scratch = np.full(4, -1)

        def evaluate(self, solutions):
            self.scratch[:] = solutions[0]
            return solutions[:, 0]

    for iterations in (1, 2):
        assert (
            solve(Scratching(), "mmas", iterations=iterations, out=tmp_path, resume=True).iterations
            == iterations
        )
