"""Tries every set of flips within a price. On a small core it beats HiGHS, and it has no tolerances."""

import numpy as np

from moaco_core import Array
from moaco_core.kernels import kernel
from moaco_linear.highs import Answer
from moaco_linear.rows import Model, Rows, length, shift


def enumerate_core(rows: Rows, cost: Array, reduced: Array, free: Array, gap: float, work: int) -> Answer:
    """The best feasible solution whose `free` variables defy their reduced costs by `gap` at most."""
    free = free[np.argsort(np.abs(reduced[free]), kind="stable")]
    solution, best = (reduced < 0).astype(np.int32), np.zeros(len(free), np.bool_)
    core, signs = rows.among(free, solution), 1 - 2 * solution[free]
    sums = core.sums(solution[free])
    broken = int(((sums < core.low) | (sums > core.high)).sum())
    given = signs, np.abs(reduced[free]), cost[free] * signs
    found, finished = _enumerate(core.model, sums, broken, *given, gap, work, best)
    solution[free[best]] ^= 1
    return Answer(solution if found else None, finished)


@kernel
def _enumerate(
    model: Model, sums: Array, broken: int, signs: Array, prices: Array, changes: Array,
    gap: float, work: int, best: Array,
) -> tuple[bool, bool]:  # fmt: skip
    """Mark the best set in `best`. Returns whether there was one, and whether `work` sufficed."""
    count = len(prices)
    path, spent, costs = np.empty(count, np.int64), np.zeros(count + 1), np.zeros(count + 1)
    depth, flip, record = 0, 0, np.inf if broken else 0.0
    while work > 0:
        if flip < count and spent[depth] + prices[flip] <= gap:
            path[depth], depth = flip, depth + 1
            spent[depth], costs[depth] = spent[depth - 1] + prices[flip], costs[depth - 1] + changes[flip]
            broken += shift(model, sums, flip, signs[flip])
            work -= 1 + length(model.columns, flip)
            if not broken and costs[depth] < record:
                record, best[:] = costs[depth], False
                for taken in path[:depth]:
                    best[taken] = True
        elif depth:
            depth -= 1
            flip = path[depth]
            broken += shift(model, sums, flip, -signs[flip])
        else:
            break
        flip += 1
    return record < np.inf, work > 0
