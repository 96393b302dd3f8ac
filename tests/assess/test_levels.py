"""No verdict may find a difference between equal algorithms more often than its level allows."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from moaco_assess.conclusion import conclude
from moaco_assess.evidence import evidence
from moaco_assess.factors import Anova
from moaco_assess.indicators import Scores
from moaco_assess.plan import Subject
from moaco_assess.ranking import Ranking
from moaco_assess.regions import regions
from moaco_assess.study import Case, Sample
from moaco_assess.yardstick import Yardstick

STUDIES, ALPHA = 100, 0.05


def ranked(values):
    """From [instance, algorithm, run]. The target is 0."""
    names, record = "abc"[: values.shape[1]], {"budget": {"target": [0]}}
    cases = [
        Case(str(at), Subject("", [], ["cost"], [False]), [
            Sample(names[row], np.array([[value]]), record) for (row, _), value in np.ndenumerate(table)
        ])
        for at, table in enumerate(values)
    ]  # fmt: skip
    yardstick = Yardstick().fitted(cases, None)
    return Ranking([Scores(case, yardstick) for case in cases], list(names), "value", ALPHA)


def claims(values, bias):
    """Which verdicts find a difference. Where an instance has a bias, its own tests are right to."""
    ranking = ranked(values)
    said, found = " ".join(conclude(ranking)), {}
    for table in evidence(ranking):
        for row in table.rows if table.name != "pairs-by-instance" else ():
            if not (bias and row.get("test") == "Kruskal-Wallis"):
                for key in ["p"] if row.get("test") == "Friedman" else [k for k in row if k.endswith("holm")]:
                    name = f"{table.name} {row.get('test', key)}"
                    found[name] = found.get(name) or row[key] <= ALPHA
    found["conclusion"] = "significantly better than" in said.replace("not significantly", "")
    found["exceptions"] = not bias and "loses significantly" in said
    return [name for name in found if found[name]]


def anova_claims(values):
    instances, levels, runs = values.shape
    low, span = values.min(axis=(1, 2), keepdims=True), np.ptp(values, axis=(1, 2), keepdims=True)
    factors = {"k": np.tile(np.repeat(list("abc"[:levels]), runs), instances)}
    anova = Anova(((values - low) / span).ravel(), factors, np.repeat(range(instances), levels * runs))
    apart = abs(anova.mean({"k": "a"}) - anova.mean({"k": "b"})) > anova.margin("k", "a", "b")
    return ["anova"] * (anova.terms["k"]["p"] <= ALPHA) + ["tukey"] * apart


@pytest.mark.parametrize(
    ("instances", "algorithms", "runs", "bias"),
    [(1, 2, 3, 0), (1, 2, 10, 0), (3, 3, 5, 5), (7, 2, 6, 5), (7, 2, 6, 0)],
)
def test_equal_algorithms_are_seldom_told_apart(instances, algorithms, runs, bias):
    rng, counts = np.random.default_rng(1), Counter()
    for _ in range(STUDIES):
        values = rng.normal(rng.normal(0, bias, (instances, algorithms, 1)), 1, (instances, algorithms, runs))
        counts.update(claims(values, bias) + (anova_claims(values) if bias else []))
    assert max(counts.values(), default=0) <= stats.binom.isf(0.005, STUDIES, ALPHA), counts


def test_a_true_difference_is_still_found():
    values = np.random.default_rng(1).normal([[-3], [3]], 1, (7, 2, 6))
    assert {*claims(values, 1), *anova_claims(values)} == {
        "pairs p_holm", "omnibus Friedman", "instances-won sign_p_holm", "instances-won taillard_p_holm",
        "targets p_holm", "conclusion", "anova", "tukey",
    }  # fmt: skip


def test_few_instances_give_only_what_holds_on_each():
    said = conclude(ranked(np.random.default_rng(1).normal([[-3], [3]], 1, (3, 2, 6))))
    assert said[:2] == [
        "Too few instances for a conclusion across instances: it takes at least 6.",
        "On each of these 3, a wins its test by objective value against b.",
    ]


def fronts(rng, shifts):
    """A ranking of 8 runs each, whose fronts lie [instance, algorithm] behind a line."""
    names, line = "abc"[: shifts.shape[1]], np.array([[0, 9], [3, 6], [6, 3], [9, 0]])
    cases = [
        Case(str(at), Subject("", [], ["x", "y"], [False, False]), [
            Sample(name, rng.normal(line + shift, 0.3), {})
            for name, shift in zip(names, row, strict=True) for _ in range(8)
        ])
        for at, row in enumerate(shifts)
    ]  # fmt: skip
    yardstick = Yardstick().fitted(cases, None)
    return Ranking([Scores(case, yardstick) for case in cases], list(names), "hypervolume", ALPHA)


def winners(ranking):
    """On each instance, those who win a region."""
    return [
        {each.winner for pair in ranking.pairs for each in regions(ranking, scores, *pair)} - {""}
        for scores in ranking.scores
    ]


@pytest.mark.parametrize("shape", [(1, 3), (4, 2)])
def test_equal_algorithms_seldom_win_a_region(shape):
    rng = np.random.default_rng(1)
    found = sum(any(winners(fronts(rng, np.zeros(shape)))) for _ in range(STUDIES))
    assert found <= stats.binom.isf(0.005, STUDIES, ALPHA)


def test_a_region_is_won_on_its_instance_alone():
    rng = np.random.default_rng(1)
    assert "a is better than b everywhere" in " ".join(conclude(fronts(rng, np.array([[0, 2]]))))
    equal_on_average = fronts(rng, np.array([[0, 2], [2, 0]]))
    assert winners(equal_on_average) == [{"a"}, {"b"}]
    assert "Along the front" not in " ".join(conclude(equal_on_average))
