"""Where along a two-objective front one algorithm attains more than another."""

from typing import NamedTuple

import numpy as np

from moaco_assess.indicators import Scores
from moaco_assess.ranking import Ranking
from moaco_assess.significance import holm, rank_sum
from moaco_core import Array

PLACES = (
    "at the best {0}",
    "towards the best {0}",
    "in the middle",
    "towards the best {1}",
    "at the best {1}",
)


class Region(NamedTuple):
    place: str
    effect: float
    corrected: float
    winner: str


def regions(ranking: Ranking, scores: Scores, first: str, second: str) -> list[Region]:
    """On one instance. The correction counts every place, pair and instance of the study."""
    case, families = scores.case, ranking.tests * len(ranking.scores)
    if case.dimension != 2 or len(scores.reference) < 2 or not (case.rows(first) and case.rows(second)):
        return []
    ours, theirs = (np.array([_reach(scores, row) for row in case.rows(name)]) for name in (first, second))
    outcomes = [rank_sum(a, b) for a, b in zip(ours.T, theirs.T, strict=True)]
    found = []
    for place, outcome, p in zip(PLACES, outcomes, holm([each.p for each in outcomes]), strict=True):
        corrected = min(p * families, 1)
        winner = "" if corrected > ranking.alpha else first if outcome.effect > 0.5 else second
        found.append(Region(place.format(*case.subject.objectives), outcome.effect, corrected, winner))
    return found


def _reach(scores: Scores, row: int) -> Array:
    """A run's two ends, and between them where its attainment surface cuts three diagonals."""
    points, ends = scores.scaled(scores.costs[row]), scores.scaled(scores.reference[[0, -1]])
    first, last = ends[:, 0] - ends[:, 1]
    offsets = np.linspace(first, last, len(PLACES))[1:-1]
    cuts = np.maximum(points[:, :1] - offsets, points[:, 1:])
    return np.column_stack([points[:, 0], cuts, points[:, 1]]).min(axis=0, initial=np.inf)
