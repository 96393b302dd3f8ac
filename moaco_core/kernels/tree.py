"""An ND-tree (Jaszkiewicz & Lust 2018) that splits as a k-d tree does, in one flat array of reals.

Each node knows the box around all points that it ever held, so a query skips most nodes. A point
leaves only for one that dominates it, so a box that is too wide never gives a wrong answer.
"""

import numpy as np

from moaco_core.base.arrays import Array, Index
from moaco_core.kernels.jit import helper, inline

LEAF = 24
USED, ROOT = 0, 1
HIGH, NEXT, AXIS, VALUE, BUCKET, COUNT, BOX = range(7)
"""A node has its child above the value on the axis, or 0 in a leaf; the next node that is not below it, so
that a walk needs no stack; where a leaf's points start, each with its slot, and how many there are; and
its ideal and nadir points. A child's next is its sibling below the value."""


def _split_cells(objectives: int) -> int:
    return 2 * (BOX + 2 * objectives) + LEAF * (objectives + 1)


def tree_cells(points: int, objectives: int) -> int:
    """Room for about so many points, in whole rows of costs."""
    return -(-_split_cells(objectives) * (3 * points // LEAF + 4) // objectives) * objectives


def plant(tree: Array, objectives: int) -> None:
    bucket = ROOT + BOX + 2 * objectives
    tree[:bucket], tree[USED], tree[ROOT + BUCKET] = 0, bucket + LEAF * (objectives + 1), bucket
    tree[ROOT + BOX : bucket] = np.repeat([np.inf, -np.inf], objectives)


@inline
def no_worse(first: Array, at: Index, second: Array, start: Index, objectives: int) -> bool:
    holds = True
    for k in range(objectives):
        holds &= first[np.uint64(at + k)] <= second[np.uint64(start + k)]
    return holds


@helper
def covers(tree: Array, point: Array) -> bool:
    node, objectives = np.int64(ROOT), len(point)
    while node:
        within = no_worse(tree, node + BOX, point, 0, objectives)
        for index in range(np.int64(tree[node + COUNT]) if within else 0):
            if no_worse(tree, np.int64(tree[node + BUCKET]) + index * (objectives + 1), point, 0, objectives):
                return True
        node = np.int64(tree[node + (HIGH if within and tree[node + HIGH] else NEXT)])
    return False


@helper
def drop_dominated(tree: Array, point: Array, dropped: Array) -> None:
    """Take out what a point dominates, and flag those slots."""
    node, objectives = np.int64(ROOT), len(point)
    while node:
        within = no_worse(point, 0, tree, node + BOX + objectives, objectives)
        for index in range(np.int64(tree[node + COUNT]) - 1 if within else -1, -1, -1):
            at = np.int64(tree[node + BUCKET]) + index * (objectives + 1)
            if no_worse(point, 0, tree, at, objectives):
                dropped[np.int64(tree[at + objectives])] = True
                tree[node + COUNT] -= 1
                last = np.int64(tree[node + BUCKET] + tree[node + COUNT] * (objectives + 1))
                for k in range(objectives + 1):
                    tree[at + k] = tree[last + k]
        node = np.int64(tree[node + (HIGH if within and tree[node + HIGH] else NEXT)])


@helper
def _lodge(tree: Array, node: Index, point: Array, slot: float) -> Index:
    """Put a point into its leaf below a node, and widen the boxes on the way. Returns the leaf."""
    objectives = len(point)
    while True:
        for k in range(objectives):
            low, high = node + BOX + k, node + BOX + objectives + k
            tree[low] = point[k] if point[k] < tree[low] else tree[low]
            tree[high] = point[k] if point[k] > tree[high] else tree[high]
        child = np.int64(tree[node + HIGH])
        if not child:
            break
        node = (
            child if point[np.int64(tree[node + AXIS])] > tree[node + VALUE] else np.int64(tree[child + NEXT])
        )
    at = np.int64(tree[node + BUCKET] + tree[node + COUNT] * (objectives + 1))
    for k in range(objectives):
        tree[at + k] = point[k]
    tree[at + objectives] = slot
    tree[node + COUNT] += 1
    return node


@helper
def _split(tree: Array, node: Index, objectives: int) -> None:
    """Halve a full leaf along the objective in which it spans most of the whole front."""
    bucket, width, widest = np.int64(tree[node + BUCKET]), objectives + 1, -1.0
    for k in range(objectives):
        least, most, mean = np.inf, -np.inf, 0.0
        for index in range(LEAF):
            value = tree[bucket + index * width + k]
            least, most, mean = (
                value if value < least else least,
                value if value > most else most,
                mean + value / LEAF,
            )
        span = (most - least) / (tree[ROOT + BOX + objectives + k] - tree[ROOT + BOX + k])
        if most > least and (span > widest or widest < 0):
            widest, tree[node + AXIS], tree[node + VALUE] = span, k, mean if least <= mean < most else least
    high, cells = np.int64(tree[USED]), BOX + 2 * objectives
    for child in (high, high + cells):
        tree[child + HIGH] = tree[child + COUNT] = 0
        for k in range(objectives):
            tree[child + BOX + k], tree[child + BOX + objectives + k] = np.inf, -np.inf
    tree[high + NEXT], tree[high + cells + NEXT] = high + cells, tree[node + NEXT]
    tree[high + BUCKET], tree[high + cells + BUCKET] = high + 2 * cells, bucket
    tree[node + HIGH], tree[node + COUNT], tree[USED] = high, 0, high + 2 * cells + LEAF * width
    for at in range(bucket, bucket + LEAF * width, width):
        _lodge(tree, node, tree[at : at + objectives], tree[at + objectives])


@helper
def has_room(tree: Array, objectives: int) -> bool:
    return bool(tree[USED] + 2 * (BOX + 2 * objectives) + LEAF * (objectives + 1) <= len(tree))


@helper
def insert(tree: Array, point: Array, slot: float) -> None:
    leaf = _lodge(tree, np.int64(ROOT), point, slot)
    if tree[leaf + COUNT] == LEAF:
        _split(tree, leaf, len(point))
