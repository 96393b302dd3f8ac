"""New candidates: spread over the space at first, and then near the elites."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import attrs
import numpy as np
from scipy.stats import qmc

from moaco_core.tuning import Configuration, Outcome, Space, identity
from moaco_irace.model import Model

ROUNDS = 100


@attrs.define(eq=False)
class Candidate:
    configuration: Configuration
    model: Model
    parent: "Candidate | None" = None
    results: dict[int, tuple[Outcome, float | None]] = attrs.field(factory=dict)
    """Its outcome and cap on each pair of instance and seed."""


class Sampler:
    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self.space, self.rng, self.model = space, rng, Model.initial(space)
        self.rejected: set[Any] = set()

    def scattered(self, count: int, beside: list[Candidate], sobol: bool) -> list[Candidate]:
        """Up to `count` others from the whole space."""
        space, drawn = self.space, list[Configuration]()
        if space.pool:
            drawn = [space.pool[at] for at in self.rng.permutation(len(space.pool))]
        elif sobol and count > 0:
            points = qmc.Sobol(len(space.variables), rng=self.rng).random_base2((2 * count).bit_length())
            drawn = [self._at(dict(zip(space.named, point, strict=True))) for point in points.tolist()]
        uniform = (space.sample(self.rng) for _ in range(0 if space.pool else 10 * count))
        candidates = (Candidate(each, self.model) for each in itertools.chain(drawn, uniform))
        return self.distinct(filter(self._allowed, candidates), count, beside)

    def children(self, elites: list[Candidate], count: int) -> Iterator[Candidate]:
        """Allowed children, with repeats, until `count` of them have had all their tries."""
        weights = np.arange(len(elites), 0, -1).cumsum()
        for _ in range(ROUNDS * count):
            parent = elites[weights.searchsorted(self.rng.integers(weights[-1]), "right")]
            child = Candidate(parent.model.draw(parent.configuration, self.rng), parent.model, parent)
            if self._allowed(child):
                yield child

    def distinct(
        self, candidates: Iterable[Candidate], count: int, beside: list[Candidate]
    ) -> list[Candidate]:
        seen = {identity(candidate.configuration) for candidate in beside}

        def unseen() -> Iterator[Candidate]:
            for candidate in candidates:
                if (key := identity(candidate.configuration)) not in seen:
                    seen.add(key)
                    yield candidate

        return list(itertools.islice(unseen(), max(count, 0)))

    def _allowed(self, candidate: Candidate) -> bool:
        return identity(candidate.configuration) not in self.rejected and self.space.allows(
            candidate.configuration
        )

    def _at(self, positions: dict[str, float]) -> Configuration:
        return self.space.build(lambda variable, so_far: variable.at(positions[variable.name], so_far))


def alike(candidates: list[Candidate], space: Space, threshold: float) -> list[Candidate]:
    """Those that have a twin: the same levels, and numbers within `threshold` of their ranges."""
    groups = defaultdict(list)
    for candidate in candidates:
        values = candidate.configuration
        numbers = {
            name: space.named[name].position(values[name], values)
            for name in values
            if space.named[name].numeric
        }
        groups[identity(values | dict.fromkeys(numbers))].append((candidate, [*numbers.values()]))
    found = []
    for group in groups.values():
        points = np.array([point for _, point in group])
        for candidate, point in group if len(group) > 1 else ():
            if (abs(points - point) <= threshold).all(axis=1).sum() > 1:
                found.append(candidate)
    return found
