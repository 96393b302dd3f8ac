"""Orders the algorithms by one indicator, and tests each pair."""

import functools
import itertools
import math
from typing import NamedTuple

import attrs
import numpy as np
from scipy import stats

from moaco_assess.indicators import Scores
from moaco_assess.significance import Outcome, holm, rank_sum, signed_rank
from moaco_core import Array

MAX_TESTED = 20
"""Pairs are tested among this many leaders; the correction still counts every pair."""


class Duel(NamedTuple):
    """A test of two algorithms. Its effect is above a half if `first` did better."""

    first: str
    second: str
    outcome: Outcome
    corrected: float
    winner: str


@attrs.define(slots=False, eq=False)
class Ranking:
    scores: list[Scores]
    algorithms: list[str]
    indicator: str
    alpha: float

    def __attrs_post_init__(self) -> None:
        self.ranks = [self._ranks(each) for each in self.scores]
        """For each instance, by algorithm, where its runs stand among all: 0 is best and 1 worst."""
        self.win_rates = {name: self._win_rate(name) for name in self.algorithms}
        self.order = sorted(self.algorithms, key=lambda name: -self.win_rates[name])
        self.pairs = list(itertools.combinations(self.order[:MAX_TESTED], 2))
        self.tests = math.comb(len(self.algorithms), 2)
        """The pairs that a correction must count, even for one pair, if the results picked it."""

    @functools.cached_property
    def by_instance(self) -> list[list[Duel]]:
        return [
            self._decide(
                {(a, b): rank_sum(ranks[a], ranks[b]) for a, b in self.pairs if a in ranks and b in ranks},
                math.comb(len(ranks), 2),
            )
            for ranks in self.ranks
        ]

    @functools.cached_property
    def overall(self) -> list[Duel]:
        """Each of several instances counts once, for runs on one instance share its bias."""
        if len(self.scores) == 1:
            return self.by_instance[0]
        outcomes = {}
        for a, b in self.pairs:
            if gains := [
                ranks[b].mean() - ranks[a].mean() for ranks in self.ranks if a in ranks and b in ranks
            ]:
                outcomes[a, b] = signed_rank(np.round(gains, 12))
        return self._decide(outcomes, self.tests)

    def duels_of(self, first: str, second: str) -> list[Duel]:
        """The pair's test on each instance that both ran on."""
        return [duel for duels in self.by_instance for duel in duels if duel[:2] == (first, second)]

    def beaten_by(self, name: str) -> list[str]:
        """The algorithms that this one is significantly better than."""
        return [
            duel.second if duel.first == name else duel.first for duel in self.overall if duel.winner == name
        ]

    def _ranks(self, scores: Scores) -> dict[str, Array]:
        ranks = stats.rankdata(scores.losses(self.indicator))
        shares = (ranks - 0.5) / len(ranks)
        return {name: shares[rows] for name in self.algorithms if (rows := scores.case.rows(name))}

    def _win_rate(self, name: str) -> float:
        """The chance that a run beats a rival's run, with each instance weighing the same."""
        rates = []
        for ranks in self.ranks:
            if name in ranks and len(ranks) > 1:
                runs, total = len(ranks[name]), sum(map(len, ranks.values()))
                rates.append(1 - (ranks[name].mean() * total - runs / 2) / (total - runs))
        return abs(round(float(np.mean(rates)), 12)) if rates else 0.5

    def _decide(self, outcomes: dict[tuple[str, str], Outcome], tests: int) -> list[Duel]:
        corrected = holm([outcome.p for outcome in outcomes.values()] + [1.0] * (tests - len(outcomes)))
        duels = []
        for ((a, b), outcome), p in zip(outcomes.items(), corrected, strict=False):
            winner = "" if p > self.alpha or outcome.effect == 0.5 else a if outcome.effect > 0.5 else b
            duels.append(Duel(a, b, outcome, p, winner))
        return duels
