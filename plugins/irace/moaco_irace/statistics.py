"""The tests that eliminate. Costs are [instance, candidate]; each test says who stays."""

import math

import numpy as np
from scipy import special, stats

from moaco_core import Array


def scores(costs: Array, test: str) -> Array:
    """What orders the candidates: rank sums, or means."""
    return stats.rankdata(costs, axis=1).sum(axis=0) if test == "F-test" else costs.mean(axis=0)


def survivors(costs: Array, test: str, alpha: float) -> Array:
    if len(costs) < 2:
        return np.ones(costs.shape[1], bool)
    if test != "F-test":
        return adjusted(paired_t(costs), test) >= alpha
    if costs.shape[1] == 2:
        return _duel(costs[:, 0] - costs[:, 1], alpha)
    sums, _, p_value, critical = friedman(costs, alpha)
    return sums - sums.min() <= (critical if p_value < alpha else math.inf)


def friedman(costs: Array, alpha: float) -> tuple[Array, float, float, float]:
    """Rank sums, the statistic, its p-value, and Conover's critical difference."""
    (rows, count), ranks = costs.shape, stats.rankdata(costs, axis=1)
    sums, squares, freedom = ranks.sum(axis=0), (ranks**2).sum(), (rows - 1) * (count - 1)
    spread = squares - rows * count * (count + 1) ** 2 / 4  # This form holds the correction for ties.
    statistic = (count - 1) * ((sums - rows * (count + 1) / 2) ** 2).sum() / spread if spread else 0.0
    critical = special.stdtrit(freedom, 1 - alpha / 2) * math.sqrt(
        2 * (rows * squares - sums @ sums) / freedom
    )
    return sums, statistic, special.chdtrc(count - 1, statistic), critical


def paired_t(costs: Array) -> Array:
    """Each candidate's two-sided p-value against the one with the lowest mean."""
    means, rows = costs.mean(axis=0), len(costs)
    best = means.argmin()
    gaps, constant = costs - costs[:, [best]], np.ptp(costs, axis=0) == 0
    with np.errstate(all="ignore"):
        p_values = 2 * special.stdtr(rows - 1, -abs(gaps.mean(axis=0)) / gaps.std(axis=0, ddof=1) * rows**0.5)
    p_values[constant | constant[best] | (gaps >= 0).all(axis=0)] = 0
    p_values[np.isclose(means, means[best], rtol=1.5e-8, atol=0)] = 1
    return p_values


def adjusted(p_values: Array, test: str) -> Array:
    count = len(p_values)
    if test == "t-test-holm":
        order = p_values.argsort()
        p_values = np.maximum.accumulate(p_values[order] * np.arange(count, 0, -1))[order.argsort()]
    return np.minimum(p_values * (count if test == "t-test-bonferroni" else 1), 1)


def _duel(gaps: Array, alpha: float) -> Array:
    """Wilcoxon's signed-rank test on the first's costs less the second's."""
    if (gaps <= 0).all() or (gaps >= 0).all():
        first_wins = (gaps <= 0).all()
    else:
        unequal = gaps[gaps != 0]
        exact = len(np.unique(abs(unequal))) == len(gaps) < 50
        if (
            stats.wilcoxon(unequal, correction=True, method="exact" if exact else "asymptotic").pvalue
            >= alpha
        ):
            return np.ones(2, bool)
        first_wins = np.median(np.add.outer(unequal, unequal)[np.triu_indices(len(unequal))]) <= 0
    return np.array([first_wins, not first_wins])
