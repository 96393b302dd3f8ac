import math
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

import moaco_paramils
from moaco_core import InputError
from moaco_core.testing import SampleProblem, verify_plugin
from moaco_core.tuning import FunctionTarget, Scenario, Space, Variable, design_scenario, identity, tune
from moaco_paramils.grid import Grid
from tests.core.tuning.targets import SPACE, height, scenario


def runs_of(tuned):
    return Counter(identity(record.trial.configuration) for record in tuned.records)


def test_it_conforms():
    assert len(verify_plugin(moaco_paramils)) == 3


def test_a_range_becomes_a_grid_that_holds_the_start():
    scale, few = Variable("s", "real", low=0.01, high=100, log=True), Variable("k", "integer", low=2, high=5)
    grid = Grid(Space([scale, few]), 5, [{"s": 0.5, "k": 2}])
    assert (grid.levels(scale, {}), grid.levels(few, {})) == ([0.01, 0.1, 0.5, 1, 10, 100], [2, 3, 4, 5])


def test_neighbours_differ_in_one_parameter_and_are_allowed():
    space = Space(SPACE.variables, [lambda c: c["kind"] == "c"])
    found = Grid(space, 3, []).neighbours({"x": 3, "kind": "a"}, np.random.default_rng(1))
    expected = [{"x": 0, "kind": "a"}, {"x": 6, "kind": "a"}, {"x": 3, "kind": "b", "k": 4}]
    assert sorted(map(identity, found)) == sorted(map(identity, expected))


def test_the_paper_s_grid_has_4000_configurations():
    task = design_scenario([SampleProblem(1)], "mmas", space="mmas-grid", iterations=1)
    assert task.start == [{"alpha": 0.5, "beta": 0.5, "update.rho": 0.5}]
    assert math.prod(len(variable.values) for variable in task.space.variables) == 4000


def test_exhaustive_search_runs_each_configuration_alike():
    tuned = tune("exhaustive", scenario(), budget=200, seed=1)
    assert tuned.best == {"x": 2, "kind": "b", "k": 5}
    assert Counter(runs_of(tuned).values()) == {3: 7 * (2 + 7)}
    with pytest.raises(InputError, match="more than 62"):
        tune("exhaustive", scenario(), budget=62)


def test_basic_gives_all_the_same_runs_and_focused_most_to_the_best():
    basic = tune("paramils", scenario(), budget=120, options={"variant": "basic", "runs": 4}, seed=1)
    assert set(runs_of(basic).values()) == {4} and len({record.trial.seed for record in basic.records}) == 4
    focused = tune("paramils", scenario(), budget=120, seed=1)
    counts = runs_of(focused)
    assert counts[identity(focused.best)] == max(counts.values()) > 10 and min(counts.values()) == 1


def test_capping_without_a_multiplier_keeps_the_search_s_course():
    task = scenario(
        lambda c, i, s, cap: min(1 + height(c) + c["x"] / 97 + i / 10, cap), measure="time", cutoff=30
    )
    common = {"variant": "basic", "runs": 5, "multiplier": 0, "iterations": 3}
    capped, whole = (
        tune("paramils", task, budget=10**4, options=common | {"capping": on}, seed=1) for on in (True, False)
    )
    assert [*runs_of(capped)] == [*runs_of(whole)] and capped.best == whole.best
    assert capped.seconds < 0.8 * whole.seconds


def test_perturbations_leave_a_local_optimum():
    space = Space([Variable(name, "categorical", [0, 1]) for name in "abc"])
    trap = scenario(lambda c, *_: -1 if all(c.values()) else sum(c.values()), space)
    tuned = tune("paramils", trap, budget=400, options={"random_starts": 0, "restart": 0}, seed=1)
    assert tuned.best == {"a": 1, "b": 1, "c": 1}


def test_the_modified_variant_returns_the_good_configurations():
    # Definition 2: "lucky" matches the best run within twice the mean; "wild" and "dull" each fail a half.
    table = {"best": (10, 10), "lucky": (10, 16), "wild": (9, 35), "dull": (11, 11)}
    draws = {name: iter([low, high] * 500) for name, (low, high) in table.items()}
    target = FunctionTarget(lambda c, *_: next(draws[c["x"]]))
    task = Scenario(Space([Variable("x", "categorical", table)]), target, ["one"])
    tuned = tune("paramils", task, budget=200, options={"variant": "modified"}, seed=1)
    assert tuned.elites == [{"x": "best"}, {"x": "lucky"}]


