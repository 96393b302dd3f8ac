"""One number for a group, whose sum over the groups the search lowers.

A maximum over the groups has wide plateaus, and ties each group to all others. So a group pays instead for
the square of its excess over a level just under the maximum. The gap between the two closes with cooling.
"""

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Front, covered, helper, inline, offer, rounded
from moaco_groups.layout import FULL, VIOLATED, Layout, write_row

# The columns of `terms`, which has a row for each objective.
SIGN, WEIGHT, SCALE, SLOPE, LEVEL, WIDTH = range(6)
"""SIGN is 0 for a sum. For a maximum, it turns a cost back into the user's value."""
SMOOTHING = 3.0


@inline
def term(terms: Array, k: int, cost: float) -> float:
    total, sign = terms[k, SLOPE] * cost, terms[k, SIGN]
    if sign:
        over = max(sign * cost - terms[k, LEVEL], 0.0)
        total += sign * terms[k, WEIGHT] * over * over / (2 * terms[k, WIDTH])
    return total


@inline
def score(terms: Array, costs: Array) -> float:
    total = 0.0
    for k in range(len(terms)):
        total += term(terms, k, costs[k])
    return total


@inline
def fuller(load: int, before: int) -> float:
    """A count of groups is a plateau too. The way down is to fill some, and so to empty others."""
    return (min(load, FULL) ** 2 - min(before, FULL) ** 2) / FULL**2


@helper
def _largest(values: Array, k: int, sign: float) -> float:
    most = -np.inf
    for group in range(len(values)):
        most = max(most, sign * values[group, k])
    return most


@helper
def set_levels(terms: Array, values: Array, heat: float, used: float) -> None:
    """Put each level where the groups' slopes add up to the objective's weight, as a maximum's would."""
    for k in range(len(terms)):
        sign = terms[k, SIGN]
        # Groups under the level keep a slight slope, or they would take items anywhere.
        terms[k, SLOPE] = terms[k, WEIGHT] * (min(heat, 1.0) / used if sign else 1.0)
        if sign:
            width = terms[k, WIDTH] = SMOOTHING * terms[k, SCALE] * heat * used
            level = _largest(values, k, sign) - width
            for _ in range(4):
                excess, above = 0.0, 0
                for group in range(len(values)):
                    over = sign * values[group, k] - level
                    excess, above = excess + max(over, 0.0), above + (over > 0)
                level += (excess - width) / max(above, 1)
            terms[k, LEVEL] = level


@helper
def combine(signs: Array, values: Array, point: Array) -> None:
    """The solution's true costs."""
    for k in range(len(signs)):
        total = 0.0
        if signs[k]:
            total = signs[k] * _largest(values, k, signs[k])
        else:
            for group in range(len(values)):
                total += values[group, k]
        point[k] = rounded(total)


@helper
def collect(layout: Layout, signs: Array, known: Front, found: Front, store: Array, point: Array) -> None:
    """Keep the solution in `store` if it is feasible and new, and there is room."""
    if not layout.counts[VIOLATED] and found.size[0] < len(store):
        combine(signs, layout.values, point)
        if not covered(known, point):
            slot = offer(found, point)
            if slot >= 0:
                write_row(layout, store[slot])
