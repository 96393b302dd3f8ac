"""The problem: tours, and their length under each objective."""

import functools
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from moaco_btsp import sources, tsplib
from moaco_btsp.layer import Layer, check_table
from moaco_btsp.lengths import distances_of, measure
from moaco_btsp.maps import empty_map
from moaco_btsp.neighbourhood import Exchanges
from moaco_btsp.roads import graded, lacking, on_common_roads, shortest_ways
from moaco_btsp.trips import Trip, Walk, find_ends, opened, with_dummy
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
    WeightedGraph,
    excerpt,
    numeric,
)
from moaco_core.kernels import Distances


class TSP(Problem):
    """Build one with a `from_` method, or read one with `moaco_core.load`.

    Each takes `start`, `end`, `open`, `revisit` and `penalty` as the command line does. A place is
    given by its label, or else by its row from 0.
    """

    name = "btsp"
    algorithms: Sequence[str] = ("btsp-eax", "btsp-default", "btsp-ants")
    local_search = "k-opt"
    encoding: Trip

    def __init__(
        self, layers: Sequence[Layer], objectives: Sequence[str] | None = None, *, start: Any = None,
        end: Any = None, open: bool = False, revisit: bool = False, penalty: float | None = None,
    ) -> None:  # fmt: skip
        if not layers:
            raise InputError("give an array for each objective")
        first, named = layers[0], next((layer for layer in layers if layer.labels), layers[0])
        self._given = layers = [layer.aligned(named) for layer in layers]
        self.objectives = list(objectives or (f"length{k + 1}" for k in range(len(layers))))
        if len(self.objectives) != len(layers):
            raise InputError(f"name {len(layers)} objectives, one for each set of distances")
        ends, open = find_ends(first, start, end, open)
        self.layers = layers = on_common_roads(layers, penalty or 0)
        if revisit:
            layers[0], *ways = shortest_ways(layers, penalty or 0)
        self.whole = all(layer.whole for layer in layers)
        self.symmetric = all(layer.symmetric for layer in layers)
        self.fixed = np.unique(np.vstack([layer.fixed for layer in layers]), axis=0)
        self._lacking = lacking(layers[0].roads) if penalty is None else None
        self.constrained = bool(len(self.fixed)) or self._lacking is not None
        self.distances = distances_of(layers)
        guide = search = graded(self.distances, None if self._lacking is None else layers[0].roads)
        if len(self.fixed):
            # Ants see a fixed edge as free, and local search as too good to give up.
            guide = self._with_fixed(guide, 0)
            search = self._with_fixed(guide, -8 * np.abs(guide.table).max() - 1)
        if open:
            check_table(first.size)
            guide = opened(guide, ends, self.symmetric)
            search = opened(search, ends, self.symmetric) if len(self.fixed) else guide
        self.search_distances = search
        self.encoding = (Walk if revisit else Trip)(first.size, guide, self.symmetric, first.labels, ends)
        if isinstance(self.encoding, Walk):
            self.encoding.roads, self.encoding.before = ways
        if len(layers) == 1:
            self.algorithms = ("tsp-eax", "tsp-default")
        elif len(layers) > 2:
            self.algorithms = ("mtsp-sums", "btsp-default", "btsp-ants")

    @classmethod
    def from_matrices(
        cls, *matrices: ArrayLike, objectives: Sequence[str] | None = None,
        cities: Sequence[Any] | None = None, missing: float | str | None = None, directed: bool = False,
        **trip: Any,
    ) -> "TSP":  # fmt: skip
        """From an array or a frame [from, to] for each objective. Diagonals are ignored; inf is no road."""
        return cls(sources.matrices(matrices, cities, missing, directed), objectives, **trip)

    @classmethod
    def from_coordinates(
        cls, *coordinates: ArrayLike, metric: str | None = None, objectives: Sequence[str] | None = None,
        cities: Sequence[Any] | None = None, **trip: Any,
    ) -> "TSP":  # fmt: skip
        """From an array [city, 2 or 3], or a frame with named columns, for each objective.

        `metric` is EUCLIDEAN (not rounded), GREAT_CIRCLE (latitude and longitude in degrees,
        kilometres), or a TSPLIB weight type such as EUC_2D. By default it goes by a frame's columns.
        """
        return cls(sources.coordinates(coordinates, metric, cities), objectives, **trip)

    @classmethod
    def from_pandas(
        cls, frame: Any, *, costs: str | Sequence[str] = "", ends: str | Sequence[str] = "",
        missing: float | str | None = None, directed: bool = False, **trip: Any,
    ) -> "TSP":  # fmt: skip
        """From a frame that holds what a CSV file may: roads, places or a matrix."""
        return cls(*sources.table(frame, costs, ends, missing, directed), **trip)

    @classmethod
    def from_networkx(cls, graph: Any, costs: str | Sequence[str] = "weight", **trip: Any) -> "TSP":
        """From a graph whose edges have the attributes `costs`. City k is `list(graph)[k]`."""
        return cls(*sources.network(graph, costs), **trip)

    def evaluate(self, solutions: Array) -> Array:
        solutions, trip = np.ascontiguousarray(solutions, np.int32), self.encoding
        if trip.open:
            solutions = trip.tidy(trip.checked(solutions).copy())
        lengths = np.empty((len(solutions), len(self.layers)), np.int64 if self.whole else np.float64)
        if solutions.shape[1:] != (self.size,) or not measure(solutions, trip.open, *self.distances, lengths):
            trip.checked(solutions)
        return lengths

    def violation(self, solutions: Array) -> Array:
        """The number of missing roads that each tour takes, and of fixed edges that it lacks."""
        rings, count = self.encoding.rings(solutions), np.zeros(len(solutions), np.int64)
        if self._lacking is not None:
            count += self._lacking[rings, np.roll(rings, -1, axis=1)].sum(axis=1)
        if len(self.fixed):
            at, size = np.argsort(rings, axis=1), rings.shape[1]
            apart = (at[:, self.fixed[:, 1]] - at[:, self.fixed[:, 0]]) % size
            count += ((apart != 1) & ((apart != size - 1) | (not self.symmetric))).sum(axis=1)
        return count

    def explain(self, solution: Array) -> str:
        legs = itertools.pairwise(self.encoding.way(solution))
        for leg in (leg for leg in legs if self._lacking is not None and self._lacking[leg]):
            road = " to ".join(excerpt(self.encoding.labels[place]) for place in leg)
            if isinstance(self.encoding, Walk):
                return f"no tour was found, for no way leads from {road}; add the roads that join them"
            cure = "add revisit=true to pass through places again, or penalty=COST to allow missing roads"
            return f"no tour was found on the listed roads: the closest lacks one from {road}; {cure}"
        return ""

    def route(self, solution: ArrayLike) -> list[str]:
        """The label of every place that the trip reaches, in turn. A round trip ends where it began."""
        labels, checked = self.encoding.labels, self.encoding.checked(np.atleast_2d(solution))
        return [labels[place] for place in self.encoding.way(checked[0])]

    def picture(self, solution: Array) -> Picture:
        """The trip on a map, or else its legs."""
        if self._map is None:
            return Listing(["from", "to"], [*itertools.pairwise(self.route(solution))])
        way = self.encoding.way(solution)
        return self._map._replace(lines=[way + first for first in range(0, len(self._map.labels), self.size)])

    @functools.cached_property
    def _map(self) -> Map | None:
        return empty_map(self._given, self.encoding.labels, self.objectives)

    def defining_data(self) -> dict[str, Any]:
        metrics = ["" if layer.metric is None else layer.metric.name for layer in self.layers]
        data = {
            "distances": [layer.data for layer in self.layers],
            "metrics": metrics,
            "fixed edges": self.fixed,
        }
        return data | ({"ends": [self.encoding.start, self.encoding.end]} if self.encoding.open else {})

    def neighbourhood(self, run: RunContext, state: State) -> Exchanges:
        trip, breaches = self.encoding, None
        if self.constrained or trip.open:
            gaps = np.zeros((self.size,) * 2, bool) if self._lacking is None else self._lacking[:-1, :-1]
            breaches = with_dummy(gaps.astype(np.int8), 1, (trip.start, trip.end), self.symmetric)
            for tails, heads in (self.fixed.T, self.fixed.T[::-1])[: 1 + self.symmetric]:
                breaches[tails, heads] = -1
        return Exchanges(run, self, breaches)

    def read_solutions(self, text: Text) -> Array:
        tours = tsplib.read_tours(text)
        return super().read_solutions(text) if tours is None else self.encoding.read(text, tours)

    def weighted_graph(self) -> WeightedGraph:
        """The shortest roads weigh most: merging near cities keeps an instance's shape."""
        matrices, roads = self._roads()
        edges = np.argwhere(np.triu(roads | roads.T, 1))
        lengths = (matrices + matrices.transpose(0, 2, 1)).sum(axis=0)[tuple(edges.T)]
        kept = np.unique([*self.fixed.flat, *self.encoding.ends.values()]).astype(np.int64)
        return WeightedGraph(self.size, edges, lengths.max(initial=0) - lengths, kept)

    def contract(self, groups: Array) -> "TSP":
        """Two groups are as far apart as their nearest cities."""
        matrices, roads = self._roads()
        groups = np.asarray(groups)
        size = int(groups.max()) + 1
        cells = (groups[:, None] * size + groups)[roads]
        present = np.bincount(cells, minlength=size * size).reshape(size, size) > 0
        shortest = np.full((len(matrices), size, size), matrices.max())
        for least, matrix in zip(shortest, matrices, strict=True):
            np.minimum.at(least.reshape(-1), cells, matrix[roads])
        layers = [attrs.evolve(Layer.of_roads(own, present), fixed=groups[self.fixed]) for own in shortest]
        ends: dict[str, Any] = {role: int(groups[place]) for role, place in self.encoding.ends.items()}
        return TSP(layers, self.objectives, open=self.encoding.open, penalty=0, **ends)

    def save(self, folder: Path) -> Instance:
        files = tuple(Path(folder) / f"objective{k + 1}.tsp" for k in range(len(self.layers)))
        for file, matrix in zip(files, self._table(), strict=True):
            file.write_text(
                tsplib.format_matrix(file.stem, numeric(matrix, "distances"), self.fixed), newline="\n"
            )
        options: dict[str, object] = {role: place + 1 for role, place in self.encoding.ends.items()}
        return Instance(files, options | ({"open": True} if self.encoding.open else {}))

    def _table(self) -> Array:
        check_table(self.layers[0].size)
        return self.distances.matrices()

    def _roads(self) -> tuple[Array, Array]:
        roads = self.layers[0].roads
        return self._table(), ~np.eye(self.size, dtype=bool) if roads is None else roads

    def _with_fixed(self, distances: Distances, cost: float) -> Distances:
        check_table(distances.places)
        matrices, (tails, heads) = distances.matrices().copy(), self.fixed.T
        matrices[:, tails, heads] = cost
        if self.symmetric:
            matrices[:, heads, tails] = cost
        return Distances.from_table(matrices)
