"""A problem of items in groups, from functions of one group."""

from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from moaco_core import (
    Array,
    Functions,
    InputError,
    Listing,
    Map,
    Neighbourhood,
    Picture,
    Problem,
    Run,
    RunContext,
    State,
    unknown,
)
from moaco_core.kernels import NO_VIOLATION
from moaco_groups.encoding import Groups
from moaco_groups.neighbourhood import SmallMoves

COMBINATIONS = ("sum", "max")


class GroupProblem(Problem):
    """Split `items` among `groups`: stops among vehicles, jobs among machines, boxes among bins.

    `evaluate(members, group)` gives one group's values, and `violation(members, group)` is zero or less
    if the group is feasible. `members` is an int32 array, which may be empty. `combine` makes each
    objective the "sum" or the "max" over the groups. With `optional`, an item may be in no group.
    `near` tells which items belong together: a square matrix of distances, or each item's coordinates.
    """

    encoding: Groups
    encoding_type = Groups
    local_search = "ruin"

    def __init__(
        self,
        items: int,
        groups: int,
        evaluate: Callable[[Array, int], Any],
        objectives: Sequence[str] | int | None = None,
        *,
        violation: Callable[[Array, int], Any] | None = None,
        maximise: bool | Sequence[bool] = False,
        combine: str | Sequence[str] = "sum",
        ordered: bool = True,
        optional: bool = False,
        near: ArrayLike | None = None,
        labels: Sequence[Any] | None = None,
        name: str = "groups",
        compile: bool | None = None,
    ) -> None:
        self.encoding = self.encoding_type(items, groups, ordered, optional, near, labels)
        self.name, self.maximise, self.constrained = name, maximise, violation is not None
        self._evaluate, self._violation, self._compile = evaluate, violation, compile
        if objectives is None:
            objectives = np.size(evaluate(np.zeros(1, np.int32), 0))
        if isinstance(objectives, int | np.integer):
            objectives = [f"f{number}" for number in range(1, objectives + 1)]
        self.objectives = [objectives] if isinstance(objectives, str) else [*objectives]
        self.combine = [combine] * len(self.objectives) if isinstance(combine, str) else [*combine]
        if len(self.combine) != len(self.objectives):
            raise InputError(f"{name}: `combine` needs one word, or one for each objective")
        for word in self.combine:
            if word not in COMBINATIONS:
                raise InputError(unknown("way to combine", str(word), COMBINATIONS))
        self.algorithms = ["groups-pls"] * (len(self.objectives) > 1) + ["groups", "groups-ants"]

    def __init_subclass__(cls) -> None:
        if {"evaluate", "violation"} & vars(cls).keys():
            raise TypeError(
                "the search values one group at a time; pass such functions to GroupProblem.__init__"
            )

    @property
    def size(self) -> int:
        return self.encoding.items

    @property
    def peaks(self) -> Array:
        """Each objective's sign if it is a maximum over the groups, and 0 if it is their sum."""
        return self.signs * np.equal(self.combine, "max").astype(float)

    def split(self, solution: ArrayLike) -> list[Array]:
        """Each group's members, in order."""
        return self.encoding.split(self.encoding.checked(np.asarray(solution)[None])[0])

    def plain_functions(self) -> Functions:
        return Functions(self._evaluate, self._violation, self._compile, parts=self.split)

    def evaluate(self, solutions: Array) -> Array:
        tables = map(self._values, solutions)
        rows = [np.where(np.equal(self.combine, "max"), t.max(axis=0), t.sum(axis=0)) for t in tables]
        return self._reported(np.array(rows).reshape(len(solutions), len(self.objectives)))

    def violation(self, solutions: Array) -> Array:
        return np.array([self._violations(solution).sum() for solution in solutions], float)

    def explain(self, solution: Array) -> str:
        excess = self._violations(solution)
        group = int(excess.argmax())
        names = " ".join(self._names(self.split(solution)[group])) or "no items"
        return (
            f"group {group}, with {names:.200}, has the violation {excess[group]:g}" if excess[group] else ""
        )

    def picture(self, solution: Array) -> Picture | None:
        parts, places = self.split(solution), self.encoding.near.coordinates
        if self.encoding.ordered and places.shape[1] == 2:
            return Map(places, [part for part in parts if len(part)], self.encoding.labels[:-1])
        values = self._values(solution).tolist()
        rows = [[g + 1, ", ".join(self._names(own)), *values[g]] for g, own in enumerate(parts) if len(own)]
        return Listing(["group", "members", *self.objectives], rows)

    def neighbourhood(self, run: RunContext, state: State) -> Neighbourhood:
        return SmallMoves(cast(Run, run), self.encoding, self.peaks)

    def defining_data(self) -> dict[str, Any]:
        encoding = self.encoding
        shape = [encoding.items, encoding.groups, encoding.ordered, encoding.optional]
        return super().defining_data() | {"groups": shape, "combine": self.combine}

    def _reported(self, values: Array) -> Array:
        return values

    def _names(self, members: Array) -> list[str]:
        return [self.encoding.labels[item] for item in members]

    def _each(self, function: Callable[[Array, int], Any], solution: Array) -> list[Any]:
        parts = self.encoding.split(np.array(solution, np.int32))
        for part in parts:
            part.flags.writeable = False
        return [function(part, group) for group, part in enumerate(parts)]

    def _values(self, solution: Array) -> Array:
        """[group, objective]"""
        given, count = self._each(self._evaluate, solution), len(self.objectives)
        for group, value in enumerate(given):
            if value is None or (len(value) if type(value) is tuple else np.size(value)) != count:
                raise InputError(
                    f"{self.name}: evaluate gave {value!r:.60} for group {group}; return {count} number(s)"
                )
        try:
            table = np.array(given)
        except ValueError:  # A number here, and a tuple of one there.
            table = np.array([np.ravel(value) for value in given])
        if table.dtype.kind not in "biuf":
            raise InputError(f"{self.name}: evaluate must return numbers, not {given[0]!r:.60}")
        return table.reshape(-1, count).astype(np.float64 if table.dtype.kind == "f" else np.int64)

    def _violations(self, solution: Array) -> Array:
        given = self._each(self._violation, solution) if self._violation else [0]
        try:
            excess = np.maximum(np.array(given, float), 0).reshape(len(given), -1).sum(axis=1)
        except ValueError:  # Groups may have different numbers of constraints.
            excess = np.array([np.maximum(value, 0).sum() for value in given], float)
        return np.where(excess < NO_VIOLATION, 0, excess)
