"""The zones in which a new point could lie: a zone is all that is below its corner in every cost."""

from typing import cast

import numpy as np

from moaco_core import Array, Run
from moaco_linear.cores import cheapest
from moaco_linear.problem import LinearProblem
from moaco_linear.relaxation import prices, tightest
from moaco_linear.rows import ROUNDING, Rows

SAMPLED = 16


def corners(front: Array, scale: Array, rng: np.random.Generator) -> Array:
    """With one or two objectives all zones, the widest first. With more there are too many: a sample."""
    count = front.shape[1]
    if not len(front):
        return np.full((1, count), np.inf)
    if count == 1:
        return front.copy()
    if count > 2:
        return np.array([_raised(front, rng) for _ in range(SAMPLED)])
    found = np.column_stack([np.append(front[:, 0], np.inf), np.append(np.inf, front[:, 1])])
    areas = np.concatenate([[np.inf], np.abs(np.diff(front * scale, axis=0).prod(axis=1)), [np.inf]])
    return found[np.argsort(-areas, kind="stable")]


def _raised(front: Array, rng: np.random.Generator) -> Array:
    """A random point, raised in one cost after another until a point of the front would fall below it."""
    corner = front[rng.integers(len(front))].copy()
    for objective in rng.permutation(len(corner)):
        corner[objective] = np.inf
        corner[objective] = front[(front < corner).all(axis=1), objective].min(initial=np.inf)
    return corner


class Zone:
    """What the relaxation says of the solutions below a corner."""

    def __init__(self, run: Run, corner: Array, planes: tuple[Array, Array]) -> None:
        problem = self.problem = cast(LinearProblem, run.problem)
        self.run, self.corner, costs = run, corner, problem.costs
        relaxations, offsets = problem.relaxations(run), problem.offsets * problem.signs
        # Half a step leaves room for rounding, and lets no other value in.
        margins = np.where(costs.steps > 0, costs.steps / 2, ROUNDING / costs.scale)
        limits = np.minimum(corner - offsets - margins, costs.worst + margins)
        self.relaxed = relaxed = relaxations.first()[tightest(planes, limits)]
        self.cost, self.gap = costs.weighted(relaxed.weight), (relaxed.weight * limits).sum() - relaxed.bound
        self.empty = self.gap < 0 or bool(len(problem.rows.impossible))
        # With one objective, the incumbent bounds the search better than a row would.
        self.bounded = np.isfinite(corner) & (run.objectives > 1)
        # A variable whose other value would cost more than the gap has its value throughout the zone.
        self.limits, settled = limits, np.abs(relaxed.reduced) > self.gap
        self.undecided = np.flatnonzero(~settled)
        if len(run.archive):
            beyond = ((run.archive.costs - offsets - limits) * relaxations.scale).max(axis=1)
            nearest = run.archive.take(beyond.argmin(keepdims=True)).solutions[0]
        else:
            nearest = (relaxed.fractions > 0.5).astype(np.int32)
        self.start = np.where(settled, relaxed.reduced < 0, nearest).astype(np.int32)

    def rows(self) -> Rows:
        rows, bounded = self.problem.rows, self.bounded
        return rows.plus(self.problem.costs.table[bounded], self.limits[bounded]) if bounded.any() else rows

    def core(self, size: int, rng: np.random.Generator) -> Array:
        return self.undecided[cheapest(prices(self.relaxed, self.start)[self.undecided], size, rng)]

    def holds(self, solution: Array) -> bool:
        found = self.run.evaluate(solution[None], trusted=True)
        return self.problem.rows.admits(solution) and bool((found.costs[0] < self.corner)[self.bounded].all())
