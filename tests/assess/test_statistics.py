import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.multitest import multipletests

from moaco_assess import significance
from moaco_assess.evidence import evidence
from moaco_assess.factors import Anova, Unfit
from moaco_assess.indicators import Scores
from moaco_assess.plan import Subject
from moaco_assess.ranking import Ranking
from moaco_assess.study import Case, Sample
from moaco_assess.yardstick import Yardstick
from tests.assess.studies import column, report_on


def runs(*values):
    return [[(value,)] for value in values]


def test_two_sample_tests_by_hand():
    # Of the 20 ways to deal six ranks, two are this lopsided; and four of 32 sign patterns.
    assert significance.rank_sum(np.array([1, 2, 3]), np.array([4, 5, np.inf]))[:2] == approx((0.1, 1))
    assert significance.signed_rank(np.array([-1, 2, 3, 4, 5]))[:2] == approx((4 / 32, 0.8))
    # With all sizes tied it is the sign test: 1 + 10 patterns at each end of 1024.
    assert significance.signed_rank(np.array([1] * 9 + [-1])).p == approx(22 / 1024)
    assert significance.fisher(3, 3, 0, 3) == approx(0.1)
    assert significance.holm([0.01, 0.04, 0.03]) == approx([0.03, 0.06, 0.06])


def test_holm_against_statsmodels():
    ps = (np.random.default_rng(0).random(30) ** 6).round(3)
    assert significance.holm(ps) == approx(multipletests(ps, method="holm")[1])


def test_omnibus_tests_by_hand():
    # Six of the 1680 ways to deal nine ranks are this lopsided; and three blocks repeat the first 1 in 6^3.
    assert significance.kruskal_wallis(np.arange(9).reshape(3, 3))[:2] == approx((6 / 1680, 0.9), abs=0.002)
    assert significance.friedman(np.array([[1, 2, 3]] * 4))[:2] == approx((1 / 216, 1), abs=0.002)
    assert significance.kruskal_wallis(np.arange(6).reshape(2, 3)).p == approx(0.1, abs=0.01)
    assert significance.friedman(np.array([[1, 1, 3]] * 3)).p == approx(1 / 9, abs=0.01)


def test_the_signed_rank_test_against_scipy():
    gains = np.random.default_rng(1).normal(0.5, 1, 20)
    assert significance.signed_rank(gains).p == approx(stats.wilcoxon(gains, method="exact").pvalue)


def test_many_small_wins_against_fewer_large_ones_name_no_winner():
    assert significance.signed_rank(np.array([1] * 51 + [-9] * 49)).p == 1


def test_anova_over_instances_by_hand():
    # The gaps between the levels are 1 to 6: F is the paired t squared, and 2 of 64 patterns are as extreme.
    gaps = np.arange(1.0, 7)
    response = np.column_stack([10 * gaps, 11 * gaps]).ravel()
    anova = Anova(response, {"k": np.tile(["x", "y"], 6)}, np.repeat(range(6), 2))
    assert (anova.terms["k"]["F"], anova.terms["k"]["p"]) == approx((3.5**2 / (3.5 / 6), 2 / 64))
    (row,) = anova.tables()[2].rows  # The next most extreme pattern sums to 21 - 2.
    assert (row["difference"], row["high"]) == approx((-3.5, -3.5 + 19 / 6))
    assert anova.sentences() == ["Analysis of variance finds an effect of k."]


def test_anova_by_hand():
    # Cell means 2, 4, 6, 12, each of two runs 2 apart: sums of squares 72, 32 and 8, and 8 on 4 residual.
    factors = {"a": np.repeat(["x", "y"], 4), "b": np.tile(np.repeat(["u", "v"], 2), 2)}
    anova = Anova(np.array([1.0, 3, 3, 5, 5, 7, 11, 13]), factors, np.zeros(8, int))
    assert {name: term["F"] for name, term in anova.terms.items()} == approx(
        {"a": 36, "b": 16, "a with b": 4}
    )
    assert anova.terms["a"]["effect"] == approx(72 / 80)
    row = anova.tables()[2].rows[0]  # For two levels Tukey's interval is Student's, and t(4) is 2.776.
    assert (row["low"], row["high"]) == approx((-6 - 2.776, -6 + 2.776), abs=1e-3)


def test_tukey_against_scipy_and_a_broken_assumption():
    groups = np.random.default_rng(1).normal(0, [[1], [1], [30]], (3, 20))
    anova = Anova(groups.ravel(), {"k": np.repeat(list("abc"), 20)}, np.zeros(60, int))
    low = stats.tukey_hsd(*groups).confidence_interval().low
    assert [row["low"] for row in anova.tables()[2].rows] == approx(low[np.triu_indices(3, 1)])
    assert "equal variances" in anova.sentences()[1]


@pytest.mark.parametrize(
    ("values", "reason"), [([1, 1, 2, 2], "do not vary"), ([1, 2, 3, np.inf], "feasible")]
)
def test_anova_declines(values, reason):
    with pytest.raises(Unfit, match=reason):
        Anova(np.array(values, float), {"k": np.array(list("aabb"))}, np.zeros(4, int))


@pytest.mark.parametrize(
    ("algorithms", "said"),
    [
        ({"a": runs(1, 2, 3), "b": runs(4, 5, 6)}, "Too few runs for a conclusion: it takes at least 4"),
        ({"a": runs(5, 6, 7, 8), "b": runs(1, 2, 3, 4)}, "b is the best"),
        ({"a": runs(1, 3, 5, 7), "b": runs(2, 4, 6, 8)}, "No clear winner"),
        ({"a": runs(1, 1, 1, 1), "b": runs(1, 1, 1, 1)}, "The algorithms tie"),
        ({"a": runs(1, 2)}, "Only a has runs"),
        (
            {"a": runs(1, 3, 5, 7, 9), "b": runs(2, 4, 6, 8, 10), "c": runs(11, 12, 13, 14, 15)},
            "a leads by objective value, but is not significantly better than b.",
        ),
    ],
)
def test_conclusions(tmp_path, algorithms, said):
    assert report_on(tmp_path, algorithms).conclusion[0].startswith(said)


def test_win_rate_counts_pairs_of_runs(tmp_path):
    written = report_on(tmp_path, {"a": runs(1, 4), "b": runs(2, 4, 5)}, maximise="all")
    assert (written.ranking, column(written, "ranking", "win_rate")) == (["b", "a"], approx([0.75, 0.25]))


def test_instances_weigh_the_same_whatever_their_scale():
    def case(scale, winner, loser):
        values = [(winner, 1), (winner, 2), (winner, 3), (winner, 4), *((loser, v) for v in (5, 6, 7, 8))]
        record = {"budget": {"target": [4 * scale]}}
        samples = [Sample(name, np.array([[value * scale]], float), record) for name, value in values]
        return Case(str(scale), Subject("", [], ["cost"], [False]), samples)

    cases = [*(case(scale, "a", "b") for scale in range(1, 8)), case(10**9, "b", "a")]
    yardstick = Yardstick().fitted(cases, None)
    ranking = Ranking([Scores(each, yardstick) for each in cases], ["b", "a"], "value", 0.1)
    tables = {table.name: table.rows for table in evidence(ranking)}
    assert (ranking.win_rates["a"], ranking.beaten_by("a")) == (7 / 8, ["b"])
    (row,) = tables["instances-won"]
    assert (row["won"], row["lost"], row["sign_p"]) == (7, 1, approx(18 / 256))
    assert row["taillard_p"] == approx(18 / 256)
    assert tables["targets"][0]["first_rate"] == 7 / 8
