"""Drops points one by one, by a worth that depends only on their neighbours in each objective."""

import numpy as np

from moaco_core import Array
from moaco_core.kernels import helper, kernel


def prune(costs: Array, size: int, by_area: bool) -> Array:
    """The rows left by crowding distance, or by the area that each of two objectives' points adds."""
    if len(costs) <= size:
        return np.arange(len(costs))
    span = np.ptp(costs, axis=0)
    orders = np.ascontiguousarray(np.argsort(costs, axis=0, kind="stable").T)
    return np.flatnonzero(_prune(costs, np.where(span > 0, span, 1), orders, size, by_area))


@helper
def _worth(costs: Array, span: Array, before: Array, after: Array, row: int, by_area: bool) -> float:
    worth = 1.0 if by_area else 0.0
    for k in range(costs.shape[1]):
        if before[k, row] < 0 or after[k, row] < 0:
            return np.inf
        if by_area:
            worth *= costs[after[k, row], k] - costs[row, k]
        else:
            worth += (costs[after[k, row], k] - costs[before[k, row], k]) / span[k]
    return worth


@kernel
def _prune(costs: Array, span: Array, orders: Array, size: int, by_area: bool) -> Array:
    count, objectives = costs.shape
    before, after = np.full((objectives, count), -1), np.full((objectives, count), -1)
    for k in range(objectives):
        for at in range(1, count):
            before[k, orders[k, at]], after[k, orders[k, at - 1]] = orders[k, at - 1], orders[k, at]
    alive, worth = np.ones(count, np.bool_), np.empty(count)
    for row in range(count):
        worth[row] = _worth(costs, span, before, after, row, by_area)
    for _ in range(count - size):
        worst, least = -1, np.inf
        for row in range(count):
            if alive[row] and worth[row] <= least:  # Of equals, the newest goes.
                worst, least = row, worth[row]
        alive[worst] = False
        for k in range(objectives):
            low, high = before[k, worst], after[k, worst]
            if low >= 0:
                after[k, low] = high
            if high >= 0:
                before[k, high] = low
            for row in (low, high):
                if row >= 0:
                    worth[row] = _worth(costs, span, before, after, row, by_area)
    return alive
