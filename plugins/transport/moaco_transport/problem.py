"""The transport planning problem."""

import csv
import functools
import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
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
    excerpt,
    numeric,
    write_file,
)
from moaco_transport.annealing import Annealer, Schedule
from moaco_transport.ants import OBJECTIVES
from moaco_transport.encoding import Routes
from moaco_transport.neighbours import Reroutings
from moaco_transport.network import build_network, stranded, totals

ROAD_COLUMNS = ("from", "to", "fixed_cost", "variable_cost", "sediment")
LOAD_COLUMNS = ("source", "destination", "volume")
MAX_CELLS = 200_000_000
LARGEST = 1e50
MAX_CAPTIONS = 12


class Transport(Problem):
    """Carry `volumes` [load] between the nodes `loads` [load, 2] over two-way `roads` [road, 2].

    `costs` is [road, 3]: the fixed cost, the variable cost and the sediment. Nodes count from 0,
    and `labels` name them in files. With `coordinates` [node, 2], a plan is shown on a map.
    """

    name = "transport"
    algorithms = ("transport",)
    local_search = "reroute"
    encoding: Routes

    def __init__(
        self,
        roads: ArrayLike,
        costs: ArrayLike,
        loads: ArrayLike,
        volumes: ArrayLike,
        *,
        objectives: str | Sequence[str] = OBJECTIVES,
        max_sediment: float | None = None,
        labels: Sequence[Any] | None = None,
        coordinates: ArrayLike | None = None,
    ) -> None:
        self.roads, self.loads = _pairs(roads, "roads"), _pairs(loads, "loads")
        self.costs = _amounts(costs, "costs", (len(self.roads), 3))
        self.volumes = _amounts(volumes, "volumes", (len(self.loads),))
        self.objectives = _objectives(objectives)
        self.max_sediment = (
            None if max_sediment is None else _amounts(max_sediment, "max_sediment", ()).item()
        )
        self.constrained = max_sediment is not None
        highest = int(max(self.roads.max(), self.loads.max()))
        nodes = highest + 1 if labels is None else len(labels)
        if highest >= nodes:
            raise InputError(f"node {highest} has no label; give one for each node")
        if nodes * max(len(self.loads), 20) > MAX_CELLS:
            raise InputError(f"nodes times loads may be {MAX_CELLS:,} at most; merge loads or drop roads")
        self.coordinates = None if coordinates is None else numeric(coordinates, "coordinates")
        if self.coordinates is not None and self.coordinates.shape != (nodes, 2):
            raise InputError(f"coordinates must be an x and a y for each of the {nodes} nodes")
        self.network = build_network(nodes, self.roads, self.costs, self.loads, self.volumes)
        self.encoding = Routes(self.network, labels, self.objectives)
        for load in stranded(nodes, self.roads, self.loads)[:1]:
            start, end = (excerpt(self.encoding.names[node]) for node in self.loads[load])
            raise InputError(f"load {load} has no route: no roads lead from {start} to {end}")
        self.whole = self.costs.dtype.kind == self.volumes.dtype.kind == "i"
        network = self.network
        dearest = network.fixed.sum() + network.variable.sum() * network.volumes.sum()
        if self.whole and max(dearest, network.sediment.sum()) >= 2**53:
            raise InputError(
                "a plan's cost could pass 2^53, beyond which sums are not exact; scale costs down"
            )

    @property
    def limit(self) -> float:
        """The most sediment that is feasible. Decimals get room for rounding: 0.1 + 0.2 meets 0.3."""
        if self.max_sediment is None:
            return math.inf
        return float(self.max_sediment) * (1 if self.costs.dtype.kind == "i" else 1 + 1e-12)

    def evaluate(self, solutions: Array) -> Array:
        values = self.totals(solutions)[:, [OBJECTIVES.index(name) for name in self.objectives]]
        return values.astype(np.int64) if self.whole else values

    def violation(self, solutions: Array) -> Array:
        sediment = self.totals(solutions)[:, 1]
        return np.where(sediment > self.limit, sediment - (self.max_sediment or 0), 0.0)

    def totals(self, solutions: ArrayLike) -> Array:
        """Each plan's cost and sediment, whichever are the objectives."""
        return totals(self.network, self.encoding.checked(solutions))

    def routes(self, solution: ArrayLike) -> list[list[str]]:
        """The names of the nodes on each load's route."""
        return self.encoding.routes(self.encoding.checked(np.asarray(solution)[None])[0])

    def picture(self, solution: Array) -> Picture:
        """The roads in use on a map, or else each load's route."""
        if self.coordinates is not None:
            arcs, heads = np.unique(solution[solution >= 0] | 1), self.network.heads
            roads, names = [*np.c_[heads[arcs ^ 1], heads[arcs]]], self.encoding.names
            ends = [
                (x, y, f"{word} {names[node]}")
                for word, nodes in zip(("from", "to"), map(np.unique, self.loads.T), strict=True)
                if len(nodes) <= MAX_CAPTIONS
                for node, (x, y) in zip(nodes, self.coordinates[nodes].tolist(), strict=True)
            ]
            return Map(self.coordinates, roads, names, captions=ends)
        loads = zip(self.routes(solution), self.volumes.tolist(), strict=True)
        return Listing(
            ["load", "volume", "route"], [[route[0], volume, " → ".join(route)] for route, volume in loads]
        )

    def explain(self, solution: Array) -> str:
        """Why the least violating plan is not feasible."""
        least = self.totals(solution[None])[0, 1]
        return (
            f"no plan met max_sediment={self.max_sediment:.10g}, and the least sediment found is {least:.10g}"
        )

    def defining_data(self) -> dict[str, Any]:
        roads, loads = [self.roads, self.costs], [self.loads, self.volumes]
        return {
            "roads": roads,
            "loads": loads,
            "objectives": self.objectives,
            "max_sediment": self.max_sediment,
        }

    def neighbourhood(self, run: RunContext, state: State) -> Reroutings:
        return Reroutings(self.network, [OBJECTIVES.index(name) for name in self.objectives], self.limit)

    def weighted_graph(self) -> WeightedGraph:
        """A road's weight is what it adds to the objectives for an average load, relative to their means."""
        network = self.network
        both = {
            "cost": network.fixed + network.variable * network.volumes.mean(),
            "sediment": network.sediment,
        }
        weights = np.sum([both[name] / (both[name].mean() or 1) for name in self.objectives], axis=0)
        return WeightedGraph(self.size, self.roads, weights, np.unique(self.loads))

    def contract(self, groups: Array) -> "Transport":
        """A merged node has the name of its first member. The sediment limit stays as tight as it was."""
        groups = numeric(groups, "groups")
        if groups.shape != (self.size,):
            raise InputError(f"give a group for each of the {self.size} nodes")
        _, members, groups = np.unique(groups, return_index=True, return_inverse=True)
        ends, loads = np.sort(groups[self.roads], axis=1), groups[self.loads]
        between = ends[:, 0] != ends[:, 1]
        roads, merged = np.unique(ends[between], axis=0, return_inverse=True)
        costs = np.zeros((len(roads), 3), self.costs.dtype)
        np.add.at(costs, merged, self.costs[between])
        lonely = np.setdiff1d(loads, roads)  # Free loops keep these nodes in the list of roads.
        roads, costs = np.vstack([roads, np.c_[lonely, lonely]]), np.pad(costs, ((0, len(lonely)), (0, 0)))
        build = functools.partial(
            Transport, roads, costs, loads, self.volumes,
            objectives=self.objectives, labels=[self.encoding.names[node] for node in members],
        )  # fmt: skip
        free = build()
        if not self.constrained:
            return free
        coarse = build(max_sediment=self._limit_for(free))
        coarse._sediment_range = free._sediment_range  # The next level needs it, and it takes a search.
        return coarse

    def _limit_for(self, other: "Transport") -> float:
        """A limit that lies as far from the other's cleanest plan towards its cheapest as this one's."""
        (low, high), (other_low, other_high) = self._sediment_range, other._sediment_range
        slack = max(self.limit - low, 0) / (high - low) if high > low else 1.0
        limit = other_low + min(slack, 2) * (other_high - other_low)
        return math.ceil(limit) if other.costs.dtype.kind == "i" else limit

    @functools.cached_property
    def _sediment_range(self) -> tuple[float, float]:
        """The sediment of the cleanest and of the cheapest plan that a short search finds."""
        schedule = Schedule(100 * len(self.loads), 0.1, 4, math.inf, False)
        annealer = Annealer(self.network, schedule, np.zeros(1, np.uint8))
        start = self.encoding.random(np.random.default_rng(0), 1)[0]
        plans = [annealer.improve(start, price, np.zeros(1, np.uint64)) for price in np.eye(2)]
        cheapest, cleanest = (float(self.totals(plan)[0, 1]) for plan in plans)
        return min(cleanest, cheapest), cheapest

    def save(self, folder: Path, stem: str = "") -> Instance:
        """Write the roads and the loads as CSV files whose names start with `stem`."""
        files = (Path(folder) / f"{stem}roads.csv", Path(folder) / f"{stem}loads.csv")
        write_file(files[0], self._csv(ROAD_COLUMNS, self.roads, self.costs))
        write_file(files[1], self._csv(LOAD_COLUMNS, self.loads, self.volumes[:, None]))
        options: dict[str, object] = {}
        if tuple(self.objectives) != OBJECTIVES:
            options["objectives"] = ",".join(self.objectives)
        if self.constrained:
            options["max_sediment"] = self.max_sediment
        return Instance(files, options)

    def _csv(self, header: Iterable[str], pairs: Array, amounts: Array) -> str:
        out, names = io.StringIO(), self.encoding.names
        rows = (
            [names[a], names[b], *own] for (a, b), own in zip(pairs.tolist(), amounts.tolist(), strict=True)
        )
        csv.writer(out, lineterminator="\n").writerows([header, *rows])
        return out.getvalue()


def _pairs(values: ArrayLike, what: str) -> Array:
    pairs = numeric(values, what)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs) or pairs.dtype.kind != "i" or pairs.min() < 0:
        raise InputError(f"{what} must be one or more pairs of nodes, counted from 0")
    return pairs


def _amounts(values: ArrayLike, what: str, shape: tuple[int, ...]) -> Array:
    amounts = numeric(values, what)
    if amounts.shape != shape:
        raise InputError(f"{what} has the shape {amounts.shape}; it must be {shape}")
    for place in np.argwhere(np.atleast_1d((amounts < 0) | (amounts > LARGEST)))[:1]:
        value = np.atleast_1d(amounts)[tuple(place)]
        raise InputError(f"{what} holds {value} at {place.tolist()}; give numbers from 0 to {LARGEST:g}")
    return amounts


def _objectives(given: str | Sequence[str]) -> list[str]:
    names = [str(name).strip().lower() for name in (given.split(",") if isinstance(given, str) else given)]
    if not names or len(set(names)) < len(names) or not set(names) <= set(OBJECTIVES):
        raise InputError(f"objectives is {excerpt(','.join(names))}; give cost, sediment or cost,sediment")
    return names
