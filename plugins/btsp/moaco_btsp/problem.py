"""The problem: tours, and their length under each objective."""

import functools
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from moaco_btsp import tsplib
from moaco_btsp.layer import Layer
from moaco_btsp.maps import empty_map
from moaco_btsp.neighbourhood import Exchanges
from moaco_core import (
    Array,
    InputError,
    Instance,
    Listing,
    Map,
    Picture,
    Problem,
    RunContext,
    State,
    Text,
    Tour,
    WeightedGraph,
    log,
    numeric,
    unknown,
)
from moaco_core.kernels import Distances, Metric, distance, kernel

# Up to these cells, looking a distance up beats computing it: plainly, and in the other metrics.
PLAIN_TABLE, OTHER_TABLE = 2**20, 2**23
MAX_TABLE = 12_000


class TSP(Problem):
    """Build one with `from_matrices` or `from_coordinates`, or read one with `moaco_core.load`."""

    name = "btsp"
    algorithms: Sequence[str] = ("btsp-default", "btsp-ants")
    local_search = "k-opt"

    def __init__(self, layers: Sequence[Layer], objectives: Sequence[str] | None = None) -> None:
        layers = [layer.aligned(layers[0]) for layer in layers]
        self.layers, first = layers, layers[0]
        self.objectives = list(objectives or (f"length{k + 1}" for k in range(len(layers))))
        if len(self.objectives) != len(layers):
            raise InputError(f"name {len(layers)} objectives, one for each set of distances")
        self.whole = all(layer.whole for layer in layers)
        self.symmetric = all(layer.symmetric for layer in layers)
        self.fixed = np.unique(np.vstack([layer.fixed for layer in layers]), axis=0)
        self.constrained = bool(len(self.fixed))
        self.distances = guide = self.search_distances = _distances(layers)
        if self.constrained:
            # Ants see a fixed edge as free, and local search as too good to give up.
            guide = self._with_fixed(0)
            self.search_distances = self._with_fixed(-8 * np.abs(guide.table).max() - 1)
        self.encoding = Tour(first.size, distances=guide, symmetric=self.symmetric, labels=first.labels)
        if len(layers) == 1:
            self.algorithms = ("tsp-default",)

    @classmethod
    def from_matrices(
        cls,
        *matrices: ArrayLike,
        objectives: Sequence[str] | None = None,
        cities: Sequence[Any] | None = None,
    ) -> "TSP":
        """From a matrix [from, to] for each objective. The diagonals are ignored."""
        if len(matrices) == 1 and np.ndim(np.array(matrices[0], object)) == 3:
            matrices = tuple(np.asarray(matrices[0]))
        layers = [Layer.of_matrix(matrix, cities, f"matrix {k + 1}") for k, matrix in enumerate(matrices)]
        return cls(_some(layers), objectives)

    @classmethod
    def from_coordinates(
        cls,
        *coordinates: ArrayLike,
        metric: str = "EUCLIDEAN",
        objectives: Sequence[str] | None = None,
        cities: Sequence[Any] | None = None,
    ) -> "TSP":
        """From an array [city, 2 or 3] for each objective.

        `metric` is EUCLIDEAN (not rounded), GREAT_CIRCLE (latitude and longitude in degrees,
        kilometres), or a TSPLIB weight type such as EUC_2D.
        """
        if metric.upper() not in tsplib.METRICS:
            raise InputError(unknown("metric", metric, tsplib.METRICS))
        kind = tsplib.METRICS[metric.upper()]
        arrays = [numeric(array, f"coordinates {k + 1}") for k, array in enumerate(coordinates)]
        return cls(_some([Layer.of_points(array, kind, cities) for array in arrays]), objectives)

    def evaluate(self, solutions: Array) -> Array:
        solutions = np.ascontiguousarray(solutions, np.int32)
        lengths = np.empty((len(solutions), len(self.layers)), np.int64 if self.whole else np.float64)
        if solutions.shape[1:] != (self.size,) or not _measure(solutions, *self.distances, lengths):
            self.encoding.checked(solutions)
        return lengths

    def violation(self, solutions: Array) -> Array:
        """The number of fixed edges that each tour lacks."""
        at = np.argsort(solutions, axis=1)
        apart = (at[:, self.fixed[:, 1]] - at[:, self.fixed[:, 0]]) % self.size
        return ((apart != 1) & ((apart != self.size - 1) | (not self.symmetric))).sum(axis=1)

    def picture(self, solution: Array) -> Picture:
        """The tour on a map, or else its legs."""
        trip = np.concatenate([solution, solution[:1]])
        if self._map is None:
            cities = self.encoding.labels
            return Listing(["from", "to"], [(cities[a], cities[b]) for a, b in itertools.pairwise(trip)])
        return self._map._replace(
            lines=[trip + first for first in range(0, len(self._map.labels), self.size)]
        )

    @functools.cached_property
    def _map(self) -> Map | None:
        return empty_map(self.layers, self.encoding.labels)

    def defining_data(self) -> dict[str, Any]:
        metrics = ["" if layer.metric is None else layer.metric.name for layer in self.layers]
        return {
            "distances": [layer.data for layer in self.layers],
            "metrics": metrics,
            "fixed edges": self.fixed,
        }

    def neighbourhood(self, run: RunContext, state: State) -> Exchanges:
        return Exchanges(run, self.search_distances, self.symmetric)

    def read_solutions(self, text: Text) -> Array:
        tours = tsplib.read_tours(text)
        return super().read_solutions(text) if tours is None else self.encoding.read(text, tours)

    def weighted_graph(self) -> WeightedGraph:
        matrices, roads = self._roads()
        edges = np.argwhere(np.triu(roads | roads.T, 1))
        weights = (matrices + matrices.transpose(0, 2, 1)).sum(axis=0)[tuple(edges.T)]
        return WeightedGraph(self.size, edges, weights, np.unique(self.fixed))

    def contract(self, groups: Array) -> "TSP":
        matrices, roads = self._roads()
        groups = np.asarray(groups)
        size = int(groups.max()) + 1
        cells = (groups[:, None] * size + groups)[roads]
        present = np.bincount(cells, minlength=size * size).reshape(size, size) > 0
        sums = [np.bincount(cells, matrix[roads], size * size).reshape(size, size) for matrix in matrices]
        layers = [attrs.evolve(Layer.of_roads(total, present), fixed=groups[self.fixed]) for total in sums]
        return TSP(layers, self.objectives)

    def save(self, folder: Path) -> Instance:
        files = tuple(Path(folder) / f"objective{k + 1}.tsp" for k in range(len(self.layers)))
        for file, matrix in zip(files, self._table(), strict=True):
            file.write_text(
                tsplib.format_matrix(file.stem, numeric(matrix, "distances"), self.fixed), newline="\n"
            )
        return Instance(files)

    def _table(self) -> Array:
        _check_table(self.layers[0].size)
        return self.distances.matrices()

    def _roads(self) -> tuple[Array, Array]:
        roads = self.layers[0].roads
        return self._table(), ~np.eye(self.size, dtype=bool) if roads is None else roads

    def _with_fixed(self, cost: float) -> Distances:
        matrices, (tails, heads) = self._table().copy(), self.fixed.T
        matrices[:, tails, heads] = cost
        if self.symmetric:
            matrices[:, heads, tails] = cost
        return Distances.from_table(matrices)


