"""A solution's neighbours: the sets of flips that the relaxation prices lowest, more at each level."""

import numpy as np

from moaco_core import Array, RunContext
from moaco_core.kernels import Front
from moaco_linear.flips import DEPTH, Candidates, best_neighbours
from moaco_linear.relaxation import Relaxations, prices, tightest

CANDIDATES = 2000


class CheapFlips:
    levels = 6
    batch = 8

    def __init__(self, relaxations: Relaxations, offsets: Array, run: RunContext) -> None:
        self.rows, self.costs, self.offsets, self.run = relaxations.rows, relaxations.costs, offsets, run
        self.relaxed, self.planes = relaxations.first(), relaxations.planes()

    def neighbours(self, solutions: Array, costs: Array, level: int, front: Front) -> tuple[Array, Array]:
        found = [(costs[:0], np.empty((0, 1 + DEPTH), np.int32))]
        nearest, sums = tightest(self.planes, costs - self.offsets), self.rows.sums(solutions)
        work = (256 + self.rows.extent // 16) * 4**level
        for row, solution in enumerate(solutions):
            if ((sums[row] < self.rows.low) | (sums[row] > self.rows.high)).any():
                continue
            flips = self._candidates(solution, prices(self.relaxed[nearest[row]], solution))
            given = sums[row].copy(), costs[row].copy(), min(work, 2**22), self.run.halt
            found.append(best_neighbours(self.rows.model, flips, *given))
            found[-1][1][:, 0] = row
        points, moves = zip(*found, strict=True)
        return np.concatenate(points), np.concatenate(moves)

    def apply(self, solutions: Array, moves: Array) -> Array:
        built, flipped = solutions[moves[:, 0]], moves[:, 1:]
        built[np.nonzero(flipped >= 0)[0], flipped[flipped >= 0]] ^= 1
        return built

    def _candidates(self, solution: Array, price: Array) -> Candidates:
        price = np.maximum(price, 0)
        variables = np.argsort(price, kind="stable")[:CANDIDATES]
        price, signs = price[variables], 1 - 2 * solution[variables]
        # Many flips are free, so each pays a toll, which makes small sets come before large ones.
        dear = price[price > 1e-9 * price[-1]][:16]
        toll = dear[-1] if len(dear) else 1.0
        deltas = np.ascontiguousarray(self.costs.table.T[variables] * signs[:, None])
        return Candidates(variables, signs, price + toll, deltas)
