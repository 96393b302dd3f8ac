"""Which solutions update a pheromone matrix (López-Ibáñez & Stützle 2012, III-B)."""

from typing import ClassVar

import attrs
import numpy as np

from moaco_core.base.arrays import Array, Index, scaled
from moaco_core.base.parameters import parameter
from moaco_core.kernels.front import nondominated
from moaco_core.kernels.jit import helper, kernel
from moaco_core.model.batch import Batch

SIZES = [1, 2, 5, 10]


@attrs.frozen
class Nondominated:
    """The nondominated solutions, truncated as in SPEA2 if there are too many."""

    name: ClassVar[str] = "nondominated"
    kind: ClassVar[str] = "selection"
    alike: ClassVar[bool] = True
    size: int = parameter(0, "How many at most; 0 for all.", low=0, tune=[0, *SIZES])

    def select(self, candidates: Batch, objective: int | None, weights: Array) -> Array:
        if 0 < self.size < len(candidates):
            return truncate(candidates.costs, self.size)
        return np.arange(len(candidates))


@attrs.frozen
class BestOfObjective:
    """For each objective, the best solutions in it."""

    name: ClassVar[str] = "best-of-objective"
    kind: ClassVar[str] = "selection"
    size: int = parameter(1, "Solutions for each objective.", low=1, tune=SIZES)

    def select(self, candidates: Batch, objective: int | None, weights: Array) -> Array:
        costs = candidates.costs
        if objective is not None:
            return _best(costs[:, objective], self.size)
        return np.concatenate([_best(column, self.size) for column in costs.T])


@attrs.frozen
class BestOfObjectivePerWeight:
    """For each weight and each objective that it counts, the best solutions built with it."""

    name: ClassVar[str] = "best-of-objective-per-weight"
    kind: ClassVar[str] = "selection"
    takes_dominated: ClassVar[bool] = True
    per_weight: ClassVar[bool] = True
    size: int = parameter(1, "Solutions for each weight and objective.", low=1, tune=SIZES)

    def select(self, candidates: Batch, objective: int | None, weights: Array) -> Array:
        costs, used = candidates.costs, candidates.weights
        if used is None:
            used = np.ones_like(costs)
        chosen = [np.arange(0)]
        for k in range(costs.shape[1]) if objective is None else [objective]:
            order = np.lexsort((costs.sum(axis=1), costs[:, k], *used.T))
            order = order[used[order, k] > 0]
            # A row is among its weight's best if the row `size` places up has another weight.
            among_best = np.ones(len(order), bool)
            among_best[self.size :] = (used[order[self.size :]] != used[order[: -self.size]]).any(1)
            chosen.append(order[among_best])
        return np.concatenate(chosen)


@attrs.frozen
class BestOfWeight:
    """The best weighted sums for the colony's weights (selection by scalarisation)."""

    name: ClassVar[str] = "best-of-weight"
    kind: ClassVar[str] = "selection"
    size: int = parameter(1, "Solutions for each weight.", low=1, tune=SIZES)

    def select(self, candidates: Batch, objective: int | None, weights: Array) -> Array:
        if objective is not None:
            # A matrix takes the weights that lean to its objective more than the colony does.
            weights = weights[weights[:, objective] >= weights[:, objective].mean() - 1e-12]
        sums = np.einsum("wk,pk->wp", weights, candidates.costs)
        return np.unique(np.concatenate([_best(row, self.size) for row in sums]))


@attrs.frozen
class Everyone:
    """Every ant, as in Ant System."""

    name: ClassVar[str] = "all"
    kind: ClassVar[str] = "selection"
    alike: ClassVar[bool] = True
    takes_dominated: ClassVar[bool] = True
    remembers_front: ClassVar[bool] = True

    def select(self, candidates: Batch, objective: int | None, weights: Array) -> Array:
        return np.arange(len(candidates))


@attrs.frozen
class NewPoint:
    """Each ant that adds a point to the archive, before the next ant starts (GRACE)."""

    name: ClassVar[str] = "new-point"
    kind: ClassVar[str] = "selection"
    alike: ClassVar[bool] = True
    immediate: ClassVar[bool] = True

    def select(self, candidates: Batch, objective: int | None, weights: Array) -> Array:
        return nondominated(candidates.costs)


def improved_objectives(cost: Array, archived: Array, last: Array | None) -> Array:
    """GRACE's regions of a new point: where it beats those it dominates, or else the last found."""
    rivals = archived[(cost <= archived).all(axis=1)]
    if not len(rivals) and last is None:
        return np.ones(len(cost), bool)
    return np.asarray((cost < (rivals if len(rivals) else np.array([last]))).any(axis=0))


def _best(values: Array, count: int) -> Array:
    if count == 1 and len(values):
        return values.argmin(axis=0, keepdims=True)
    return np.argsort(values, kind="stable")[:count]


@helper
def _gap(points: Array, a: int, b: int) -> float:
    total = 0.0
    for k in range(points.shape[1]):
        total += (points[a, k] - points[b, k]) ** 2
    return total


@helper
def _next_gap(points: Array, alive: Array, a: int, gap: float, other: Index) -> tuple[float, Index]:
    """The distance from `a`, and to which point, that follows (gap, other) in rising order."""
    least, nearest = np.inf, -1
    for b in range(len(points)):
        if alive[b] and b != a:
            d = _gap(points, a, b)
            if d < least and (d > gap or (d == gap and b > other)):
                least, nearest = d, b
    return least, nearest


@helper
def _more_crowded(points: Array, alive: Array, a: int, b: int) -> bool:
    """Whether `a` has the nearer nearest neighbour, or second nearest, and so on."""
    start: tuple[float, Index] = (-1.0, np.int64(-1))
    first = second = start
    while True:
        first = _next_gap(points, alive, a, first[0], first[1])
        second = _next_gap(points, alive, b, second[0], second[1])
        if first[0] != second[0] or first[1] < 0:
            return first[0] <= second[0]


@kernel
def _truncate(points: Array, size: int) -> Array:
    count = len(points)
    alive, gaps, nearest = np.ones(count, np.bool_), np.empty(count), np.full(count, -1)
    worst = -1
    for _ in range(count - size):
        removed, worst = worst, -1
        least = np.inf
        for a in range(count):
            if alive[a]:
                if nearest[a] == removed:
                    gaps[a], nearest[a] = _next_gap(points, alive, a, -1.0, np.int64(-1))
                least = min(least, gaps[a])
        for a in range(count):
            if alive[a] and gaps[a] == least and (worst < 0 or _more_crowded(points, alive, a, worst)):
                worst = a
        alive[worst] = False
    return alive


def truncate(costs: Array, size: int) -> Array:
    """SPEA2's truncation on the points' own ranges: drop the most crowded until `size` remain."""
    return np.flatnonzero(_truncate(scaled(costs), size))
