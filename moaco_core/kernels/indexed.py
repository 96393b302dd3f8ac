"""A large front of three objectives or more, with an ND-tree behind its points for `covered` to find."""

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.kernels.front import Front
from moaco_core.kernels.jit import kernel
from moaco_core.kernels.tree import covers, drop_dominated, has_room, insert, plant, tree_cells


def indexed(front: Front, objectives: int) -> Front:
    """The same front with a new tree, which has room for as many points again."""
    size, end, room = front.size.item(), len(front.slots) * objectives, 2
    order = np.random.default_rng(0).permutation(size)  # Sorted points would make a deep tree.
    points = front.costs[: size * objectives].reshape(size, objectives)
    while True:
        costs = np.empty(end + tree_cells(room * size, objectives))
        costs[: points.size] = points.ravel()
        plant(costs[end:], objectives)
        given = (points[order], front.slots[order], np.empty(size, np.int32), np.empty(0, bool))
        if _enter(costs[end:], *given) == size and has_room(costs[end:], objectives):
            return front._replace(costs=costs)
        room *= 2


def offer_all(front: Front, points: Array) -> tuple[Array, Array]:
    """Offer points in turn while there is room. Returns each one's slot or -1, and whether it stays."""
    size, capacity, objectives = front.size.item(), len(front.slots), points.shape[1]
    spare = front.free[: capacity - size][: -len(points) - 1 : -1].copy()
    slots, dropped = np.empty(len(points), np.int32), np.zeros(capacity, bool)
    slots = slots[: _enter(front.costs[capacity * objectives :], points, spare, slots, dropped)]
    stays = (slots >= 0) & ~dropped[slots]
    if entered := np.count_nonzero(slots >= 0):
        freed, rows = np.flatnonzero(dropped), np.flatnonzero(stays)[::-1]
        front.free[capacity - size - entered :][: len(freed)] = freed
        rows = rows[np.argsort(points[rows, 0], kind="stable")]
        front.size[0] = _merge(front.costs, front.slots, size, dropped, points[rows], slots[rows])
    return slots, stays


@kernel
def _enter(tree: Array, points: Array, spare: Array, slots: Array, dropped: Array) -> int:
    """Returns how many points it came to. Without flags in `dropped`, they are known to be nondominated."""
    used = 0
    for row in range(len(points)):
        point, slots[row] = points[row], -1
        if len(dropped) and covers(tree, point):
            continue
        if used == len(spare) or not has_room(tree, len(point)):
            return row
        if len(dropped):
            drop_dominated(tree, point, dropped)
        insert(tree, point, spare[used] + 0.0)
        slots[row], used = spare[used], used + 1
    return len(points)


@kernel
def _merge(costs: Array, slots: Array, size: int, dropped: Array, points: Array, theirs: Array) -> int:
    """Close the gaps of the dropped, and merge in sorted points from the back. Returns the new size."""
    objectives, kept = points.shape[1], 0
    for row in range(size):
        if not dropped[np.uint64(slots[row])]:
            slots[kept] = slots[row]
            for k in range(objectives if kept < row else 0):
                costs[np.uint64(kept * objectives + k)] = costs[np.uint64(row * objectives + k)]
            kept += 1
    row = kept
    for new in range(len(points) - 1, -1, -1):
        while row and costs[np.uint64((row - 1) * objectives)] >= points[new, 0]:
            row -= 1
            slots[row + new + 1] = slots[row]
            for k in range(objectives):
                costs[np.uint64((row + new + 1) * objectives + k)] = costs[np.uint64(row * objectives + k)]
        slots[row + new] = theirs[new]
        for k in range(objectives):
            costs[(row + new) * objectives + k] = points[new, k]
    return kept + len(points)
