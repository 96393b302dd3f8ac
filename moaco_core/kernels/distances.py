"""Distances between places under several objectives: from a table, or computed on demand."""

import enum
import math
from typing import NamedTuple

import numpy as np

from moaco_core.base.arrays import Array, Index
from moaco_core.kernels.jit import helper, inline, kernel


class Metric(enum.IntEnum):
    """How coordinates give a distance. Those of TSPLIB are rounded as Reinelt (1995) says."""

    ROUNDED = 0
    CEILING = 1
    MANHATTAN = 2
    MAXIMUM = 3
    ATT = 4
    GEO = 5  # coordinates in radians
    EUCLIDEAN = 6  # not rounded
    GREAT_CIRCLE = 7  # coordinates in radians; kilometres, not rounded


class Distances(NamedTuple):
    """Build one with `from_table` or `from_coordinates`. Kernels trust its arrays."""

    table: Array  # float64 [from, to, objective], or empty
    coordinates: Array  # float64 [place, objective, 3], or empty
    metrics: Array  # int64 [objective]

    @staticmethod
    def from_table(matrices: Array) -> "Distances":
        """From an array [objective, from, to]."""
        table = np.ascontiguousarray(np.moveaxis(matrices, 0, 2), dtype=np.float64)
        return Distances(table, np.empty((0, 0, 0)), np.zeros(len(matrices), np.int64))

    @staticmethod
    def from_coordinates(layouts: list[Array], metrics: list[Metric]) -> "Distances":
        """From one array [place, 2 or 3] and one metric an objective."""
        coordinates = np.zeros((len(layouts[0]), len(layouts), 3))
        for objective, layout in enumerate(layouts):
            coordinates[:, objective, : layout.shape[1]] = layout
        return Distances(np.empty((0, 0, 0)), coordinates, np.array(metrics, np.int64))

    @property
    def places(self) -> int:
        return max(len(self.table), len(self.coordinates))

    def matrices(self) -> Array:
        """All distances, as [objective, from, to]."""
        return np.moveaxis(self.table, 2, 0) if len(self.table) else _tabulate(self)


@helper
def _uncommon(coordinates: Array, metric: int, k: Index, a: Index, b: Index) -> float:
    x, other = coordinates[a, k, 0], coordinates[b, k, 0]
    dx = abs(x - other)
    dy = abs(coordinates[a, k, 1] - coordinates[b, k, 1])
    dz = abs(coordinates[a, k, 2] - coordinates[b, k, 2])
    if metric == Metric.CEILING:
        return np.ceil(math.sqrt(dx * dx + dy * dy + dz * dz))
    if metric == Metric.MANHATTAN:
        return np.floor(dx + dy + dz + 0.5)
    if metric == Metric.MAXIMUM:
        return np.floor(max(dx, dy, dz) + 0.5)
    if metric == Metric.ATT:
        return np.ceil(math.sqrt((dx * dx + dy * dy) / 10.0))
    if metric == Metric.GEO:
        q = math.cos(dy)
        cosine = 0.5 * ((1 + q) * math.cos(dx) - (1 - q) * math.cos(x + other))
        return np.floor(6378.388 * math.acos(max(-1.0, min(1.0, cosine))) + 1.0) * (a != b)
    if metric == Metric.GREAT_CIRCLE:
        chord = math.sin(dx / 2) ** 2 + math.cos(x) * math.cos(other) * math.sin(dy / 2) ** 2
        return 2 * 6371.0088 * math.asin(math.sqrt(max(0.0, min(1.0, chord))))
    return math.sqrt(dx * dx + dy * dy + dz * dz)


@inline
def _computed(at: Array, metric: int, k: Index, i: Index, j: Index) -> float:
    if metric != 0:
        return _uncommon(at, metric, k, i, j)
    dx, dy, dz = at[i, k, 0] - at[j, k, 0], at[i, k, 1] - at[j, k, 1], at[i, k, 2] - at[j, k, 2]
    return np.floor(math.sqrt(dx * dx + dy * dy + dz * dz) + 0.5)


@inline
def distance(distances: Distances, objective: int, a: Index, b: Index) -> float:
    i, j = np.uint64(a), np.uint64(b)  # Unsigned indices need no test for wrap-around.
    if len(distances.table):
        return distances.table[i, j, np.uint64(objective)]
    return _computed(distances.coordinates, distances.metrics[objective], np.uint64(objective), i, j)


@inline
def weighted_distance(distances: Distances, weight: Array | tuple[float, ...], a: Index, b: Index) -> float:
    i, j, table, total = np.uint64(a), np.uint64(b), distances.table, 0.0
    if not len(table):
        for k in range(len(weight)):
            total += weight[k] * _computed(distances.coordinates, distances.metrics[k], np.uint64(k), i, j)
        return total
    total = weight[0] * table[i, j, 0]
    if len(weight) == 2:  # With so few objectives, a loop would cost more than the rest.
        total += weight[-1] * table[i, j, 1]
    elif len(weight) > 2:
        for k in range(1, len(weight)):
            total += weight[k] * table[i, j, np.uint64(k)]
    return total


@kernel
def _tabulate(distances: Distances) -> Array:
    places = len(distances.coordinates)
    matrices = np.empty((len(distances.metrics), places, places))
    for k in range(len(matrices)):
        for a in range(places):
            for b in range(places):
                matrices[k, a, b] = distance(distances, k, a, b)
    return matrices
