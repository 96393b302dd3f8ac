"""Tests of keys over several instances, in which each instance counts once.

An effect differs from instance to instance, and is judged against that variation, not that of the runs.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np
from scipy import stats

from moaco_assess.significance import SHUFFLES
from moaco_core import Array

MAX_ENUMERATED = 13


def effects(means: Array, keys: Sequence[int]) -> Array:
    """From [instance, level of each key...], a key's effect or an interaction as [instance, cell]."""
    table = means.mean(axis=tuple(1 + key for key in range(means.ndim - 1) if key not in keys))
    for axis in range(1, table.ndim):
        table = table - table.mean(axis=axis, keepdims=True)
    return table.reshape(len(table), -1)


def _error(table: Array, freedom: int) -> float:
    """The mean square of the effect's interaction with the instances."""
    return float(np.square(table - table.mean(axis=0)).sum()) / freedom / (len(table) - 1)


def repeated_measures(table: Array, freedom: int) -> dict[str, float]:
    """F and partial eta squared, with a p from flipping the sign of each instance's effect.

    F's own p needs normal effects, and scaling by instance leaves them far from that.
    """
    instances, squares = len(table), float(np.square(table).sum())
    explained, rest = instances * float(np.square(table.mean(axis=0)).sum()), _error(table, freedom)
    if squares < 1e-20:
        return {"F": 0.0, "p": 1.0, "effect": 0.0}
    flipped = np.square(_signs(instances) @ table).sum(axis=1)
    return {
        "F": explained / freedom / rest if rest > 1e-20 * squares else math.inf,
        "p": float((flipped >= flipped[0] * (1 - 1e-9)).mean()),
        "effect": explained / squares,
    }


def margin(table: Array, pairs: Sequence[Sequence[int]], alpha: float) -> float:
    """Tukey's margin for a key's levels, widened to what flipped signs reach for these pairs of them."""
    instances, levels = table.shape
    critical = studentized(alpha, levels, (levels - 1) * (instances - 1))
    gaps = np.column_stack([table[:, first] - table[:, second] for first, second in pairs])
    flipped = np.sort(abs(_signs(instances) @ gaps), axis=0)[::-1] / instances
    reached = flipped[int(len(flipped) * alpha / math.comb(levels, 2))].max() * (1 + 1e-9)
    return max(critical * math.sqrt(_error(table, levels - 1) / instances), float(reached))


@functools.lru_cache(16)
def studentized(alpha: float, levels: int, freedom: int) -> float:
    return float(stats.studentized_range.isf(alpha, levels, freedom))


@functools.lru_cache(1)
def _signs(count: int) -> Array:
    """Every pattern of signs, or a fixed sample of them. The first changes nothing."""
    if count <= MAX_ENUMERATED:
        return 1.0 - 2 * (np.arange(2**count)[:, None] >> np.arange(count) & 1)
    return np.vstack([np.ones(count), np.random.default_rng(0).choice([-1.0, 1.0], (SHUFFLES, count))])