@pytest.mark.parametrize(
    ("statistic", "best"),
    [("mean", "a"), ("median", "b"), ("q90", "c"), ("geomean", "d"), ("adj_mean", "c")],
)
def test_each_statistic_has_its_own_winner(statistic, best):
    # Means 5, 5.3, 6 and 6.3; per solved run 7.5, 8, 6 and 9.5; products 40, 90, 216 and 0.9.
    table = {"a": (1, 4, 10), "b": (3, 3, 10), "c": (6, 6, 6), "d": (0.01, 9, 10)}
    target = FunctionTarget(lambda c, instance, _, cap: table[c["x"]][instance])
    task = Scenario(Space([Variable("x", "categorical", table)]), target, range(3), measure="time", cutoff=10)
    assert tune("exhaustive", task, budget=12, options={"statistic": statistic}, seed=1).best == {"x": best}


@pytest.mark.parametrize("name", ["paramils", "random"])
def test_the_clock_ends_a_tuning(name, monkeypatch):
    runs = []
    monkeypatch.setattr("moaco_paramils.ledger.time", SimpleNamespace(monotonic=lambda: 2.0 * len(runs)))
    task = scenario(lambda c, *_: runs.append(c) or height(c))
    assert tune(name, task, budget=10**6, options={"wall_time": 100}, seed=1).runs == 50


def test_the_guide_finds_the_best_of_a_grid_too_large_to_walk():
    space = Space([Variable(name, "integer", low=0, high=6) for name in "abcdefgh"])
    task = scenario(
        lambda c, i, _: i + sum((c[name] - 6 * (at % 2)) ** 2 for at, name in enumerate("abcdefgh")), space
    )
    best = tune("paramils", task, budget=300, options={"guided": True}, seed=1).best
    assert [best[name] for name in "abcdefgh"] == [0, 6] * 4


@pytest.mark.parametrize("budget", [1, 12, 150])
@pytest.mark.parametrize("kind", ["forbidden", "pool", "rejected", "flat", "capped"])
def test_the_guide_keeps_to_the_space_and_the_budget(kind, budget):
    rng = np.random.default_rng(1)
    task = {
        "forbidden": scenario(space=Space(SPACE.variables, [lambda c: c["kind"] == "b"])),
        "pool": scenario(space=Space(SPACE.variables, pool=[SPACE.sample(rng) for _ in range(30)])),
        "rejected": scenario(lambda c, *_: math.inf if c["kind"] == "c" else height(c)),
        "flat": scenario(lambda *_: 0),
        "capped": scenario(lambda c, *_, cap: min(1 + height(c), cap), measure="time", cutoff=30),
    }[kind]
    tuned = tune("paramils", task, budget=budget, options={"guided": True}, seed=1)
    assert tuned.runs <= budget and all(task.space.allows(each.trial.configuration) for each in tuned.records)


def test_the_guide_is_not_misled_by_a_few_instances():
    # x = 0 is the best on average, but one instance in three prefers x = 6.
    space = Space([Variable(name, "integer", low=0, high=6) for name in "xyz"])
    task = Scenario(
        space, FunctionTarget(lambda c, i, _: c["y"] + c["z"] + c["x"] * (1 if i % 3 else -1)), range(30)
    )
    for seed in range(5):
        assert tune("paramils", task, budget=300, options={"guided": True}, seed=seed).best["x"] == 0


def test_what_crashed_in_the_survey_stays_rejected():
    space = Space([Variable(name, "integer", low=0, high=2) for name in "xyz"])
    task = Scenario(
        space, FunctionTarget(lambda c, i, _: sum(c.values()) or (0 if i else math.inf)), range(25)
    )
    for seed in range(5):
        tuned = tune("paramils", task, budget=90, options={"guided": True}, seed=seed)
        assert all(run.cost < math.inf for run in tuned.records if run.trial.configuration == tuned.best)
