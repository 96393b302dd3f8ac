"""Martins' label setting, as multi-objective A*.

A label is a path from the source, valued at its costs plus each objective's distance to the
target. Labels leave the heap by rising first cost, so a settled label is never worse in that
cost than a later one: dominance needs only the other costs, and each node keeps only the
labels that are nondominated in those. That makes a test one comparison with two objectives,
and a binary search with three.

A label waits in a bucket for its range of the first cost. Only the present bucket's labels enter the
heap, and only those that are not dominated by then, so the heap stays small enough for the cache.
"""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Index, helper, inline, kernel
from moaco_msp.distances import Network
from moaco_msp.heap import ENTRY, pop, push

OPEN, HEAPED, USED, FREE, FILLED, BUCKET = range(6)
PARENT, STEP, NEXT = range(3)
START, SIZE, ROOM = range(3)
BUCKETS, CELLS, SPARE = 2**13, 2**11, 2**10
STAIRS = 3
"""With up to so many objectives, a node's rows make a staircase."""


class Labels(NamedTuple):
    values: Array  # float64 [label, objective]
    links: Array  # int32 [label, PARENT or STEP or NEXT]; NEXT chains a bucket's labels, and the unused
    buckets: Array  # int32: the first label of each, or -1
    ceilings: Array  # the target's staircase in cells of the second cost: a last cost that is too much
    scales: Array  # the buckets in a unit of the first cost, and the cells in one of the second
    heap: Array
    pool: Array  # float64 [row, objective - 1]: each node's settled values, by rising second cost
    blocks: Array  # int64 [node, START or SIZE or ROOM]: its rows in the pool
    counts: Array  # int64 [OPEN or HEAPED or USED or FREE or FILLED or BUCKET]


def first_label(nodes: int, source: int, bounds: Array, spans: Array) -> Labels:
    """Buckets and cells cover these `spans` of the costs, and the last of each has no end."""
    values, links = np.array([bounds]), np.array([[-1, source, -1]], np.int32)
    buckets, scales = np.full(BUCKETS, -1, np.int32), [BUCKETS, CELLS] / np.maximum(spans[:2], 1e-100)
    pool, blocks = np.zeros((0, len(bounds) - 1)), np.zeros((nodes, 3), np.int64)
    buckets[0], counts = 0, np.array([1, 0, 1, -1, 0, 0])
    return Labels(values, links, buckets, np.full(CELLS, np.inf), scales, np.zeros(0), pool, blocks, counts)


