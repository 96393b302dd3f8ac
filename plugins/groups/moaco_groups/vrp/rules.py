"""What one route costs and which limits it breaks: plain functions, as a user would write them."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from moaco_core import Array
from moaco_groups.vrp.stops import Stops

OBJECTIVES = ("distance", "vehicles", "longest")
ROUNDINGS = ("none", "nearest", "up", "tenths")
NEAREST, UP, TENTHS = 1, 2, 3
LARGEST_TABLE = 2000
EARTH_KM = 6371.0088
SLACK = 1e-7
"""A sum of reals may pass a limit that it only meets, by this much."""

OfRoute = Callable[[Array, int], tuple[float, ...]]


def between(x: Any, y: Any, to_x: Any, to_y: Any, geographic: bool, rounding: int) -> Any:
    """The distance, of numbers or of arrays. On the globe, x is the longitude."""
    if geographic:
        x, y, to_x, to_y = np.radians(x), np.radians(y), np.radians(to_x), np.radians(to_y)
        chord = np.sin((y - to_y) / 2) ** 2 + np.cos(y) * np.cos(to_y) * np.sin((x - to_x) / 2) ** 2
        exact = 2 * EARTH_KM * np.arcsin(np.sqrt(np.minimum(chord, 1.0)))
    else:
        exact = np.sqrt((x - to_x) ** 2 + (y - to_y) ** 2)
    if rounding == TENTHS:
        return np.floor(10 * exact + SLACK) / 10
    return np.floor(exact + 0.5) if rounding == NEAREST else np.ceil(exact) if rounding == UP else exact


class Rules:
    """Stops count from 0, and the depot follows the last."""

    def __init__(self, stops: Stops, objectives: Sequence[str], pace: float) -> None:
        """`pace` is the time that a unit of distance takes."""
        self.x, self.y = stops.column(stops.coordinates, [0, 0]).T.copy()
        self.demands, self.service = stops.column(stops.demands, 0), stops.column(stops.service, 0)
        self.ready, self.due = stops.column(stops.windows, [0, math.inf]).T.copy()
        self.capacity, self.limit, self.pace = float(stops.capacity), float(stops.limit), float(pace)
        self.timed, self.service_counts = bool(np.isfinite(self.due).any()), stops.service_counts
        self.geographic, self.rounding = stops.geographic, ROUNDINGS.index(stops.rounding)
        self.counts_vehicles = tuple(int(name == "vehicles") for name in objectives)
        self.table, self.computed = np.empty((0, 0)), stops.matrix is None
        self.whole = (
            self.rounding in (NEAREST, UP) if stops.matrix is None else stops.matrix.dtype.kind == "i"
        )
        if stops.matrix is not None:
            self.table = stops.matrix[np.ix_(stops.order, stops.order)].astype(np.float64)
        elif len(self.x) <= LARGEST_TABLE:
            x, y = self.x, self.y
            self.table = between(x[:, None], y[:, None], x, y, self.geographic, self.rounding)
        np.fill_diagonal(self.table, 0)

    def has_shortcut(self, stop: int) -> bool:
        """Whether the table holds a shorter way to the stop, or back, than the direct one."""
        from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

        ways = (self.table, self.table.T)
        return any(
            dijkstra(csgraph_from_dense(way, null_value=np.inf), indices=len(way) - 1)[stop] < way[-1, stop]
            for way in ways
        )

    def functions(self) -> tuple[OfRoute, OfRoute]:
        """`evaluate` and `violation`. What they close over is compiled in, so unused rules cost nothing."""
        table, x, y, geographic, rounding = self.table, self.x, self.y, self.geographic, self.rounding
        demands, service, ready, due = self.demands, self.service, self.ready, self.due
        capacity, limit, pace = self.capacity, self.limit, self.pace
        depot = np.int32(len(x) - 1)  # Of a stop's type, or `leg` would be compiled four times.
        timed, service_counts, counts = self.timed, self.service_counts, self.counts_vehicles
        tabled, several = bool(table.size), len(counts)
        first, second, third = (*counts, 0, 0)[:3]

        def leg(a: Any, b: Any) -> float:
            return table[a, b] if tabled else between(x[a], y[a], x[b], y[b], geographic, rounding)

        def length(route: Array) -> float:
            total, here = 0.0, depot
            for stop in route:
                total, here = total + leg(here, stop), stop
            return total + leg(here, depot)

        def lateness(route: Array) -> float:
            """A late vehicle goes on as if it had been on time, so that one delay counts once."""
            now, late, here = ready[depot], 0.0, depot
            for stop in route:
                now = max(now + pace * leg(here, stop), ready[stop])
                late += max(now - due[stop], 0.0)
                now, here = min(now, due[stop]) + service[stop], stop
            return late + max(now + pace * leg(here, depot) - due[depot], 0.0)

        def total(values: Array, route: Array) -> float:
            amount = 0.0
            for stop in route:
                amount += values[stop]
            return amount

        def evaluate(route: Array, vehicle: int) -> tuple[float, ...]:
            both = length(route), 1.0 if len(route) else 0.0
            return (both[first], both[second], both[third])[:several]

        def violation(route: Array, vehicle: int) -> tuple[float, float, float]:
            """Of the capacity, the limit on length, and the time windows."""
            over = length(route) + service_counts * total(service, route) - limit if limit < math.inf else 0.0
            return (
                total(demands, route) - capacity - SLACK,
                over - SLACK,
                (lateness(route) if timed else 0.0) - SLACK,
            )

        return evaluate, violation
