"""Enumerates the cheapest sets of flips from one solution, depth first.

While a row is broken, only flips that bring it nearer are tried. A flip that has been tried is
barred to its later siblings, so each set comes once. The sets' total price is raised pass by pass.
"""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Front, helper, inline, kernel, new_front, offer
from moaco_linear.rows import Model, excess, length, shift

DEPTH = 15
KEPT = 2048
GROWTH = 1.2


class Candidates(NamedTuple):
    """The flips by rising price. A flip's rank is its place here."""

    variables: Array
    signs: Array
    prices: Array
    deltas: Array  # [rank, objective]


class Search(NamedTuple):
    starts: Array  # list 2i holds the ranks that raise row i, 2i + 1 those that lower it, and the last all
    ranks: Array
    sums: Array
    barred: Array  # bool [rank]
    path: Array  # [depth]: the ranks taken
    cursors: Array  # [depth, 3]: the next entry of the list in use, its end, and the height of `bars`
    bars: Array  # a stack of the barred ranks
    spent: Array  # [depth]
    points: Array  # [depth, objective]
    moves: Array  # [slot, 1 + DEPTH]: the variables of each kept neighbour


@kernel
def best_neighbours(
    model: Model, flips: Candidates, sums: Array, point: Array, work: int, halt: Array
) -> tuple[Array, Array]:
    """The nondominated among the feasible sets that `work` reaches: their costs, and their variables."""
    count, objectives = len(flips.prices), len(point)
    starts, ranks = _lists(model, flips, np.zeros(2 * len(sums) + 3, np.int64))
    search = Search(
        starts, ranks, sums, np.zeros(count, np.bool_), np.empty(DEPTH, np.int64),
        np.empty((DEPTH + 1, 3), np.int64), np.empty(count, np.int64), np.zeros(DEPTH + 1),
        np.empty((DEPTH + 1, objectives)), np.empty((KEPT, 1 + DEPTH), np.int32),
    )  # fmt: skip
    front, seen, allowance = new_front(KEPT, objectives), 0.0, flips.prices[0]
    for k in range(objectives):
        search.points[0, k] = point[k]
    while work > 0 and allowance < np.inf and not halt[0]:
        work, refused = _descend(model, flips, search, front, seen, allowance, work)
        seen, allowance = allowance, max(refused, GROWTH * allowance)
    size = front.size[0]
    return front.costs[: size * objectives].reshape(size, objectives), search.moves[front.slots[:size]]


@kernel
def _lists(model: Model, flips: Candidates, starts: Array) -> tuple[Array, Array]:
    """A counting sort of the candidates' entries, which keeps each list in the order of price."""
    columns, everything, ranks = model.columns, len(starts) - 3, np.empty(0, np.int64)
    for filling in range(2):
        for rank, variable in enumerate(flips.variables):
            for entry in range(int(columns.starts[variable]) - 1, int(columns.starts[variable + 1])):
                which = everything
                if entry >= columns.starts[variable]:
                    which = 2 * int(columns.places[entry]) + (flips.signs[rank] * columns.values[entry] < 0)
                if filling:
                    ranks[starts[which + 1]] = rank
                starts[which + 2 - filling] += 1
        if not filling:
            for which in range(1, len(starts)):
                starts[which] += starts[which - 1]
            ranks = np.empty(starts[-1], np.int64)
    return starts, ranks


@inline
def _remedies(model: Model, flips: Candidates, search: Search, depth: int) -> int:
    """The list for a broken row, which one of the flips made must be in; else the list of all."""
    columns = model.columns
    for taken in range(depth - 1, -1, -1):
        variable = flips.variables[search.path[taken]]
        for entry in range(columns.starts[variable], columns.starts[variable + 1]):
            row = columns.places[entry]
            if excess(model, row, search.sums[row]) > 0:
                return 2 * int(row) + (search.sums[row] > model.high[row])
    return 2 * len(search.sums)


@inline
def _keep(flips: Candidates, search: Search, front: Front, depth: int) -> None:
    slot = offer(front, search.points[depth])
    if slot >= 0:
        for taken in range(DEPTH):
            search.moves[slot, 1 + taken] = flips.variables[search.path[taken]] if taken < depth else -1


@helper
def _descend(
    model: Model, flips: Candidates, search: Search, front: Front, seen: float, allowance: float, work: int
) -> tuple[int, float]:
    """Visit the sets within `allowance`. Returns the work left, and the least price that was too high."""
    cursors, everything = search.cursors, 2 * len(search.sums)
    depth, height, broken, refused = 0, 0, 0, np.inf
    cursors[0, 0], cursors[0, 1], cursors[0, 2] = search.starts[everything], search.starts[everything + 1], 0
    while work > 0 and front.size[0] < KEPT:
        at, rank = cursors[depth, 0], -1
        while at < cursors[depth, 1] and depth < DEPTH:
            price = search.spent[depth] + flips.prices[search.ranks[at]]
            if price > allowance:
                refused = min(refused, price)
                break
            at += 1
            if not search.barred[search.ranks[at - 1]]:
                rank = search.ranks[at - 1]
                break
        if rank < 0:
            while height > cursors[depth, 2]:
                height -= 1
                search.barred[search.bars[height]] = False
            if not depth:
                return work, refused
            depth -= 1
            undone = search.path[depth]
            broken += shift(model, search.sums, flips.variables[undone], -flips.signs[undone])
            continue
        cursors[depth, 0], search.path[depth], search.barred[rank], search.bars[height] = at, rank, True, rank
        depth, height = depth + 1, height + 1
        broken += shift(model, search.sums, flips.variables[rank], flips.signs[rank])
        work -= 1 + length(model.columns, flips.variables[rank]) // 8
        search.spent[depth] = price
        for k in range(search.points.shape[1]):
            search.points[depth, k] = search.points[depth - 1, k] + flips.deltas[rank, k]
        if not broken and price > seen:
            _keep(flips, search, front, depth)
        which = _remedies(model, flips, search, depth) if broken else everything
        cursors[depth, 0], cursors[depth, 1] = search.starts[which], search.starts[which + 1]
        cursors[depth, 2] = height
    return 0, refused