def with_room(labels: Labels, degree: int, megabytes: float) -> Labels | None:
    """Labels with room to settle one more, or None if that would pass the memory cap."""
    counts = labels.counts
    needs = {
        "values": counts[USED] + degree,
        "links": counts[USED] + degree,
        "heap": ENTRY * (counts[HEAPED] + 1),
        "pool": counts[FILLED] + 2 * labels.blocks[:, ROOM].max() + 2,
    }
    for name, rows in needs.items():
        old = getattr(labels, name)
        if rows > len(old):
            grown = np.zeros((rows + rows // 2 + SPARE, *old.shape[1:]), old.dtype)
            if sum(array.nbytes for array in labels) + grown.nbytes - old.nbytes > megabytes * 2**20:
                return None
            grown[: len(old)] = old
            labels = labels._replace(**{name: grown})
    return labels


@inline
def _slot(labels: Labels, k: int, value: float, count: int) -> int:
    """The bucket or the cell of a value of cost k. The first label holds the least."""
    return int(min((value - labels.values[0, k]) * labels.scales[k], count - 1))


@inline
def _lower_ceilings(labels: Labels, label: int) -> None:
    """For a path that has reached the target."""
    last = labels.values[label, -1]
    for cell in range(_slot(labels, 1, labels.values[label, 1], CELLS) + 1, CELLS):
        if labels.ceilings[cell] <= last:
            break
        labels.ceilings[cell] = last


@inline
def _rows_up_to(pool: Array, start: int, size: int, value: float) -> int:
    """The end of the block's rows whose first entry is at most `value`."""
    low, left = start, size
    while left > 1:
        half = left >> 1
        low += half * (pool[np.uint64(low + half), 0] <= value)
        left -= half
    return low + (left > 0 and pool[np.uint64(low), 0] <= value)


@inline
def _under_stairs(labels: Labels, node: Index, second: float, last: float) -> bool:
    """On a staircase only the nearest row can cover."""
    pool, start = labels.pool, labels.blocks[np.uint64(node), START]
    end = _rows_up_to(pool, start, labels.blocks[np.uint64(node), SIZE], second)
    return end > start and pool[np.uint64(end - 1), np.uint64(pool.shape[1] - 1)] <= last


@helper
def _under_row(pool: Array, block: Array, values: Array) -> bool:
    start = block[START]
    for row in range(_rows_up_to(pool, start, block[SIZE], values[1]) - 1, start - 1, -1):
        covers = True
        for k in range(1, pool.shape[1]):
            covers &= pool[np.uint64(row), k] <= values[k + 1]
        if covers:
            return True
    return False


@inline
def _dominated(labels: Labels, node: Index, label: Index) -> bool:
    values = labels.values[label]
    if len(values) > STAIRS:
        return _under_row(labels.pool, labels.blocks[node], values)
    return _under_stairs(labels, node, values[1], values[-1])


@inline
def _copy_row(pool: Array, source: int, target: int) -> None:
    old, new, last = np.uint64(source), np.uint64(target), np.uint64(pool.shape[1] - 1)
    pool[new, 0], pool[new, last] = pool[old, 0], pool[old, last]
    for k in range(1, pool.shape[1] - 1):  # Even a loop of two turns would cost more than the copy.
        pool[new, k] = pool[old, k]


@inline
def _settle(labels: Labels, node: int, label: int) -> None:
    """Put a label in its node's block, in place of the rows that it covers."""
    pool, values, block = labels.pool, labels.values, labels.blocks[node]
    if block[SIZE] == block[ROOM]:
        for row in range(block[SIZE]):
            _copy_row(pool, block[START] + row, labels.counts[FILLED] + row)
        block[START], block[ROOM] = labels.counts[FILLED], 2 * block[ROOM] + 2
        labels.counts[FILLED] += block[ROOM]
    place = _rows_up_to(pool, block[START], block[SIZE], values[label, 1])
    while place > block[START] and pool[place - 1, 0] == values[label, 1]:
        place -= 1
    end = place
    for row in range(place, block[START] + block[SIZE]):
        survives = pool[np.uint64(row), -1] < values[label, -1]
        for k in range(1, pool.shape[1] - 1):
            survives |= pool[np.uint64(row), k] < values[label, k + 1]
        _copy_row(pool, row, end)
        end += survives
    for row in range(end, place, -1):
        _copy_row(pool, row - 1, row)
    for k in range(pool.shape[1]):
        pool[place, k] = values[label, k + 1]
    block[SIZE] = end + 1 - block[START]


@inline
def _extend(network: Network, labels: Labels, node: int, parent: int) -> None:
    values, links, counts, target = labels.values, labels.links, labels.counts, network.target
    stairs, own_second, own_last = values.shape[1] <= STAIRS, values[parent, 1], values[parent, -1]
    for arc in range(np.uint64(network.starts[node]), np.uint64(network.starts[node + 1])):
        head, costs = network.heads[arc], network.costs[arc]
        second, last = own_second + costs[1], own_last + costs[-1]
        # Most arcs end here, before a label is written.
        if last == np.inf or (
            stairs
            and (
                last >= labels.ceilings[_slot(labels, 1, second, CELLS)]
                or _under_stairs(labels, head, second, last)
            )
        ):
            continue
        label = counts[FREE] if counts[FREE] >= 0 else counts[USED]
        for k in range(len(costs)):
            values[label, k] = values[parent, k] + costs[k]
        if not stairs and (_dominated(labels, target, label) or _dominated(labels, head, label)):
            continue
        if label == counts[USED]:
            counts[USED] += 1
        else:
            counts[FREE] = links[label, NEXT]
        links[label, PARENT], links[label, STEP] = parent, network.steps[arc]
        bucket = _slot(labels, 0, values[label, 0], BUCKETS)
        links[label, NEXT], labels.buckets[bucket] = labels.buckets[bucket], label
        counts[OPEN] += 1


@inline
def _dropped(labels: Labels, target: int, node: Index, label: Index) -> bool:
    """Free an open label if it is dominated."""
    dominated = _dominated(labels, target, label) or _dominated(labels, node, label)
    if dominated:
        labels.links[label, NEXT], labels.counts[FREE] = labels.counts[FREE], label
        labels.counts[OPEN] -= 1
    return dominated


@inline
def _fill_heap(labels: Labels, target: int) -> bool:
    """Empty buckets until the heap has the least open label. False if there is none, or no room."""
    counts, values, buckets = labels.counts, labels.values, labels.buckets
    while counts[OPEN] and ENTRY * (counts[HEAPED] + 1) <= len(labels.heap):
        label = np.int64(buckets[counts[BUCKET]])
        if label < 0:
            if counts[HEAPED]:
                return True
            counts[BUCKET] += 1
            continue
        buckets[counts[BUCKET]] = labels.links[label, NEXT]
        if not _dropped(labels, target, labels.links[label, STEP] % len(labels.blocks), label):
            total = 0.0  # Among equal first costs, a label that dominates another has the lower total.
            for k in range(values.shape[1]):
                total += values[label, k]
            push(labels.heap, counts[HEAPED], (values[label, 0], total, float(label)))
            counts[HEAPED] += 1
    return False


@kernel
def advance(network: Network, labels: Labels, work: int, wanted: int) -> tuple[Array, int]:
    """Settle labels until `work` arcs are scanned, `wanted` paths are found or room runs out.

    Returns the labels that reached the target, and the work that is left.
    """
    counts, nodes = labels.counts, len(labels.blocks)
    found, count = np.empty(wanted, np.int64), 0
    while work > 0 and count < wanted and _fill_heap(labels, network.target):
        node = labels.links[int(labels.heap[2]), STEP] % nodes
        degree = network.starts[node + 1] - network.starts[node]
        if counts[USED] + degree > len(labels.values) or counts[FILLED] + 2 * labels.blocks[
            node, ROOM
        ] + 2 > len(labels.pool):
            break
        label = pop(labels.heap, counts[HEAPED])
        counts[HEAPED] -= 1
        work -= 1
        if _dropped(labels, network.target, node, label):
            continue
        counts[OPEN] -= 1
        _settle(labels, node, label)
        if node == network.target:
            _lower_ceilings(labels, label)
            found[count] = label
            count += 1
        else:
            _extend(network, labels, node, label)
            work -= degree
    return found[:count], work


@kernel
def trace(links: Array, found: Array) -> Array:
    """The solution that each label stands for."""
    lengths, width = np.zeros(len(found), np.int64), 1
    for row in range(len(found)):
        label = found[row]
        while label >= 0:
            lengths[row] += 1
            label = links[label, PARENT]
        width = max(width, lengths[row])
    solutions = np.full((len(found), width), -1, np.int32)
    for row in range(len(found)):
        label = found[row]
        for at in range(lengths[row] - 1, -1, -1):
            solutions[row, at], label = links[label, STEP], links[label, PARENT]
    return solutions
