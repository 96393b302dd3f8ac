"""A space as ParamILS sees it: a few values for each parameter."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from moaco_core.tuning import Configuration, Space, Variable, identity

ATTEMPTS = 100


class Grid:
    """A range becomes `points` even steps on its own scale, with its default and the starts' values."""

    def __init__(self, space: Space, points: int, starts: list[Configuration]) -> None:
        self.space, self.points, self.starts = space, points, starts
        self._levels: dict[Any, list[Any]] = {}

    def levels(self, variable: Variable, so_far: Configuration) -> list[Any]:
        if not variable.numeric:
            return list(variable.values)
        low, high = variable.bounds(so_far)
        if (key := (variable.name, low, high)) not in self._levels:
            if variable.type == "integer" and high - low < self.points:
                steps: list[Any] = [*range(math.ceil(low), math.floor(high) + 1)]
            else:
                spaced = (np.geomspace if variable.log else np.linspace)(float(low), float(high), self.points)
                steps = [variable.clip(step, so_far) for step in spaced.tolist()]
            steps += [variable.default, *(start.get(variable.name) for start in self.starts)]
            self._levels[key] = sorted({step for step in steps if variable.holds(step, so_far)})
        return self._levels[key]

    def sample(self, rng: np.random.Generator) -> Configuration:
        def pick(variable: Variable, so_far: Configuration) -> Any:
            levels = self.levels(variable, so_far)
            return levels[rng.integers(len(levels))] if levels else None

        for _ in range(0 if self.space.pool else ATTEMPTS):
            if self.space.allows(drawn := self.space.build(pick)):
                return drawn
        return self.space.sample(rng)

    def neighbours(self, centre: Configuration, rng: np.random.Generator) -> Iterator[Configuration]:
        """Those that differ in one parameter, in random order. What a move activates has its default."""
        space = self.space
        if space.pool:
            near = [other for other in space.pool if _distance(centre, other) == 1]
            yield from (near[at] for at in rng.permutation(len(near)))
            return
        moves = [
            {name: level}
            for name, value in centre.items()
            for level in self.levels(space.named[name], centre)
            if level != value
        ]
        for at in rng.permutation(len(moves)):
            if space.allows(neighbour := space.complete(moves[at], centre)):
                yield neighbour

    def __iter__(self) -> Iterator[Configuration]:
        space, waiting = self.space, [(0, Configuration())]
        if space.pool:
            yield from space.pool
            return
        while waiting:
            depth, so_far = waiting.pop()
            if depth == len(space.ordered):
                yield from filter(space.allows, [so_far])
            elif (variable := space.ordered[depth]).active(so_far):
                levels = reversed(self.levels(variable, so_far))
                waiting += [(depth + 1, so_far | {variable.name: level}) for level in levels]
            else:
                waiting.append((depth + 1, so_far))


def distinct(configurations: Iterator[Configuration], patience: float = math.inf) -> Iterator[Configuration]:
    """Each once. It ends after `patience` repeats in a row."""
    seen, repeats = set(), 0
    for configuration in configurations:
        if (key := identity(configuration)) not in seen:
            seen.add(key)
            repeats = 0
            yield configuration
        elif (repeats := repeats + 1) >= patience:
            return


def _distance(first: Configuration, second: Configuration) -> int:
    return sum(value != second.get(name, value) for name, value in first.items())
