"""Annealing from each ant's solution."""

import math
from typing import ClassVar

import attrs
import numpy as np

from moaco_anneal.annealer import WALK, Annealer, Temperatures, new_chain
from moaco_core import Array, Batch, Improver, Run, parameter


@attrs.frozen
class AntsAnnealing(Temperatures):
    """Simulated annealing with the encoding's moves. A first fifth of descent sets the temperatures."""

    name: ClassVar[str] = "anneal"
    moves: int = parameter("100 * n", "Moves for one solution.", low=1, tune=["5 * n", "20 * n", "100 * n"])

    def start(self, run: Run) -> Improver:
        fresh = new_chain(run)

        def improve(solutions: Array, weights: Array, streams: Array) -> Array:
            ants, found = run.evaluate(solutions, trusted=True), []
            for row, weight in enumerate(weights):
                annealer = Annealer(run, fresh, streams[row], collects=False)
                self._improve(annealer, ants.take(np.array([row])), weight)
                found.append(annealer.best())
            return Batch.join(found).solutions

        return improve

    def _improve(self, annealer: Annealer, ant: Batch, weight: Array) -> None:
        left = self.moves
        if ant.violations is not None:  # The first penalty comes from these steps.
            annealer.stand_at(ant)
            annealer.sample(math.inf, weight)
            left -= annealer.advance(min(WALK, left // 10))
        annealer.stand_at(ant)
        annealer.sample(0, weight)
        left -= annealer.advance(left // 5)
        annealer.advance(left, self.cold * annealer.heat(self.hot, weight, left), left)
