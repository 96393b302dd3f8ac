"""The routing problem: a `GroupProblem` that knows its data."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from moaco_core import Array, Map, Picture, Text, excerpt
from moaco_groups.encoding import Groups
from moaco_groups.problem import GroupProblem
from moaco_groups.vrp.rules import SLACK, Rules
from moaco_groups.vrp.stops import Stops

FAULTS = ("carries {:g} too much", "is too long by {:g}", "is late by {:g}")
ROUTE = re.compile(r"route\s*#?\s*\d+\s*:(.*)", re.IGNORECASE)


class Routes(Groups):
    """Vehicles are alike, so the unused ones come last and are not written."""

    def tidy(self, solutions: Array) -> Array:
        rows = [self.join([part for part in self.split(row) if len(part)]) for row in solutions]
        return np.array(rows, np.int32).reshape(solutions.shape)

    def written(self, solution: Array) -> Array:
        return solution[: np.flatnonzero(solution < self.items)[-1] + 2]


class Routing(GroupProblem):
    encoding_type = Routes

    def __init__(self, stops: Stops, objectives: Sequence[str], pace: float) -> None:
        self.rules = rules = Rules(stops, objectives, pace)
        self.names, count = [stops.names[place] for place in stops.order], len(stops.names) - 1
        self.mapped = stops.coordinates is not None
        evaluate, violation = rules.functions()
        super().__init__(
            count, min(stops.vehicles or count, count), evaluate, objectives, violation=violation,
            combine=["max" if name == "longest" else "sum" for name in objectives],
            near=self._near(stops), labels=self.names[:-1], name="vrp",
        )  # fmt: skip
        self._refuse_impossible(stops)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_evaluate", "_violation")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._evaluate, self._violation = self.rules.functions()

    def _reported(self, values: Array) -> Array:
        values = values.round(9)  # A sum of tenths is a number of tenths.
        return values.astype(np.int64) if self.rules.whole else values

    def explain(self, solution: Array) -> str:
        assert self._violation
        for route in self.split(solution):
            for fault, excess in zip(FAULTS, self._violation(route, 0), strict=True):
                if excess > 0:
                    stops = " ".join(self._names(route))
                    cure = "; more vehicles may be needed" * (self.encoding.groups < self.size)
                    return f"the route {stops:.200} {fault.format(round(excess + SLACK, 7))}{cure}"
        return ""

    def picture(self, solution: Array) -> Picture | None:
        if not self.mapped:
            return super().picture(solution)
        trips = [[self.size, *route.tolist(), self.size] for route in self.split(solution) if len(route)]
        return Map(np.column_stack([self.rules.x, self.rules.y]), trips, self.names, self.rules.geographic)

    def defining_data(self) -> dict[str, Any]:
        data = vars(self.rules) | {"vehicles": self.encoding.groups, "combine": self.combine}
        # A table that follows from coordinates may differ in its last digits from one machine to another.
        return data | {"table": 0} if self.rules.computed else data

    def read_solutions(self, text: Text) -> Array:
        """Also a published one, whose lines `Route #1: 5 2` number the stops from 1 without the depot."""
        routes = [(line, found[1].split()) for line, row in text.rows() if (found := ROUTE.match(row))]
        if not routes:
            return super().read_solutions(text)
        words = []
        for line, numbers in routes:
            stops = [text.integer(number, line, "a stop", 1, self.size) for number in numbers]
            words += [*(self.names[stop - 1] for stop in stops), "|"] * bool(stops)
        return self.encoding.read(text, [(routes[-1][0], words)])

    def _near(self, stops: Stops) -> Array:
        rules = self.rules
        if stops.matrix is not None:
            return rules.table[:-1, :-1]
        x, y = rules.x[:-1], rules.y[:-1]
        if rules.geographic:  # Points on a sphere, so that neither the poles nor the date line mislead.
            x, y = np.radians(x), np.radians(y)
            return np.column_stack([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)])
        return np.column_stack([x, y])

    def _refuse_impossible(self, stops: Stops) -> None:
        assert self._violation
        rules, vehicles = self.rules, self.encoding.groups
        for stop, place in enumerate(stops.order):
            name = excerpt(self.names[stop])
            if (
                rules.demands[stop] < 0
                or not 0 <= rules.service[stop] < np.inf
                or np.isinf(rules.ready[stop])
            ):
                raise stops.error(place, f"{name} has a negative or infinite demand or time; correct it")
            if rules.ready[stop] > rules.due[stop]:
                raise stops.error(place, f"the time window of {name} ends before it begins; correct it")
        for stop, place in enumerate(stops.order[:-1]):
            name, (load, length, late) = excerpt(self.names[stop]), self._violation(np.array([stop]), 0)
            if load > 0:
                message = f"{name} needs {rules.demands[stop]:g}, and a vehicle holds {rules.capacity:g}"
                raise stops.error(place, f"{message}; raise the capacity, or split the stop")
            # In a matrix, a way round by other stops may be shorter than the direct one.
            if max(length, late) > 0 and (stops.matrix is None or not rules.has_shortcut(stop)):
                message = f"a trip to {name} alone " + (
                    f"passes the limit of {rules.limit:g} on length by {length + SLACK:g}; raise it"
                    if length > 0
                    else f"is late by {late + SLACK:g}, there or back at the depot; widen a time window"
                )
                raise stops.error(place, message)
        total, room = rules.demands[:-1].sum(), vehicles * rules.capacity
        if total > room + vehicles * SLACK:
            message = f"the stops need {total:g} in all, and {vehicles} vehicle(s) hold {room:g}"
            raise stops.text.error(f"{message}; give vehicles={np.ceil(total / rules.capacity):g} at least")
