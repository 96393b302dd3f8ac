"""The one-flip neighbourhood, for Pareto local search."""

from typing import Protocol

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Front, covered, helper, kernel
from moaco_ubqp.quadratic import Quadratic
from moaco_ubqp.variables import Variables


class Flippable(Protocol):
    """What this needs of a UBQP."""

    form: Quadratic
    encoding: Variables

    @property
    def signs(self) -> Array: ...
    @property
    def whole(self) -> bool: ...
    def evaluate(self, solutions: Array) -> Array: ...


class Flips:
    """A move is a solution's row and a free variable."""

    levels = 1

    def __init__(self, problem: Flippable) -> None:
        self.problem, self.signs = problem, problem.signs.astype(np.float64)
        self.batch = int(np.clip(1e5 / problem.form.linear.size, 1, 64))

    def neighbours(self, solutions: Array, costs: Array, level: int, front: Front) -> tuple[Array, Array]:
        problem, parts = self.problem, self.problem.encoding.free_part(solutions)
        points, moves = _uncovered(problem.form, self.signs, parts, costs, front, problem.whole)
        if not problem.whole:  # Rounding must not pass an old point off as a new one.
            points = problem.evaluate(self.apply(solutions, moves)) * self.signs
        return points, moves

    def apply(self, solutions: Array, moves: Array) -> Array:
        built = solutions[moves[:, 0]]
        built[np.arange(len(moves)), self.problem.encoding.searched[moves[:, 1]]] ^= 1
        return built


@helper
def _follow(form: Quadratic, fields: Array, x: Array, solution: Array) -> None:
    """Flip `x` into `solution`. `fields[k, i]` is what variable i adds to objective k when it is set."""
    for i in range(len(x)):
        if x[i] != solution[i]:
            x[i], way = solution[i], 2 * solution[i] - 1
            for k in range(len(fields)):
                for at in range(np.uint64(form.starts[i]), np.uint64(form.starts[i + 1])):
                    fields[k, form.partners[at]] += way * form.couplings[k, at]


@kernel
def _uncovered(
    form: Quadratic, signs: Array, solutions: Array, costs: Array, front: Front, reuse: bool
) -> tuple[Array, Array]:
    objectives, size = form.linear.shape
    points, moves = np.empty((solutions.size, objectives)), np.empty((solutions.size, 2), np.int32)
    fields, x, count = form.linear.copy(), np.zeros(size, np.int32), 0
    for row in range(len(solutions)):
        if not reuse:
            for i in range(size):
                x[i] = 0
                for k in range(objectives):
                    fields[k, i] = form.linear[k, i]
        _follow(form, fields, x, solutions[row])
        # If the front covers a solution, it covers each neighbour that gains nothing.
        known = covered(front, costs[row])
        for i in range(size):
            gains = not known
            for k in range(objectives):
                points[count, k] = costs[row, k] + signs[k] * (1 - 2 * x[i]) * fields[k, i]
                gains |= points[count, k] < costs[row, k]
            if gains and not covered(front, points[count]):
                moves[count, 0], moves[count, 1] = row, i
                count += 1
    return points[:count], moves[:count]
