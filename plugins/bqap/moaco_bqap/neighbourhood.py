"""The 2-exchange neighbourhood, for Pareto local search."""

from typing import Protocol

import numpy as np

from moaco_bqap.deltas import all_deltas, pair_of, terms_of
from moaco_bqap.placements import Placements
from moaco_core import Array
from moaco_core.kernels import Front, covered, kernel


class Assigning(Protocol):
    """What this needs of a QAP."""

    flows: Array
    distance: Array
    encoding: Placements

    def evaluate(self, solutions: Array) -> Array: ...


class Exchanges:
    """A move is a solution's row and two facilities."""

    levels = 1

    def __init__(self, problem: Assigning) -> None:
        self.problem, self.barred = problem, problem.encoding.barred()
        self.objectives = [terms_of(flow, problem.distance) for flow in problem.flows]
        self.batch = int(np.clip(4e6 / (problem.flows.size * len(problem.distance)), 1, 64))

    def neighbours(self, solutions: Array, costs: Array, level: int, front: Front) -> tuple[Array, Array]:
        solutions = self.problem.encoding.settled(solutions)
        deltas = np.array([all_deltas(terms, solutions) for terms in self.objectives])
        points, moves = _uncovered(deltas, costs, front)
        if len(self.barred):
            allowed = ~np.isin(moves[:, 1] * (moves[:, 1] - 1) // 2 + moves[:, 2], self.barred, kind="table")
            points, moves = points[allowed], moves[allowed]
        if deltas.dtype.kind == "f":  # Rounding must not pass an old point off as a new one.
            points = self.problem.evaluate(self.apply(solutions, moves))
        return points, moves

    def apply(self, solutions: Array, moves: Array) -> Array:
        built, rows = self.problem.encoding.settled(solutions)[moves[:, 0]], np.arange(len(moves))[:, None]
        built[rows, moves[:, 1:]] = built[rows, moves[:, :0:-1]]
        return built


@kernel
def _uncovered(deltas: Array, costs: Array, front: Front) -> tuple[Array, Array]:
    objectives, solutions, pairs = deltas.shape
    points, moves = np.empty((solutions * pairs, objectives)), np.empty((solutions * pairs, 3), np.int32)
    count = 0
    for row in range(solutions):
        # If the front covers a solution, it covers each neighbour that gains nothing.
        known = covered(front, costs[row])
        for pair in range(pairs):
            gains = not known
            for k in range(objectives):
                points[count, k] = costs[row, k] + deltas[k, row, pair]
                gains |= deltas[k, row, pair] < 0
            if gains and not covered(front, points[count]):
                moves[count, 0] = row
                moves[count, 1], moves[count, 2] = pair_of(pair)
                count += 1
    return points[:count], moves[:count]
