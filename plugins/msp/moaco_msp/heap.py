"""A binary heap of (key, tie-break, item) in a flat float64 array. The caller keeps its size."""

import numpy as np

from moaco_core import Array
from moaco_core.kernels import inline

ENTRY = 3


@inline
def _get(heap: Array, at: int) -> tuple[float, float, float]:
    return heap[np.uint64(ENTRY * at)], heap[np.uint64(ENTRY * at + 1)], heap[np.uint64(ENTRY * at + 2)]


@inline
def _put(heap: Array, at: int, entry: tuple[float, float, float]) -> None:
    heap[np.uint64(ENTRY * at)], heap[np.uint64(ENTRY * at + 1)], heap[np.uint64(ENTRY * at + 2)] = entry


@inline
def _before(first: tuple[float, float, float], second: tuple[float, float, float]) -> bool:
    return (first[0] < second[0]) | ((first[0] == second[0]) & (first[1] < second[1]))


@inline
def push(heap: Array, size: int, entry: tuple[float, float, float]) -> None:
    at = size
    while at > 0 and _before(entry, _get(heap, (at - 1) >> 1)):
        _put(heap, at, _get(heap, (at - 1) >> 1))
        at = (at - 1) >> 1
    _put(heap, at, entry)


@inline
def pop(heap: Array, size: int) -> int:
    """Remove the least entry and return its item."""
    item, hole, child = int(heap[2]), 0, 1
    # The hole sinks to a leaf without a data-dependent branch; the last entry rises from there.
    while child < size - 1:
        child += _before(_get(heap, child + 1), _get(heap, child))
        _put(heap, hole, _get(heap, child))
        hole, child = child, 2 * child + 1
    push(heap, hole, _get(heap, size - 1))
    return item
