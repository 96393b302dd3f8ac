"""The multi-objective shortest path problem."""

import functools
import itertools
import pathlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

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
    WeightedGraph,
    numeric,
    write_file,
)
from moaco_core.kernels import kernel
from moaco_msp.bypasses import Bypasses
from moaco_msp.distances import Bounds, Distances
from moaco_msp.ends import Between
from moaco_msp.writing import edge_list

MAX_NODES = 30_000_000
MAX_OBJECTIVES = 64
GUIDES = ("detour", "distance")


class ShortestPath(Problem):
    """Paths from `source` to `target` along `arcs` [arc, 2] that have `costs` [arc, objective].

    Nodes count from 0, and `labels` name them in files. Unless `directed`, each arc goes both ways.
    With `coordinates` [node, 2], a path is shown on a map. `keys` tell the arcs apart in `edges_of`.

    A list of sources or targets means any of them. A solution's array then begins or ends with an added
    node, which `nodes_of` leaves out.
    """

    name = "msp"
    algorithms = ("msp", "msp-basic")
    local_search = "dijkstra"
    encoding: Between

    def __init__(
        self,
        arcs: ArrayLike,
        costs: ArrayLike,
        source: int | Sequence[int],
        target: int | Sequence[int],
        *,
        nodes: int | None = None,
        directed: bool = True,
        labels: Sequence[Any] | None = None,
        objectives: Sequence[str] | None = None,
        guide: str = "detour",
        coordinates: ArrayLike | None = None,
        keys: Sequence[Any] | None = None,
    ) -> None:
        ends, values = _checked(arcs, costs)
        if keys is not None and len(keys) != len(ends):
            raise InputError(f"give a key for each of the {len(ends)} arcs")
        self._names, self._keys = (None if given is None else [*given] for given in (labels, keys))
        if not directed:
            ends, values = np.vstack([ends, ends[:, ::-1]]), np.vstack([values, values])
        if nodes is None:
            nodes = int(ends.max()) + 1 if labels is None else len(labels)
        if nodes > MAX_NODES:
            raise InputError(f"the graph has {nodes:,} nodes, and the limit is {MAX_NODES:,}")
        if guide not in GUIDES:
            raise InputError(f"guide is {guide!r}; give {' or '.join(GUIDES)}")
        count = values.shape[1]
        self.objectives = [f"cost{k + 1}" for k in range(count)] if objectives is None else list(objectives)
        if not len(self.objectives) == len(set(self.objectives)) == count:
            raise InputError(f"give {count} names of objectives, all different")
        self.encoding = Between(nodes, ends, source, target, labels)
        self.source, self.target, self.guide = self.encoding.source, self.encoding.target, guide
        self.coordinates = None if coordinates is None else numeric(coordinates, "coordinates")
        if self.coordinates is not None and self.coordinates.shape != (nodes, 2):
            raise InputError(f"coordinates must be an x and a y for each of the {nodes} nodes")
        self.whole = values.dtype.kind == "i"
        self.arcs, self.costs = self.encoding.arcs, np.zeros((len(self.encoding.arcs), count))
        self.costs[: len(values)] = values
        # A label holds a path's cost plus a bound on the rest, in floating point.
        longest = np.minimum(self.costs.sum(axis=0), self.costs.max(axis=0) * nodes).max()
        if self.whole and 2 * longest >= 2**53:
            raise InputError(
                "a path's cost could pass 2^52, beyond which sums are not exact; scale costs down"
            )
        self.distances = Distances(self.size, self.arcs, self.costs, self.source, self.target)
        self.encoding.heuristic = getattr(self.distances, f"by_{guide}")

    @functools.cached_property
    def bounds(self) -> Bounds:
        return Bounds(self.distances, self.encoding)

    def evaluate(self, solutions: Array) -> Array:
        solutions = np.asarray(solutions)
        if solutions.ndim != 2 or solutions.dtype.kind not in "iu":
            raise InputError("solutions must be whole numbers, with a row for each path")
        arcs = self.encoding.arcs_of(solutions)
        if arcs.min(initial=0) < -1:
            raise InputError("a path takes an arc that the graph lacks")
        totals = _totals(arcs, self.costs)
        return totals.astype(np.int64) if self.whole else totals

    def solve_weighted(self, weight: Array, seed: int = 0) -> Array:
        """The shortest path for a weighted sum of the costs."""
        weight = numeric(weight, "the weight")
        if weight.shape != (len(self.objectives),) or weight.min() < 0 or weight.max() > 1e150:
            raise InputError(f"a weight is {len(self.objectives)} numbers from 0 to 1e150")
        return self.bounds.shortest(weight)

    def nodes_of(self, solution: ArrayLike) -> list[Any]:
        """A path's nodes: the `labels` as they were given, or else numbers from 0."""
        nodes = self._steps(solution)[0].tolist()
        return nodes if self._names is None else [self._names[node] for node in nodes]

    def edges_of(self, solution: ArrayLike) -> list[tuple[Any, ...]]:
        """A path's arcs as (from, to), or as (from, to, key) if there are `keys`."""
        pairs, keys = [*itertools.pairwise(self.nodes_of(solution))], self._keys
        if keys is None:
            return pairs
        return [
            (*pair, keys[arc % len(keys)]) for pair, arc in zip(pairs, self._steps(solution)[1], strict=True)
        ]

    def picture(self, solution: Array) -> Picture:
        """The path on a map, or else its arcs and their costs."""
        nodes, arcs = self._steps(solution)
        names = [*map(self.encoding.label, nodes)]
        if self.coordinates is not None:
            return Map(self.coordinates[nodes], [np.arange(len(nodes))], names)
        costs = self.costs[arcs].tolist()
        rows = [[*ends, *own] for ends, own in zip(itertools.pairwise(names), costs, strict=True)]
        return Listing(["from", "to", *self.objectives], rows)

    def _steps(self, solution: ArrayLike) -> tuple[Array, Array]:
        """A path's nodes and arcs, without those that were added."""
        path = self.encoding.checked(np.atleast_2d(solution))[:1]
        nodes, arcs = path[path >= 0] % self.size, self.encoding.arcs_of(path)[0]
        arcs = arcs[arcs >= 0]
        return nodes[nodes < self.encoding.nodes], arcs[(self.arcs[arcs] < self.encoding.nodes).all(axis=1)]

    def defining_data(self) -> dict[str, Any]:
        return {"arcs": self.arcs, "costs": self.costs, "source": self.source, "target": self.target}

    def neighbourhood(self, run: RunContext, state: State) -> Bypasses:
        return Bypasses(self.encoding, self.costs)

    def weighted_graph(self) -> WeightedGraph:
        """An arc's weight is the sum of its costs, each relative to its objective's mean."""
        means = self.costs.mean(axis=0)
        weights = (self.costs / np.where(means > 0, means, 1)).sum(axis=1)
        added = self.arcs[(self.arcs >= self.encoding.nodes).any(axis=1)]
        return WeightedGraph(
            self.size, self.arcs, weights, np.unique([self.source, self.target, *added.flat])
        )

    def contract(self, groups: Array) -> "ShortestPath":
        """A merged node has the name of its first member."""
        groups = numeric(groups, "groups")
        if groups.shape != (self.size,):
            raise InputError(f"give a group for each of the {self.size} nodes")
        _, firsts, groups = np.unique(groups, return_index=True, return_inverse=True)
        source, target, ends = groups[self.source], groups[self.target], groups[self.arcs]
        between = ends[:, 0] != ends[:, 1]
        pairs, merged = np.unique(ends[between] @ [len(firsts), 1], return_inverse=True)
        arcs = np.column_stack(np.divmod(pairs, len(firsts)))
        costs = np.column_stack([np.bincount(merged, column, len(pairs)) for column in self.costs[between].T])
        if source == target:  # A free loop keeps the node in the list of arcs.
            arcs, costs = np.vstack([arcs, [source, source]]), np.pad(costs, ((0, 1), (0, 0)))
        labels = [self.encoding.label(first) for first in firsts]
        return ShortestPath(
            arcs, costs, source, target, labels=labels, objectives=self.objectives, guide=self.guide
        )

    def save(self, folder: pathlib.Path) -> Instance:
        """Write the graph as a CSV edge list."""
        names, file = [*map(self.encoding.label, range(self.size))], pathlib.Path(folder) / "arcs.csv"
        costs = self.costs.astype(np.int64) if self.whole else self.costs
        write_file(file, edge_list(names, self.arcs, self.objectives, costs))
        options: dict[str, object] = {"source": names[self.source], "target": names[self.target]}
        return Instance((file,), options if self.guide == GUIDES[0] else options | {"guide": self.guide})


