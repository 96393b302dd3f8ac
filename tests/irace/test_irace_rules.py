import itertools

import numpy as np
import pytest
from scipy import stats

import moaco_irace
from moaco_core import InputError
from moaco_core.testing import verify_plugin
from moaco_core.tuning import Space, Variable, tune
from moaco_irace import Irace, statistics
from moaco_irace.capping import Capping
from moaco_irace.model import Model
from moaco_irace.plan import Plan
from tests.core.tuning.targets import scenario


def test_it_conforms():
    assert verify_plugin(moaco_irace) == ["configurator irace", "command irace"]


def test_the_worked_plan():
    plan = Plan.fitting(Irace(), dimensions=11, budget=1000)
    assert (plan.iterations, plan.survivors, plan.least_budget()) == (5, 5, 300)
    assert (plan.race_budget(1, 1000), plan.race_size(1, 200)) == (200, 33)
    assert plan.race_size(2, 200, elites=5, seen=9) == (200 + 5 * 9) // 10
    assert Plan.fitting(Irace(), dimensions=11, budget=299).iterations == 4


def test_the_worked_friedman_test():
    costs = np.array([[1.0, 2, 3]] * 4 + [[2, 1, 3]])
    sums, *figures = statistics.friedman(costs, 0.05)
    assert sums.tolist() == [6, 9, 15] and figures == pytest.approx([8.4, 0.0150, 3.261], abs=1e-3)
    assert statistics.survivors(costs, "F-test", 0.05).tolist() == [True, True, False]


def test_the_tests_agree_with_scipy():
    rng = np.random.default_rng(1)
    tied, costs = rng.integers(3, size=(9, 5)).astype(float), rng.normal([-1, 0, 0.2, 0], size=(9, 4))
    assert statistics.friedman(tied, 0.05)[1:3] == pytest.approx(tuple(stats.friedmanchisquare(*tied.T)))
    expected = [1, *(stats.ttest_rel(costs[:, 0], costs[:, k]).pvalue for k in (1, 2, 3))]
    assert statistics.paired_t(costs) == pytest.approx(expected)
    p_values = np.array([1, 0.04, 0.01, 0.03])
    assert statistics.adjusted(p_values, "t-test-holm") == pytest.approx([1, 0.09, 0.04, 0.09])
    assert statistics.adjusted(p_values, "t-test-bonferroni") == pytest.approx([1, 0.16, 0.04, 0.12])


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ([[1, 1, 1]] * 5, [1, 1, 1]), ([[1, 1, 2]] * 5, [1, 1, 0]), ([[1, 1]] * 5, [1, 0]),
        ([[2, 1], [1, 1]], [0, 1]), ([[1, 2], [2, 1], [1, 3]], [1, 1]),
        ([[k, 0] for k in range(2, 12)] + [[0, 1]], [0, 1]),
    ],
)  # fmt: skip
def test_ties_and_duels(rows, kept):
    assert statistics.survivors(np.array(rows, float), "F-test", 0.05).tolist() == kept


def test_the_model_narrows_and_restarts_as_worked_by_hand():
    space = Space([Variable("x", "real", low=0, high=8), Variable("c", "categorical", "abcd")])
    model = Model.initial(space).narrowed({"x": 2, "c": "b"}, shrink=0.25, weight=0.2, ceiling=1)
    assert (model.centres["x"], model.spreads["x"]) == (0.25, 0.125)
    assert model.chances["c"] == pytest.approx([0.2, 0.4, 0.2, 0.2])
    wider = model.narrowed({"x": 2}, 0.25, 0, 1).widened(0.25)
    assert wider.spreads["x"] == 0.125
    assert wider.chances["c"] == pytest.approx(np.array([0.22, 0.4, 0.22, 0.22]) / 1.06)


def test_a_narrow_model_keeps_the_top_level_of_an_ordinal():
    model, rng = Model.initial(Space([Variable("o", "ordinal", "abc")])), np.random.default_rng(1)
    assert {model.narrowed({"o": "c"}, 0.01, 0, 1).draw({"o": "c"}, rng)["o"] for _ in range(50)} == {"c"}


def test_a_child_gets_valid_values_for_what_was_inactive_in_its_parent(tmp_path):
    lines = 'on "" c (no, yes)\no "" o (a, b) | on == "yes"\nn "" i (2, 9) | on == "yes"\nk "" i (1, "n - 1")'
    (tmp_path / "p.txt").write_text(lines)
    model, rng = Model.initial(Irace.read_space(tmp_path / "p.txt")), np.random.default_rng(1)
    children = [model.narrowed({"on": "no"}, 0.5, 0.2, 1).draw({"on": "no"}, rng) for _ in range(200)]
    active = [child for child in children if child != {"on": "no"}]
    assert len(active) > 40 and all(c["o"] in "ab" and 1 <= c["k"] < c["n"] <= 9 for c in active)


def test_caps_as_worked_by_hand():
    capping, times = Capping(Irace(bound_par=10), limit=20), np.array([[1.0, 2, 6], [3, 4, 6]])
    assert [capping.cap(times, spent) for spent in (1, 7)] == [5.01, 3]  # The median of the means is 3.
    assert [capping.penalised(*run) for run in ((2, 5), (5, 5), (20, 20))] == [2, 20, 200]


@pytest.mark.parametrize("seed", range(3))
def test_capping_eliminates_by_cost_not_time(seed):
    table = {"quick": (100, 0.1), "slow": (5, 5), "best": (1, 1)}
    space = Space([Variable("x", "categorical", table)])
    task = scenario(lambda c, *_, cap: table[c["x"]], space, measure="time", cutoff=200)
    assert tune("irace", task, budget=100, seed=seed).best == {"x": "best"}
    space = Space([Variable("x", "real", low=0, high=1)])
    task = scenario(lambda c, *_, cap: (c["x"], min(9 - 8 * c["x"], cap)), space, measure="time", cutoff=10)
    assert tune("irace", task, budget=300, seed=seed).best["x"] < 0.05


def test_a_break_in_the_first_race_leaves_the_best_so_far(tmp_path):
    seen = []

    def cost(configuration, instance, seed):
        if len({*(seed for _, seed in seen), seed}) > 2:
            raise InputError("broken")
        seen.append((configuration["x"], seed))
        return configuration["x"]

    with pytest.raises(InputError, match="broken"):
        tune("irace", scenario(cost), budget=200, seed=1, out=tmp_path)
    assert f"x = {min(seen)[0]}" in (tmp_path / "best.toml").read_text()


@pytest.mark.parametrize("elitist", [True, False])
def test_only_elitist_races_go_back_to_the_first_instances(elitist):
    records = tune("irace", scenario(), budget=400, options={"elitist": elitist}, seed=1).records
    visits = [seed for seed, _ in itertools.groupby(record.trial.seed for record in records)]
    assert (len(visits) > len(set(visits))) == elitist


def test_the_winner_has_run_wherever_any_other_has():
    tuned = tune("irace", scenario(), budget=500, seed=2)
    own = {record.trial.seed for record in tuned.records if record.trial.configuration == tuned.best}
    assert own == {record.trial.seed for record in tuned.records}


def test_a_model_that_repeats_itself_is_widened(caplog):
    space = Space([Variable(name, "integer", low=1, high=3) for name in "ab"])
    with caplog.at_level("INFO"):
        tuned = tune("irace", scenario(lambda c, *_: c["a"] + c["b"], space), budget=200, seed=1)
    assert "widened" in caplog.text and tuned.best == {"a": 1, "b": 1}
