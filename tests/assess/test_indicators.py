import itertools
import math

import numpy as np
import pytest
from pytest import approx

from moaco_assess.attaining import attained, surface
from moaco_assess.indicators import Scores
from moaco_assess.plan import Subject
from moaco_assess.study import Case, Sample
from moaco_assess.yardstick import Yardstick
from moaco_core import InputError
from tests.assess.studies import column, report_on
from tests.support import as_tuples, pareto


def scores_of(fronts, width=2):
    samples = [Sample("a", np.array(front, float).reshape(-1, width)) for front in fronts]
    case = Case("case", Subject("", [], list("xyz")[:width], [False] * width), samples)
    return Scores(case, Yardstick().fitted([case], None))


def test_indicators_worked_by_hand(tmp_path):
    # Scaled, a is (0, 1), (.25, .25), (1, 0), and b is (.5, .5).
    written = report_on(tmp_path, {"a": [[(1, 5), (2, 2), (5, 1)]], "b": [[(3, 3)]]})
    whole = 0.25 * 0.1 + 0.75 * 0.85 + 0.1 * 1.1
    assert column(written, "runs", "hypervolume") == approx([1, 0.6 * 0.6 / whole])
    assert column(written, "runs", "epsilon_add") == approx([0, 0.5])
    assert column(written, "runs", "epsilon_mult") == approx([1, 3])
    assert column(written, "runs", "igd_plus") == approx([0, (0.5 + math.hypot(0.25, 0.25) + 0.5) / 3])
    assert column(written, "runs", "dominance_rank") == [1, 2]
    assert column(written, "binary", "epsilon_add") == approx([-0.25, 0.5])
    assert column(written, "binary", "epsilon_mult") == approx([2 / 3, 3])
    assert column(written, "binary", "better") == [1, 0]


def test_a_given_reference_front_widens_the_scale(tmp_path):
    written = report_on(tmp_path, {"a": [[(2, 4), (4, 2)]]}, reference=[(1, 1)])
    assert column(written, "runs", "epsilon_mult") == approx([4])
    assert column(written, "runs", "igd_plus") == approx([math.hypot(1 / 3, 1)])


def test_mixed_directions(tmp_path):
    fronts = {"a": [[(1, 1), (2, 2), (3, 3)]]}
    assert column(
        report_on(tmp_path, fronts, maximise="2", reference_point="4,0"), "runs", "hypervolume"
    ) == [6]


def test_a_reference_point_that_nothing_beats_draws_a_warning(tmp_path):
    assert (
        "beats the reference point" in report_on(tmp_path, {"a": [[(1, 1)]]}, reference_point=(0, 0)).notes[0]
    )


@pytest.mark.parametrize(
    "indicator", ["hypervolume", "epsilon_add", "epsilon_mult", "igd_plus", "dominance_rank"]
)
def test_a_copy_with_one_point_improved_wins(tmp_path, indicator):
    fronts = {"plain": [[(2, 9), (5, 5), (9, 2)]], "improved": [[(1, 9), (5, 5), (9, 2)]]}
    written = report_on(tmp_path, fronts, indicator=indicator)
    assert (written.ranking, column(written, "ranking", "rank")) == (["improved", "plain"], [1, 2])


def test_one_point_has_no_range():
    values = scores_of([[(3, 3)], [(3, 3)]]).values
    assert [values[name][0] for name in ("hypervolume", "epsilon_add", "igd_plus")] == [1, 0, 0]


def test_an_empty_front_scores_worst():
    scores = scores_of([[], [(1, 2)], [(9, 9)]])
    for name in scores.values:
        assert scores.losses(name)[0] > scores.losses(name)[1:].max(), name


def test_nan_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"0\.txt.*2"):
        report_on(tmp_path, {"a": [[(1, 2), (math.nan, 1)]]})


def test_multiplicative_epsilon_needs_positive_values(tmp_path):
    fronts = {"a": [[(0, 2)]], "b": [[(-1, 3)]]}
    assert np.isnan(column(report_on(tmp_path, fronts), "runs", "epsilon_mult")).all()
    with pytest.raises(InputError, match="epsilon_add"):
        report_on(tmp_path, fronts, indicator="epsilon_mult")


@pytest.mark.parametrize("width", [1, 2, 3])
def test_better_against_plain_comparison(width):
    fronts = np.random.default_rng(width).integers(0, 4, (25, 3, width))

    def covers(ours, theirs):
        return all(any((p <= q).all() for p in ours) for q in theirs)

    expected = [[covers(a, b) and not covers(b, a) for b in fronts] for a in fronts]
    assert scores_of(fronts, width).better.tolist() == expected


@pytest.mark.parametrize("runs", [1, 2, 5, 8])
def test_attainment_against_counting(runs):
    fronts = [np.array(pareto(f), float) for f in np.random.default_rng(runs).integers(0, 9, (runs, 4, 2))]
    fronts.append(np.empty((0, 2)))
    grid = list(itertools.product(range(9), repeat=2))
    counts = np.array([sum((front <= point).all(axis=1).any() for front in fronts) for point in grid])
    assert attained(fronts, np.arange(9), np.arange(9)).T.ravel() == approx(counts / len(fronts))
    for needed in range(1, runs + 1):
        found = surface(fronts, (needed - 0.5) / len(fronts))
        assert as_tuples(found) == pareto(np.array(grid)[counts >= needed])
    assert not len(surface(fronts, 1))
