"""Which nondominated points stay. Each keeps the best of every objective where it has room."""

from typing import Any, ClassVar

import attrs
import numpy as np

from moaco_archives.pruning import prune
from moaco_core import Array, Problem, parameter, scaled
from moaco_core.kernels import grid_survivors, nondominated


def _size() -> Any:
    return parameter(100, "The most points kept.", low=1, tune=False)


@attrs.frozen
class Grid:
    """The oldest point in each cell of a grid over the front (López-Ibáñez 2004)."""

    name: ClassVar[str] = "grid"
    size: int = _size()

    def keep(self, costs: Array) -> Array:
        return grid_survivors(costs, self.size)


@attrs.frozen
class Epsilon:
    """One point in each box that no other box dominates (Laumanns et al. 2002)."""

    name: ClassVar[str] = "epsilon"
    size: int = _size()
    epsilon: float = parameter(
        0.0, "A box's side in the objectives' units; it doubles while over `size` points remain. "
        "With 0 it starts from a part of each range.", low=0, tune=False,
    )  # fmt: skip

    def keep(self, costs: Array) -> Array:
        if not self.epsilon and len(costs) <= self.size:
            return np.arange(len(costs))
        # Sides in powers of two keep old boxes inside new ones, so the front does not drift.
        span = np.maximum(np.ptp(costs, axis=0), 1e-9)
        side = self.epsilon or np.exp2(np.floor(np.log2(span / (4 * self.size))))
        for _ in range(2000):
            boxes = np.floor(costs / side)
            nearest_corner = np.argsort((costs / side - boxes).sum(axis=1), kind="stable")
            rows = nearest_corner[nondominated(boxes[nearest_corner])]
            if len(rows) <= self.size or (side > span).all():
                break
            side = side * 2
        return np.sort(rows[: self.size])


@attrs.frozen
class Crowding:
    """Drop the point of least crowding distance, again and again (Deb et al. 2002)."""

    name: ClassVar[str] = "crowding"
    size: int = _size()

    def keep(self, costs: Array) -> Array:
        return prune(costs, self.size, by_area=False)


@attrs.frozen
class Hypervolume:
    """Drop the point that adds the least hypervolume, again and again (Knowles & Corne 2003)."""

    name: ClassVar[str] = "hypervolume"
    size: int = _size()

    @staticmethod
    def refuses(problem: Problem) -> str | None:
        return (
            "contributions are too slow beyond 4 objectives; use crowding"
            if len(problem.objectives) > 4
            else None
        )

    def check(self, problem: Problem) -> None:
        import moocore  # noqa: F401  Here, the import is not charged to the search.

    def keep(self, costs: Array) -> Array:
        if costs.shape[1] <= 2:
            return prune(costs, self.size, by_area=True)
        import moocore

        unit, reference = scaled(costs), np.full(costs.shape[1], 1.1)
        tails, rows = np.zeros(len(costs)), np.arange(min(len(costs), self.size))
        tails[costs.argmin(axis=0)] = 10
        for row in range(self.size, len(costs)):  # One in, one out, keeps each computation small.
            rows = np.append(rows, row)
            worth = moocore.hv_contributions(unit[rows], ref=reference) + tails[rows]
            rows = np.delete(rows, self.size - worth[::-1].argmin())
        return rows
