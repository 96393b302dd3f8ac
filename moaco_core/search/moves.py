"""The neighbourhood and the local search that a problem gets from its encoding's moves."""

from typing import TYPE_CHECKING, ClassVar

import attrs
import numpy as np

from moaco_core.arrays import Array
from moaco_core.design.parameters import parameter
from moaco_core.kernels.front import Front
from moaco_core.problem import Problem
from moaco_core.protocols import Improver
from moaco_core.search.batch import widen

if TYPE_CHECKING:
    from moaco_core.search.run import Run

MOVES_A_LEVEL = 256
MOVES_A_TRY = 32


class StandardMoves:
    """Builds and evaluates each neighbour. A level is an even sample of the moves."""

    batch = 1

    def __init__(self, run: "Run") -> None:
        self.run, self.encoding = run, run.problem.encoding
        self.levels = max(1, -(-self.encoding.move_count // MOVES_A_LEVEL))

    def neighbours(self, solutions: Array, costs: Array, level: int, front: Front) -> tuple[Array, Array]:
        numbers = np.arange(level, self.encoding.move_count, self.levels, dtype=np.int32)
        rows = np.arange(len(solutions), dtype=np.int32)
        moves = np.column_stack([rows.repeat(len(numbers)), np.tile(numbers, len(rows))])
        built, valid = self.encoding.move(solutions[moves[:, 0]], moves[:, 1])
        if not valid.any():
            return costs[:0], moves[:0]
        batch, moves = self.run.evaluate(built[valid], trusted=True), moves[valid]
        feasible = slice(None) if batch.violations is None else batch.violations == 0
        return batch.costs[feasible], moves[feasible]

    def apply(self, solutions: Array, moves: Array) -> Array:
        return self.encoding.move(solutions[moves[:, 0]], moves[:, 1])[0]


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

    def start(self, run: "Run") -> Improver:
        def improve(solutions: Array, weights: Array, streams: Array) -> Array:
            given = zip(solutions[:, None], weights, map(np.random.default_rng, streams), strict=True)
            found = [self._descend(run, *ant) for ant in given]
            width = max(row.shape[1] for row in found)
            return np.vstack([widen(row, width) for row in found])

        return improve

    def _descend(self, run: "Run", current: Array, weight: Array, rng: np.random.Generator) -> Array:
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
