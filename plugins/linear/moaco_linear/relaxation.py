"""The linear relaxation under a range of weights: bounds, and the price of each variable."""

from typing import NamedTuple

import numpy as np

from moaco_core import Array, RunContext, refining
from moaco_linear.costs import Costs
from moaco_linear.highs import Highs, fits
from moaco_linear.rows import ROUNDING, Rows

WEIGHTS, MIXTURES = 256, 7
"""The most weights, and the fewest after those of each objective alone."""
WORK = 4e7
"""No more weights are solved once about this many entries have been read."""
SIMPLEX = 6e7
"""Where the rows times their extent are more, a first-order method takes the simplex method's place."""


class Relaxed(NamedTuple):
    """Each solution's weighted cost is at least `bound`, plus `abs(reduced)` for each variable that
    is 1 where that is positive, or 0 where it is negative. That holds for any duals, exact or not."""

    weight: Array
    fractions: Array
    reduced: Array
    bound: float


class Relaxations:
    """Solved when they are first asked for, always in one order: each objective alone, then mixtures."""

    def __init__(self, rows: Rows, costs: Costs, run: RunContext | None = None) -> None:
        self.rows, self.costs, self.run = rows, costs, run
        self.solved: list[Relaxed] = []
        self.scale = costs.scale
        """Factors that even out the objectives' ranges."""
        self._work = 0.0
        self._highs = Highs(rows, False, run) if fits(rows) and rows.count * rows.extent <= SIMPLEX else None

    def first(self, count: int = WEIGHTS) -> list[Relaxed]:
        """So many, or all that there will be."""
        objectives = len(self.scale)
        count = min(count, WEIGHTS if objectives > 1 else 1)
        while (done := len(self.solved)) < count and (done < objectives + MIXTURES or self._work < WORK):
            if done == objectives:
                ranges = np.ptp(
                    [np.einsum("kv,v", self.costs.table, r.fractions) for r in self.solved], axis=0
                )
                self.scale = np.where(ranges * self.scale > 1e-6, _inverse(ranges), self.scale)
            self.solved.append(self._solve(refining(done, 1, objectives)[0] * self.scale))
        return self.solved[:count]

    def planes(self) -> tuple[Array, Array]:
        """All weights and bounds, in units of the objectives' ranges."""
        solved = self.first()
        weights, bounds = np.array([r.weight for r in solved]), np.array([r.bound for r in solved])
        norms = (weights / self.scale).sum(axis=1)
        return weights / norms[:, None], bounds / norms

    def _solve(self, weight: Array) -> Relaxed:
        rows, cost = self.rows, self.costs.weighted(weight)
        found = self._highs.relax(cost) if self._highs else first_order(rows, cost, self.run)
        if self.run:
            self.run.check()
        fractions, duals, iterations = found or (np.zeros(rows.size), np.zeros(rows.count), WORK)
        self._work += (iterations + 10) * rows.extent
        limits = np.where(duals > 0, rows.low, rows.high)
        duals, limits = (np.where(np.isfinite(limits), part, 0) for part in (duals, limits))
        reduced = cost - rows.matrix.T @ duals
        terms = np.concatenate([np.minimum(reduced, 0), duals * limits])
        doubt = ROUNDING * (np.abs(terms).sum() + np.abs(cost).sum())
        return Relaxed(weight, fractions, reduced, float(terms.sum() - doubt))


def tightest(planes: tuple[Array, Array], points: Array) -> Array:
    """For each point, the relaxation whose bound it is nearest to."""
    return (np.einsum("...k,wk->...w", points, planes[0]) - planes[1]).argmin(axis=-1)


def prices(relaxed: Relaxed, solution: Array) -> Array:
    """What flipping each variable adds to the cost, with the rows' resources at their dual prices."""
    return relaxed.reduced * (1 - 2 * solution)


def first_order(rows: Rows, cost: Array, run: RunContext | None) -> tuple[Array, Array, int]:
    """The primal-dual hybrid gradient method with diagonal steps, restarted from its means."""
    matrix, magnitude = rows.matrix, abs(rows.matrix)
    primal_steps, dual_steps = _inverse(magnitude.sum(axis=0)), _inverse(magnitude.sum(axis=1))
    del magnitude
    fractions, duals = np.zeros(rows.size), np.zeros(rows.count)
    balance = float(np.abs(cost).mean() * primal_steps.mean()) or 1.0
    period, restarts = 25, int(np.clip(2e7 / rows.extent, 4, 20))
    for _ in range(restarts):
        x, y, mean_x, mean_y = fractions, duals, 0 * fractions, 0 * duals
        for _ in range(period):
            if run:
                run.check()
            last, x = x, np.clip(x - primal_steps / balance * (cost - matrix.T @ y), 0, 1)
            wanted = matrix @ (2 * x - last) - y / (dual_steps * balance)
            y = dual_steps * balance * (np.clip(wanted, rows.low, rows.high) - wanted)
            mean_x, mean_y = mean_x + x / period, mean_y + y / period
        moved = ((mean_x - fractions) ** 2 / primal_steps).sum(), ((mean_y - duals) ** 2 / dual_steps).sum()
        if min(moved) > 0:  # The steps of both sides should cover like distances.
            balance = np.sqrt(balance * np.sqrt(moved[1] / moved[0]))
        fractions, duals = mean_x, mean_y
    return fractions, _shrunk(rows, cost, duals), period * restarts


def _shrunk(rows: Rows, cost: Array, duals: Array) -> Array:
    """The multiple of the duals with the best bound, for those that have not converged overshoot."""
    limits = np.where(duals > 0, rows.low, rows.high)
    worth, charges = (duals * np.where(np.isfinite(limits), limits, 0)).sum(), rows.matrix.T @ duals
    factors = np.linspace(1, 0.05, 39)
    return duals * max(
        factors, key=lambda factor: factor * worth + np.minimum(cost - factor * charges, 0).sum()
    )


def _inverse(values: Array) -> Array:
    return 1 / np.where(values > 0, values, 1)
