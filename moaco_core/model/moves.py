"""The neighbourhood that a problem gets from its encoding's moves."""

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.kernels.front import Front
from moaco_core.model.encodings.base import Encoding
from moaco_core.model.protocols import RunContext

MOVES_A_LEVEL = 256


class StandardMoves:
    """Builds and evaluates each neighbour. A level is an even sample of the moves."""

    batch = 1

    def __init__(self, run: RunContext, encoding: Encoding) -> None:
        self.run, self.encoding = run, encoding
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
