"""Which items belong together."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from moaco_core import Array, InputError, numeric
from moaco_core.kernels import Index, inline

LISTED = 100
LARGEST_TABLE = 4096


class Nearness(NamedTuple):
    neighbours: Array  # int32 [item, up to LISTED]: the nearest first, or any others if nothing is `known`
    coordinates: Array  # float64 [item, axis], or empty
    table: Array  # float32 [item, item], or empty
    known: bool


def nearness_of(near: ArrayLike | None, items: int) -> Nearness:
    count = min(LISTED, items - 1)
    coordinates, table = np.empty((0, 0)), np.empty((0, 0), np.float32)
    if near is None:
        rng = np.random.default_rng(0)
        offsets = np.array([1 + rng.choice(items - 1, count, replace=False) for _ in range(items)])
        lists = (np.arange(items)[:, None] + offsets) % items
        return Nearness(lists.astype(np.int32), coordinates, table, False)
    # A large matrix is read in blocks, and never copied.
    given = near if isinstance(near, np.ndarray) and near.dtype.kind in "iuf" else numeric(near, "near")
    if given.ndim not in (1, 2) or len(given) != items or not given.size:
        raise InputError(
            f"near has the shape {given.shape}; give {items} rows of distances or of coordinates, "
            "one for each item and none for a depot"
        )
    if given.shape == (items, items):
        lists = np.vstack([_nearest(given, first, count) for first in range(0, items, 256)])
        table = np.clip(given, -1e30, 1e30).astype(np.float32, "C") if items <= LARGEST_TABLE else table
    else:
        from scipy.spatial import KDTree

        coordinates = numeric(given, "near").reshape(items, -1).astype(np.float64)
        lists = KDTree(coordinates).query(coordinates, range(1, count + 2))[1]
    # An item is not always its own nearest: others may lie on the same spot.
    others = np.argsort(lists == np.arange(items)[:, None], axis=1, kind="stable")[:, :count]
    return Nearness(np.take_along_axis(lists, others, 1).astype(np.int32, "C"), coordinates, table, True)


def _nearest(matrix: Array, first: int, count: int) -> Array:
    rows = matrix[first : first + 256].astype(np.float64)
    if np.isnan(rows).any():
        raise InputError("near holds nan; give a distance for each pair of items")
    lists = np.sort(np.argpartition(rows, count, axis=1)[:, : count + 1])
    return np.take_along_axis(lists, np.take_along_axis(rows, lists, 1).argsort(axis=1, kind="stable"), 1)


@inline
def _apart(near: Nearness, one: Index, other: Index) -> float:
    if len(near.table):
        return float(near.table[one, other])
    total = 0.0
    for axis in range(near.coordinates.shape[1]):
        total += (near.coordinates[one, axis] - near.coordinates[other, axis]) ** 2
    return math.sqrt(total)


@inline
def detour(near: Nearness, before: Index, item: Index, after: Index) -> float:
    """How far out of the way the item lies. Where a group begins and ends is not known."""
    items, total = len(near.neighbours), 0.0
    if before < items:
        total += _apart(near, before, item)
    if after < items:
        total += _apart(near, item, after) - (_apart(near, before, after) if before < items else 0.0)
    return max(total, 0.0)
