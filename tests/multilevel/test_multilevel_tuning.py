from collections import defaultdict

import numpy as np
import pytest

import moaco_irace
import moaco_multilevel
from moaco_btsp import TSP
from moaco_core import InputError, Registry
from moaco_core.experiments.jobs import Job
from moaco_core.testing import SampleProblem, verify_plugin
from moaco_core.tuning import FunctionTarget, Scenario, design_scenario, identity, tune
from tests.core.tuning.targets import SPACE, bowl, height

TOURS = [TSP.from_coordinates(*np.random.default_rng(size).random((2, size, 2))) for size in (80, 40)]
START = {"x": 6.0, "kind": "a"}


def scenario(function):
    return Scenario(SPACE, FunctionTarget(function), TOURS, [START])


def test_it_conforms():
    assert verify_plugin(moaco_multilevel, TOURS) == ["configurator multilevel", "command coarsen"]


@pytest.mark.parametrize("inner", ["paramils", "irace", "random", "exhaustive"])
def test_it_goes_from_coarse_to_fine_with_ever_fewer_configurations(inner, registry):
    sizes = []
    task = scenario(lambda c, problem, seed: sizes.append(problem.size) or bowl(c, 1, seed))
    tuned = tune("multilevel", task, budget=1500, options={"inner": inner}, seed=1, registry=registry)
    tried, seen = defaultdict(set), defaultdict(set)
    for size, record in zip(sizes, tuned.records, strict=True):
        tried[record.stage].add(identity(record.trial.configuration))
        seen[record.stage].add(size)
    assert [*seen.items()] == [
        ("level 3", {10}),
        ("level 2", {20, 10}),
        ("level 1", {40, 20}),
        ("level 0", {80, 40}),
    ]
    assert tried["level 3"] > tried["level 2"] >= tried["level 1"] >= tried["level 0"] > {identity(START)}
    assert height(tuned.best) < 0.6 and tuned.runs <= 1500


@pytest.mark.parametrize(("levels", "expected"), [(1, [20, 80]), (3, [10, 20, 80])])
def test_a_stride_skips_levels_but_not_the_coarsest(levels, expected, registry):
    sizes = []
    task = Scenario(SPACE, FunctionTarget(lambda c, tour, _: sizes.append(tour.size) or height(c)), TOURS[:1])
    tune("multilevel", task, budget=200, options={"levels": levels, "stride": 2}, seed=1, registry=registry)
    assert [*dict.fromkeys(sizes)] == expected


def test_the_original_decides_and_the_start_reaches_it():
    task = scenario(lambda c, problem, _: height(c) * (-1 if problem in TOURS else 1))
    assert tune("multilevel", task, budget=600, seed=1).best == START


@pytest.mark.parametrize(("budget", "stages"), [(1, 1), (30, 2), (200, 4)])
def test_a_small_budget_means_fewer_levels(budget, stages):
    tuned = tune("multilevel", scenario(lambda c, *_: height(c)), budget=budget, seed=1)
    assert len({record.stage for record in tuned.records}) == stages and tuned.runs <= budget


def test_without_paramils_it_names_that_plugin_and_takes_another():
    given = {"budget": 60, "registry": Registry([moaco_multilevel, moaco_irace], installed=False)}
    task = scenario(lambda c, *_: height(c))
    with pytest.raises(InputError, match="needs moaco-paramils"):
        tune("multilevel", task, **given)
    assert tune("multilevel", task, options={"inner": "irace", "inner.first_test": 3}, **given).runs <= 60


@pytest.mark.parametrize(
    ("problem", "settings", "limit", "expected"),
    [
        (TOURS[1], {"weights.count": 2}, {"iterations": 4}, [(2, 4, 8), (4, 4, 16), (8, 4, 32)]),
        (TOURS[1], {"weights.count": 2}, {"evaluations": 16}, [(2, 2, 4), (4, 2, 8), (8, 2, 16)]),
        (TOURS[1], {"weights.count": 8}, {"iterations": 4}, [(8, 1, 8), (8, 2, 16), (8, 4, 32)]),
        (SampleProblem(), {"weights.count": 2}, {"iterations": 4}, [(2, 4, 8), (4, 4, 16), (8, 4, 32)]),
    ],
    ids=["ants", "evaluations", "too many weights for fewer ants", "no graph"],
)
def test_effort_halves_from_level_to_level(problem, settings, limit, expected, registry, monkeypatch):
    seen, call = [], Job.__call__

    def watched(job, registry):
        result = call(job, registry)
        seen.append((result.algorithm["ants"], result.iterations, result.evaluations))
        return result

    monkeypatch.setattr(Job, "__call__", watched)
    settings = settings | {"ants": 8}
    task = design_scenario([problem], "macs", settings=settings, only=["beta"], registry=registry, **limit)
    tuned = tune("multilevel", task, budget=64, options={"effort": 0.5}, seed=1, registry=registry)
    assert [*dict.fromkeys(seen)] == expected and "\nants = 8\n" in tuned.text


def test_effort_is_refused_where_it_would_change_nothing():
    with pytest.raises(InputError, match="leave effort at 1"):
        tune("multilevel", scenario(lambda *_: 0), budget=60, options={"effort": 0.5})