def _some(layers: list[Layer]) -> list[Layer]:
    if not layers:
        raise InputError("give an array for each objective")
    return layers


def _check_table(size: int) -> None:
    if size > MAX_TABLE:
        raise InputError(f"this needs a table of all distances, for which {MAX_TABLE} cities is the limit")


def _distances(layers: list[Layer]) -> Distances:
    size = layers[0].size
    for layer in layers:
        if layer.metric == Metric.ROUNDED and 0 < np.ptp(layer.data, axis=0).max() <= 2:
            log.warning("%s: nearly all distances round to 0 or 1; scale the coordinates up", layer.source)
    metrics = [layer.metric for layer in layers if layer.metric is not None]
    if len(metrics) == len(layers) and size**2 * len(layers) > (OTHER_TABLE if any(metrics) else PLAIN_TABLE):
        return Distances.from_coordinates([layer.data for layer in layers], metrics)
    _check_table(size)
    return Distances.from_table(np.array([layer.matrix() for layer in layers]))


@kernel
def _measure(tours: Array, table: Array, coordinates: Array, metrics: Array, lengths: Array) -> bool:
    """Fill in the lengths; False if a city does not exist."""
    distances, size, highest = Distances(table, coordinates, metrics), tours.shape[1], np.uint32(0)
    for row in range(len(tours)):
        for at in range(size):
            highest = max(highest, np.uint32(tours[row, at]))
        if highest >= size:
            return False
        for k in range(len(metrics)):
            total, previous = lengths.dtype.type(0), tours[row, size - 1]
            for city in tours[row]:
                total += lengths.dtype.type(distance(distances, k, previous, city))
                previous = city
            lengths[row, k] = total
    return True
