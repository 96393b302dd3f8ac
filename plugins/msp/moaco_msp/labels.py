"""Martins' label setting, as multi-objective A*.

A label is a path from the source, valued at its costs plus each objective's distance to the
target. Labels leave the heap by rising first cost, so a settled label is never worse in that
cost than a later one: dominance needs only the other costs, and each node keeps only the
labels that are nondominated in those. That makes a test one comparison with two objectives,
and a binary search with three. Dominated labels stay in the heap until their turn comes.
"""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Index, helper, inline, kernel
from moaco_msp.heap import ENTRY, pop, push

OPEN, USED, FREE, FILLED = range(4)
PARENT, STEP = range(2)
START, SIZE, ROOM = range(3)


class Network(NamedTuple):
    """The arcs by tail, with costs reduced by the distances, so that a label's values only rise."""

    starts: Array
    heads: Array
    steps: Array  # what each arc adds to a solution: its head, marked if the arc is a parallel one
    costs: Array  # infinite where the head cannot reach the target
    target: int


class Labels(NamedTuple):
    values: Array  # float64 [label, objective]
    links: Array  # int32 [label, PARENT or STEP]; the parents of unused labels chain them
    heap: Array
    pool: Array  # float64 [row, objective - 1]: each node's settled values, by rising second cost
    blocks: Array  # int64 [node, START or SIZE or ROOM]: its rows in the pool
    counts: Array  # int64 [OPEN or USED or FREE or FILLED]


def first_label(nodes: int, source: int, bounds: Array) -> Labels:
    values, links = np.array([bounds]), np.array([[-1, source]], np.int32)
    pool, blocks = np.zeros((0, len(bounds) - 1)), np.zeros((nodes, 3), np.int64)
    return Labels(values, links, np.zeros(ENTRY), pool, blocks, np.array([1, 1, -1, 0]))


def with_room(labels: Labels, degree: int, megabytes: float) -> Labels | None:
    """Labels with room to settle one more, or None if that would pass the memory cap."""
    counts = labels.counts
    needs = {
        "values": counts[USED] + degree,
        "links": counts[USED] + degree,
        "heap": ENTRY * (counts[OPEN] + degree),
        "pool": counts[FILLED] + 2 * labels.blocks[:, ROOM].max() + 2,
    }
    for name, rows in needs.items():
        old = getattr(labels, name)
        if rows > len(old):
            grown = np.zeros((rows + rows // 2, *old.shape[1:]), old.dtype)
            if sum(array.nbytes for array in labels) + grown.nbytes - old.nbytes > megabytes * 2**20:
                return None
            grown[: len(old)] = old
            labels = labels._replace(**{name: grown})
    return labels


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
def _dominated(labels: Labels, node: Index, label: int) -> bool:
    pool, values, start = labels.pool, labels.values, labels.blocks[node, START]
    for row in range(
        _rows_up_to(pool, start, labels.blocks[node, SIZE], values[label, 1]) - 1, start - 1, -1
    ):
        covers = True
        for k in range(1, pool.shape[1]):
            covers &= pool[np.uint64(row), k] <= values[label, k + 1]
        if covers or pool.shape[1] == 2:  # On a staircase only the nearest row can cover.
            return covers
    return False


@inline
def _copy_row(pool: Array, source: int, target: int) -> None:
    for k in range(pool.shape[1]):
        pool[np.uint64(target), k] = pool[np.uint64(source), k]


@helper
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
        survives = False
        for k in range(1, pool.shape[1]):
            survives |= pool[np.uint64(row), k] < values[label, k + 1]
        _copy_row(pool, row, end)
        end += survives
    for row in range(end, place, -1):
        _copy_row(pool, row - 1, row)
    for k in range(pool.shape[1]):
        pool[place, k] = values[label, k + 1]
    block[SIZE] = end + 1 - block[START]


@helper
def _extend(network: Network, labels: Labels, node: int, parent: int) -> None:
    values, links, counts = labels.values, labels.links, labels.counts
    for arc in range(network.starts[node], network.starts[node + 1]):
        label, total = counts[FREE] if counts[FREE] >= 0 else counts[USED], 0.0
        for k in range(values.shape[1]):
            values[label, k] = values[parent, k] + network.costs[arc, k]
            total += values[label, k]
        head = np.int64(network.heads[arc])
        if total == np.inf or _dominated(labels, network.target, label) or _dominated(labels, head, label):
            continue
        if label == counts[USED]:
            counts[USED] += 1
        else:
            counts[FREE] = links[label, PARENT]
        links[label, PARENT], links[label, STEP] = parent, network.steps[arc]
        # Among equal first costs, a label that dominates another has the lower total.
        push(labels.heap, counts[OPEN], (values[label, 0], total, float(label)))
        counts[OPEN] += 1


@kernel
def advance(network: Network, labels: Labels, work: int, wanted: int) -> tuple[Array, int]:
    """Settle labels until `work` arcs are scanned, `wanted` paths are found or room runs out.

    Returns the labels that reached the target, and the work that is left.
    """
    counts, nodes = labels.counts, len(labels.blocks)
    found, count = np.empty(wanted, np.int64), 0
    while counts[OPEN] and work > 0 and count < wanted:
        node = labels.links[int(labels.heap[2]), STEP] % nodes
        degree = network.starts[node + 1] - network.starts[node]
        if (
            counts[USED] + degree > len(labels.values)
            or ENTRY * (counts[OPEN] + degree) > len(labels.heap)
            or counts[FILLED] + 2 * labels.blocks[node, ROOM] + 2 > len(labels.pool)
        ):
            break
        label = pop(labels.heap, counts[OPEN])
        counts[OPEN] -= 1
        work -= 1
        if _dominated(labels, node, label) or _dominated(labels, network.target, label):
            labels.links[label, PARENT], counts[FREE] = counts[FREE], label
            continue
        _settle(labels, node, label)
        if node == network.target:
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
