"""The objectives as costs to minimise, and the steps in which their values come."""

import numpy as np

from moaco_core import Array
from moaco_linear.rows import FINEST

DECIMALS = 6


class Costs:
    """Decimal coefficients are added as whole numbers, so that equal sums are equal floats."""

    def __init__(self, objectives: Array, signs: Array) -> None:
        self.table = objectives * signs[:, None].astype(float)
        self.worst = np.maximum(self.table, 0).sum(axis=1)
        self._exact = objectives if objectives.dtype.kind == "i" else None
        grids = [_decimal(row) for row in objectives]
        self._scaled, self._powers, self.steps = (np.array(part, float) for part in zip(*grids, strict=True))
        """Two values of an objective differ by a multiple of its step; 0 if there is none."""
        magnitudes = np.abs(self.table)
        self.scale = 1 / np.where(magnitudes.any(axis=1), magnitudes.sum(axis=1), 1)
        finest = np.where(self.steps > 0, self.steps, magnitudes.min(1, where=magnitudes > 0, initial=np.inf))
        self.distinct = self._exact is None or bool((magnitudes.sum(axis=1) < 2**52).all())
        """Whether different values are different as floats, which is how the search compares them."""
        self.provable = bool((finest >= FINEST * magnitudes.max(axis=1)).all())

    def values(self, solutions: Array) -> Array:
        """In the user's signs. `einsum` adds in one order, whatever the batch and the threads."""
        if self._exact is not None:
            return np.einsum("sv,kv->sk", solutions, self._exact)
        return np.einsum("sv,kv->sk", solutions.astype(float), self._scaled) / self._powers

    def weighted(self, weight: Array) -> Array:
        return np.einsum("k,kv->v", weight, self.table)


def _decimal(row: Array) -> tuple[Array, int, float]:
    """The row times the power of ten that makes it whole, that power, and the row's step."""
    for power in (10**decimals for decimals in range(DECIMALS + 1)):
        scaled = np.rint(row * float(power))
        if np.abs(scaled).sum() < 2**53 and (scaled / power == row).all():
            return scaled, power, max(np.gcd.reduce(scaled.astype(np.int64)), 1) / power
    return row, 1, float(row.dtype.kind == "i")
