"""Two-sided tests and their effect sizes. Samples are losses: less is better, and infinity is allowed."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

from moaco_core import Array


class Outcome(NamedTuple):
    p: float
    effect: float
    least: float = 0.0
    """The smallest p that samples of this size can give."""


def rank_sum(first: Array, second: Array) -> Outcome:
    """Wilcoxon's rank-sum test. The effect is Vargha and Delaney's A: how often `first` wins."""
    least = min(2 / math.comb(len(first) + len(second), len(first)), 1)
    ranks = stats.rankdata(np.concatenate([first, second]))
    if np.ptp(ranks) == 0:
        return Outcome(1.0, 0.5, least)
    test = stats.mannwhitneyu(ranks[len(first) :], ranks[: len(first)])
    # With ties scipy approximates, which on tiny samples can undercut what is possible.
    return Outcome(max(float(test.pvalue), least), float(test.statistic) / len(first) / len(second), least)


def signed_rank(gains: Array) -> Outcome:
    """Wilcoxon's signed-rank test. The effect is the share of pairs won, a tie counting half."""
    least, untied = min(2 * 0.5 ** len(gains), 1), gains[gains != 0]
    if not len(untied):
        return Outcome(1.0, 0.5, least)
    # On few pairs with ties scipy would enumerate, slowly; its exact table then errs on the safe side.
    p = stats.wilcoxon(untied, method="exact" if len(untied) <= 25 else "asymptotic").pvalue
    return Outcome(float(p), float(np.sign(gains).mean() + 1) / 2, least)


def sign_test(wins: int, losses: int) -> float:
    return float(stats.binomtest(wins, wins + losses).pvalue) if wins + losses else 1.0


def kruskal_wallis(samples: Sequence[Array]) -> Outcome:
    """The effect is epsilon squared: the share of the ranks' variance between the samples."""
    ranks = stats.rankdata(np.concatenate(samples))
    if np.ptp(ranks) == 0:
        return Outcome(1.0, 0.0)
    test = stats.kruskal(*np.split(ranks, np.cumsum([len(sample) for sample in samples])[:-1]))
    return Outcome(float(test.pvalue), float(test.statistic) / (len(ranks) - 1))


def friedman(blocks: Array) -> Outcome:
    """On [block, algorithm]. The effect is Kendall's W: how far the blocks agree."""
    ranks = stats.rankdata(blocks, axis=1)
    if np.ptp(ranks) == 0:
        return Outcome(1.0, 0.0)
    if ranks.shape[1] == 2:  # Then it is the sign test, and scipy takes no fewer than three.
        wins, losses = int((ranks[:, 0] == 1).sum()), int((ranks[:, 0] == 2).sum())
        return Outcome(sign_test(wins, losses), (wins - losses) ** 2 / (wins + losses) / len(ranks))
    test = stats.friedmanchisquare(*ranks.T)
    return Outcome(float(test.pvalue), float(test.statistic) / len(ranks) / (ranks.shape[1] - 1))


def taillard(wins: int, trials: int, other_wins: int, other_trials: int) -> float:
    """The one-sided test that the first rate is the higher (Taillard, Waelti and Zuber 2008).

    It is the greatest chance, over every common rate, of so many wins and so few other wins.
    """
    if wins * other_trials <= other_wins * trials:
        return 1.0

    def surprise(rate: float) -> float:  # Convex, so the search finds the one minimum.
        return -stats.binom.logsf(wins - 1, trials, rate) - stats.binom.logcdf(other_wins, other_trials, rate)

    best = optimize.minimize_scalar(surprise, bounds=(0, 1), method="bounded", options={"xatol": 1e-7})
    return math.exp(-best.fun)


def holm(ps: Sequence[float]) -> list[float]:
    """Holm's correction, which bounds the chance of any false claim among these tests."""
    # statsmodels collects garbage on each call, which a report on many instances cannot afford.
    order, corrected = np.argsort(ps), np.empty(len(ps))
    corrected[order] = np.maximum.accumulate(np.sort(ps) * np.arange(len(ps), 0, -1))
    return corrected.clip(max=1).tolist()


def runs_needed(tests: int, instances: int, alpha: float) -> int:
    """The fewest runs with which a clean sweep would survive the correction."""
    runs = 1
    while tests * 2 > alpha * (math.comb(2 * runs, runs) if instances == 1 else 2 ** (runs * instances)):
        runs += 1
    return runs
