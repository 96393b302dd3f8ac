"""Two-sided tests and their effect sizes. Samples are losses: less is better, and infinity is allowed."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from moaco_core import Array
from moaco_core.experiments import sign_test

SHUFFLES = 9999
MAX_SHUFFLED = 150
"""Up to this many ranks, a p comes from shuffling them; beyond, its approximation is good."""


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
    ranks, lead = (2 * stats.rankdata(abs(untied))).astype(int), float(np.sign(gains).mean())
    won, lost = ranks[untied > 0].sum(), ranks[untied < 0].sum()
    if (won - lost) * lead <= 0:  # One wins more often and the other by more, so neither is the better.
        return Outcome(1.0, (lead + 1) / 2, least)
    if len(ranks) > MAX_SHUFFLED:
        return Outcome(float(stats.wilcoxon(untied, method="asymptotic").pvalue), (lead + 1) / 2, least)
    chances = np.zeros(won + lost + 1)  # Of each sum of doubled ranks. scipy's table allows no ties.
    chances[0] = 1
    for rank in ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    return Outcome(min(2 * float(chances[: min(won, lost) + 1].sum()), 1), (lead + 1) / 2, least)


def kruskal_wallis(samples: Sequence[Array]) -> Outcome:
    """The effect is epsilon squared: the share of the ranks' variance between the samples."""
    ranks = stats.rankdata(np.concatenate(samples))
    if np.ptp(ranks) == 0:
        return Outcome(1.0, 0.0)
    sizes = tuple(map(len, samples))
    test = stats.kruskal(*np.split(ranks, np.cumsum(sizes)[:-1]))
    p = float(test.pvalue)
    if len(ranks) <= MAX_SHUFFLED:
        p = _tail(_dealt_spreads(tuple(np.sort(ranks)), sizes), _spread(ranks, sizes), p)
    return Outcome(p, float(test.statistic) / (len(ranks) - 1))


def friedman(blocks: Array) -> Outcome:
    """On [block, algorithm]. The effect is Kendall's W: how far the blocks agree."""
    ranks = stats.rankdata(blocks, axis=1)
    if np.ptp(ranks) == 0:
        return Outcome(1.0, 0.0)
    if ranks.shape[1] == 2:  # Then it is the sign test, and scipy takes no fewer than three.
        wins, losses = int((ranks[:, 0] == 1).sum()), int((ranks[:, 0] == 2).sum())
        return Outcome(sign_test(wins, losses), (wins - losses) ** 2 / (wins + losses) / len(ranks))
    test = stats.friedmanchisquare(*ranks.T)
    p = float(test.pvalue)
    if ranks.size <= MAX_SHUFFLED:
        shuffled = np.random.default_rng(0).permuted(np.tile(ranks, (SHUFFLES, 1, 1)), axis=2)
        p = _tail(np.square(shuffled.sum(axis=1)).sum(axis=1), np.square(ranks.sum(axis=0)).sum(), p)
    return Outcome(p, float(test.statistic) / len(ranks) / (ranks.shape[1] - 1))


def fisher(wins: int, trials: int, other_wins: int, other_trials: int) -> float:
    """Fisher's exact test of two rates, from independent trials."""
    return float(stats.fisher_exact([[wins, trials - wins], [other_wins, other_trials - other_wins]]).pvalue)


def holm(ps: Sequence[float]) -> list[float]:
    """Holm's correction, which bounds the chance of any false claim among these tests."""
    # statsmodels collects garbage on each call, which a report on many instances cannot afford.
    order, corrected = np.argsort(ps), np.empty(len(ps))
    corrected[order] = np.maximum.accumulate(np.sort(ps) * np.arange(len(ps), 0, -1))
    return corrected.clip(max=1).tolist()


def runs_needed(tests: int, alpha: float) -> int:
    """The fewest runs on one instance with which a clean sweep would survive the correction."""
    return next(runs for runs in itertools.count(1) if 2 * tests <= alpha * math.comb(2 * runs, runs))


def instances_needed(tests: int, alpha: float) -> int:
    return math.ceil(math.log2(2 * tests / alpha))


def _spread(ranks: Array, sizes: tuple[int, ...]) -> Array:
    """What Kruskal and Wallis's statistic grows with, along the last axis."""
    return (np.add.reduceat(ranks, np.cumsum([0, *sizes[:-1]]), axis=-1) ** 2 / sizes).sum(axis=-1)


@functools.lru_cache(64)
def _dealt_spreads(ranks: tuple[float, ...], sizes: tuple[int, ...]) -> Array:
    return _spread(np.random.default_rng(0).permuted(np.tile(ranks, (SHUFFLES, 1)), axis=1), sizes)


def _tail(shuffled: Array, observed: Array, approximation: float) -> float:
    """The share of shuffles that are as extreme. Where none is, only the approximation can say how rare."""
    p = (1 + (extreme := int((shuffled >= observed - 1e-9).sum()))) / (1 + SHUFFLES)
    return p if extreme else min(p, approximation)
