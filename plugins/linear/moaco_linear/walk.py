"""Local search with row weighting, for one cost and rows of any kind.

It flips variables that save cost until it is below the best so far, then mends the rows that this
broke. A row's penalty grows while it stays broken, which drives the search out of local optima.
"""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Index, below, helper, inline, kernel
from moaco_linear.rows import ROUNDING, Model, Rows, excess, length, relief, shift

SAMPLE = 128
"""The most variables that are scored for one flip."""


class Bag(NamedTuple):
    """A set of numbers that can be changed and sampled in constant time."""

    items: Array
    places: Array  # -1 outside the set
    size: Array  # int64 [1]


class Walker(NamedTuple):
    solution: Array
    cost: Array
    sums: Array
    penalties: Array
    flipped: Array  # the step of each variable's last flip
    broken: Bag  # rows
    saving: Bag  # variables whose flip lowers the cost
    work: Array  # int64 [1]: the entries read so far


def walk(rows: Rows, cost: Array, start: Array, work: int, stream: Array, halt: Array) -> Array:
    """The best feasible solution met while reading `work` entries; `start` if there was none."""
    solution, sums, magnitude = start.astype(np.int32), rows.sums(start), np.abs(cost).sum()
    cost = cost * (len(cost) / magnitude if magnitude else 1)
    broken, saving = _bag((sums < rows.low) | (sums > rows.high)), _bag(cost * (1 - 2 * solution) < 0)
    flipped, best = np.full(len(cost), -9), solution.copy()
    walker = Walker(solution, cost, sums, rows.model.units.copy(), flipped, broken, saving, np.zeros(1, int))
    _walk(rows.model, walker, best, work, stream, halt)
    return best


def _bag(inside: Array) -> Bag:
    places = np.where(inside, inside.cumsum() - 1, -1)
    return Bag(np.argsort(~inside, kind="stable"), places, np.array([inside.sum()]))


@inline
def _put(bag: Bag, item: Index, inside: bool) -> None:
    place = bag.places[item]
    if inside and place < 0:
        bag.items[bag.size[0]], bag.places[item] = item, bag.size[0]
        bag.size[0] += 1
    elif place >= 0 and not inside:
        bag.size[0] -= 1
        last = bag.items[place] = bag.items[bag.size[0]]
        bag.places[last] = place
        bag.places[item] = -1


@helper
def _flip(model: Model, walker: Walker, variable: int, step: int) -> float:
    """Returns the change of cost."""
    columns, sign = model.columns, 1 - 2 * walker.solution[variable]
    walker.solution[variable] += sign
    walker.flipped[variable] = step
    shift(model, walker.sums, variable, sign)
    for entry in range(columns.starts[variable], columns.starts[variable + 1]):
        row = columns.places[entry]
        _put(walker.broken, row, excess(model, row, walker.sums[row]) > 0)
    _put(walker.saving, variable, sign * walker.cost[variable] > 0)
    return sign * walker.cost[variable]


@inline
def _merit(model: Model, walker: Walker, variable: int, saves: bool) -> float:
    """The relief for each unit of cost spent or saved; a flip that does harm had better be cheap."""
    sign = 1 - 2 * walker.solution[variable]
    gain, change = relief(model, walker.sums, walker.penalties, variable, sign), sign * walker.cost[variable]
    walker.work[0] += length(model.columns, variable) + 2
    if saves:
        return gain / -change
    price = max(change, 0.0) + 1e-3
    return gain / price if gain > 0 else gain * price


@helper
def _choose(model: Model, walker: Walker, row: int, tabu: int, stream: Array) -> int:
    """The best flip for a broken row, or with row -1 of those that save. Of equals, the oldest."""
    saves, rows = row < 0, model.rows
    first, count = (0, walker.saving.size[0]) if saves else (int(rows.starts[row]), length(rows, row))
    short = not saves and walker.sums[row] < model.low[row]
    best, most, scored, at = -1, -np.inf, 0, below(stream, count)
    for _ in range(count):
        at = at + 1 if at + 1 < count else 0
        variable = walker.saving.items[at] if saves else int(rows.places[first + at])
        if saves or ((rows.values[first + at] > 0) != (walker.solution[variable] > 0)) == short:
            merit = -np.inf if walker.flipped[variable] >= tabu else _merit(model, walker, variable, saves)
            if (
                best < 0
                or merit > most
                or (merit == most and walker.flipped[variable] < walker.flipped[best])
            ):
                best, most = variable, merit
            scored += 1
            if scored == SAMPLE:
                break
    walker.work[0] += 8 + (scored if scored == SAMPLE else count)
    return best


@kernel
def _walk(model: Model, walker: Walker, best: Array, work: int, stream: Array, halt: Array) -> None:
    broken, cost, record, step = walker.broken, 0.0, np.inf, 0
    while walker.work[0] < work and not halt[0]:
        if not broken.size[0] and cost < record:
            record = cost - ROUNDING * len(best)
            for variable in range(len(best)):
                best[variable] = walker.solution[variable]
        row = -1 if cost >= record else broken.items[below(stream, broken.size[0])]
        variable = _choose(model, walker, row, step - 2 - below(stream, 4), stream)
        if variable < 0:  # The cost is the least there is, or a row cannot be met.
            return
        cost += _flip(model, walker, variable, step)
        step += 1
        if row >= 0:
            for other in broken.items[: broken.size[0]]:
                walker.penalties[other] += model.units[other]
            walker.work[0] += broken.size[0]