def _checked(arcs: ArrayLike, costs: ArrayLike) -> tuple[Array, Array]:
    ends, values = numeric(arcs, "arcs"), numeric(costs, "costs")
    if ends.ndim != 2 or ends.shape[1] != 2 or not len(ends) or ends.dtype.kind != "i":
        raise InputError("arcs must be one or more pairs of nodes, counted from 0")
    if values.ndim == 1:
        values = values[:, None]
    if values.ndim != 2 or len(values) != len(ends) or not 1 <= values.shape[1] <= MAX_OBJECTIVES:
        raise InputError(f"costs must have a row for each of the {len(ends)} arcs, and 1 to 64 columns")
    if values.min() < 0 or values.max() > 1e100:
        arc, k = np.argwhere((values < 0) | (values > 1e100))[0]
        fault = "negative" if values[arc, k] < 0 else "huge"
        raise InputError(f"arc {arc} has the {fault} cost {values[arc, k]}; give costs from 0 to 1e100")
    return ends, values


@kernel
def _totals(arcs: Array, costs: Array) -> Array:
    totals = np.zeros((len(arcs), costs.shape[1]))
    for row in range(len(arcs)):
        for arc in arcs[row]:
            if arc >= 0:
                for k in range(costs.shape[1]):
                    totals[row, k] += costs[arc, k]
    return totals
