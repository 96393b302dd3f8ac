"""The local search that a problem gets from its encoding's moves."""

from typing import ClassVar

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.parameters import parameter
from moaco_core.engine.run import Improver, Run
from moaco_core.model.batch import widen
from moaco_core.model.problem import Problem

MOVES_A_TRY = 32


@attrs.frozen
class Descent:
    """Take improving standard moves of the encoding, tried in random order."""

    name: ClassVar[str] = "descent"
    tries: int = parameter(
        "20 * n", "Neighbours tried for one solution, at most.", low=1, tune=(20, 5000), log=True
    )

    @staticmethod
    def refuses(problem: Problem) -> str | None:
        return None if problem.encoding.has_moves else "its encoding has no standard moves"

    def start(self, run: Run) -> Improver:
        def improve(solutions: Array, weights: Array, streams: Array) -> Array:
            given = zip(solutions[:, None], weights, map(np.random.default_rng, streams), strict=True)
            found = [self._descend(run, *ant) for ant in given]
            width = max(row.shape[1] for row in found)
            return np.vstack([widen(row, width) for row in found])

        return improve

    def _descend(self, run: Run, current: Array, weight: Array, rng: np.random.Generator) -> Array:
        def best_of(solutions: Array) -> tuple[tuple[float, float], Array]:
            batch = run.evaluate(solutions, trusted=True).least_violating()
            sums = (batch.costs * weight).sum(axis=1)
            excess = 0.0 if batch.violations is None else batch.violations[0]
            return (excess, sums.min()), batch.solutions[sums.argmin(keepdims=True)]

        encoding, total = run.problem.encoding, run.problem.encoding.move_count
        order = rng.choice(total, min(total, self.tries), replace=False)
        score, fruitless = best_of(current)[0], 0
        for start in range(0, self.tries, MOVES_A_TRY):
            if fruitless >= total or run.halt[0]:
                break
            numbers = order.take(np.arange(start, start + min(MOVES_A_TRY, total)), mode="wrap")
            built, valid = encoding.move(current.repeat(len(numbers), 0), numbers)
            fruitless += len(numbers)
            if valid.any() and (found := best_of(built[valid]))[0] < score:
                (score, current), fruitless = found, 0
        return current
