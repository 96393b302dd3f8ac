"""Rules that one item comes before another."""

import graphlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from moaco_core.base.arrays import Array, numeric
from moaco_core.base.errors import InputError
from moaco_core.kernels.jit import kernel


class Successors(NamedTuple):
    """The items that must follow `item` are `items[starts[item] : starts[item + 1]]`."""

    starts: Array
    items: Array


def checked_pairs(before: ArrayLike, size: int, labels: Sequence[str] | None) -> Array:
    """Sorted pairs [rule, 2], each once."""
    pairs = numeric([*before] if isinstance(before, Iterable) else before, "before")
    pairs = pairs if pairs.size else pairs.reshape(0, 2)
    if pairs.shape[1:] != (2,) or pairs.dtype.kind != "i" or not ((pairs >= 0) & (pairs < size)).all():
        raise InputError(f"before must list pairs of items from 0 to {size - 1}, as in [(0, 2), (1, 2)]")
    sorter = graphlib.TopologicalSorter[int]()
    for first, second in pairs.tolist():
        sorter.add(second, first)
    try:
        sorter.prepare()
    except graphlib.CycleError as error:
        cycle = " before ".join(labels[item] if labels else str(item) for item in error.args[1][:50])
        raise InputError(f"no order has {cycle}; drop one pair of this cycle") from None
    return np.unique(pairs, axis=0)


def successors_of(pairs: Array, size: int) -> Successors:
    return Successors(np.searchsorted(pairs[:, 0], np.arange(size + 1)), np.ascontiguousarray(pairs[:, 1]))


@kernel
def broken_rules(orders: Array, pairs: Array) -> Array:
    """For each order the first pair that it breaks, or -1."""
    broken, position = np.full(len(orders), -1), np.empty(orders.shape[1], np.int64)
    for row in range(len(orders)):
        for at in range(orders.shape[1]):
            position[orders[row, at]] = at
        for rule in range(len(pairs)):
            if position[pairs[rule, 0]] > position[pairs[rule, 1]]:
                broken[row] = rule
                break
    return broken
