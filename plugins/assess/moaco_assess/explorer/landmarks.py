"""The rows of a front that deserve a first look. All take each objective's shortfall, from 0 to 1."""

import numpy as np

from moaco_core import Array

WEIGHTINGS = 200
MAX_KNEES = 3


def extremes(shortfalls: Array) -> list[int]:
    """The best row of each objective; of several, the best in the others."""
    totals = shortfalls.sum(axis=1)
    return [int(np.where(column == 0, totals, np.inf).argmin()) for column in shortfalls.T]


def knees(shortfalls: Array) -> list[int]:
    """Where the front bulges most, and any corner that is best for a tenth of all weighted sums."""
    totals, columns = shortfalls.sum(axis=1), np.ascontiguousarray(shortfalls.T)
    weights = np.random.default_rng(0).dirichlet(np.ones(len(columns)), WEIGHTINGS)
    wins = np.bincount([(weight @ columns).argmin() for weight in weights])
    corners = sorted(np.flatnonzero(wins >= WEIGHTINGS / 10).tolist(), key=lambda row: -wins[row])
    flat = totals[extremes(shortfalls)].min() - 0.01
    return [row for row in dict.fromkeys([int(totals.argmin()), *corners]) if totals[row] < flat][:MAX_KNEES]


def by_interest(count: int, first: list[int]) -> Array:
    """All rows: `first`, and then the others so that any number of them is spread along the front."""
    places = np.arange(count) * (5**0.5 - 1) / 2 % 1
    places[first[::-1]] = -1 - np.arange(len(first))
    return places.argsort()
