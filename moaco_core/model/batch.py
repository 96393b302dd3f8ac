"""Solutions with their costs."""

from collections.abc import Sequence

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.kernels.front import nondominated


@attrs.define(eq=False, on_setattr=attrs.setters.NO_OP)
class Batch:
    solutions: Array  # int32 [solution, position]; shorter ones end in -1
    costs: Array  # float64 [solution, objective], all minimised
    violations: Array | None = None  # None: all feasible
    origins: Array | None = None  # int32: the colony that built each, or -1
    weights: Array | None = None  # the weights that they were built with

    def __len__(self) -> int:
        return len(self.costs)

    def take(self, rows: Array) -> "Batch":
        return Batch(
            self.solutions.take(rows, 0),
            self.costs.take(rows, 0),
            None if self.violations is None else self.violations.take(rows),
            None if self.origins is None else self.origins.take(rows),
            None if self.weights is None else self.weights.take(rows, 0),
        )

    def least_violating(self) -> "Batch":
        """The feasible solutions, or those that come closest."""
        if self.violations is None or not len(self):
            return self
        return self.take(np.flatnonzero(self.violations == self.violations.min()))

    def front(self) -> "Batch":
        """The nondominated among the least violating."""
        best = self.least_violating()
        single = best.costs.shape[1] == 1 and len(best)
        return best.take(best.costs.argmin(axis=0) if single else nondominated(best.costs))

    @staticmethod
    def join(batches: Sequence["Batch"]) -> "Batch":
        if len(batches) == 1:
            return batches[0]
        width = max(batch.solutions.shape[1] for batch in batches)
        objectives = batches[0].costs.shape[1]

        def column(name: str, absent: Array) -> Array | None:
            parts = [getattr(batch, name) for batch in batches]
            if all(part is None for part in parts):
                return None
            filled = zip(parts, map(len, batches), strict=True)
            return np.concatenate([absent.repeat(n, 0) if p is None else p for p, n in filled])

        return Batch(
            np.concatenate([widen(batch.solutions, width) for batch in batches]),
            np.concatenate([batch.costs for batch in batches]),
            column("violations", np.zeros(1)),
            column("origins", np.full(1, -1, np.int32)),
            column("weights", np.full((1, objectives), 1 / objectives)),
        )


def widen(solutions: Array, width: int) -> Array:
    if solutions.shape[1] == width:
        return solutions
    wide = np.full((len(solutions), width), -1, np.int32)
    wide[:, : solutions.shape[1]] = solutions
    return wide
