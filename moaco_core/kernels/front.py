"""A set of mutually nondominated points that compiled code can query and add to.

Points stay sorted by their first cost. With two objectives a query is a binary search; with
more it asks the ND-tree, or without one scans the points that are no worse in that cost.
"""

from typing import NamedTuple

import numpy as np

from moaco_core.base.arrays import Array, scaled
from moaco_core.kernels.jit import helper, inline, kernel
from moaco_core.kernels.memory import move
from moaco_core.kernels.tree import covers, no_worse


class Front(NamedTuple):
    """Each point owns a slot, a fixed row in which its owner keeps the solution."""

    costs: Array  # float64, the points end to end, and in a large archive their tree
    slots: Array  # int32, each point's slot
    free: Array  # int32, a stack of the unused slots
    size: Array  # int64 [1]


@kernel
def new_front(capacity: int, objectives: int) -> Front:
    free, size = np.empty(capacity, np.int32), np.empty(1, np.int64)
    for index in range(capacity):
        free[index] = capacity - 1 - index
    size[0] = 0
    return Front(np.empty(capacity * objectives), np.empty(capacity, np.int32), free, size)


@inline
def _count_up_to(front: Front, value: float, objectives: int) -> int:
    """How many points have a first cost of at most `value`."""
    low, left = 0, front.size[0]
    while left > 1:  # No branch depends on the data, so none is mispredicted.
        half = left >> 1
        low += half * (front.costs[np.uint64((low + half) * objectives)] <= value)
        left -= half
    return low + (left > 0 and front.costs[low * objectives] <= value)


@inline
def covered(front: Front, point: Array) -> bool:
    """Whether some point of the front is at least as good in every objective."""
    objectives = len(point)
    if len(front.costs) > len(front.slots) * objectives:
        return covers(front.costs[len(front.slots) * objectives :], point)
    for row in range(_count_up_to(front, point[0], objectives) - 1, -1, -1):
        if no_worse(front.costs, row * objectives, point, 0, objectives):
            return True
        if objectives <= 2:
            break
    return False


@inline
def _shift(front: Front, source: int, target: int, count: int, objectives: int) -> None:
    if source != target and count > 0:
        move(front.costs, source * objectives, target * objectives, count * objectives)
        move(front.slots, source, target, count)


@helper
def offer(front: Front, point: Array) -> int:
    """Add `point` and drop what it dominates. Returns its slot, or -1 if it is covered.

    The front must have room for one more: `front.size[0] < len(front.slots)`.
    """
    if covered(front, point):
        return -1
    objectives, size, capacity = len(point), front.size[0], len(front.slots)
    place = _count_up_to(front, point[0], objectives)
    while place > 0 and front.costs[(place - 1) * objectives] == point[0]:
        place -= 1
    kept = row = place
    while row < size:
        if no_worse(point, 0, front.costs, row * objectives, objectives):
            front.free[capacity - size + row - kept] = front.slots[row]
        elif objectives <= 2:
            break
        else:
            _shift(front, row, kept, 1, objectives)
            kept += 1
        row += 1
    _shift(front, row, kept + 1, size - row, objectives)
    _shift(front, place, place + 1, kept - place, objectives)
    front.size[0] = size - (row - kept) + 1
    slot = front.slots[place] = front.free[capacity - front.size[0]]
    for k in range(objectives):
        front.costs[place * objectives + k] = point[k]
    return np.int64(slot)  # type: ignore[return-value]


@kernel
def nondominated(costs: Array) -> Array:
    """The rows of the nondominated points, by rising first cost. Of equals, the first stays."""
    front = new_front(len(costs), costs.shape[1])
    owners = np.empty(len(costs), np.int64)
    for row in range(len(costs)):
        slot = offer(front, costs[row])
        if slot >= 0:
            owners[slot] = row
    rows = np.empty(front.size[0], np.int64)
    for index in range(len(rows)):
        rows[index] = owners[front.slots[index]]
    return rows


def grid_survivors(costs: Array, size: int) -> Array:
    """At most `size` rows, one from each cell of a grid (López-Ibáñez 2004, section 4.5.3).

    Each objective's range has (size + 1) / 2 divisions, or fewer where that leaves too many
    points, as it can with three objectives. A point that holds an objective's minimum always
    stays. Otherwise a cell's earliest row does, so pass the points oldest first.
    """
    unit = scaled(costs)
    tail, first = np.zeros(len(costs), bool), np.ones(len(costs), bool)
    tail[costs.argmin(axis=0)] = True
    divisions = (size + 1) / 2
    while True:
        cells = (unit * divisions).astype(np.int64)
        order = np.lexsort((~tail, *cells.T))
        first[1:] = (cells[order[1:]] != cells[order[:-1]]).any(axis=1)
        rows = np.sort(order[first | tail[order]])
        if len(rows) <= size or divisions < 1:
            return rows[:size]
        divisions *= min((size / len(rows)) ** (1 / costs.shape[1]), 0.9)
