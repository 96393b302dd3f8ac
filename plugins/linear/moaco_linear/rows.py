"""The constraints, `lower <= matrix @ x <= upper`, for NumPy and for kernels."""

import functools
from typing import Any, NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Index, inline

ROUNDING = 1e-12
"""The part of a real sum's magnitude that rounding may account for."""
FINEST = 1e-9
"""A proof by HiGHS cannot be trusted with a difference below this part of a row's largest coefficient."""
WIDEST = 2**21
"""Nor with whole coefficients above this many times their common divisor: it then loses solutions."""


class Sparse(NamedTuple):
    """Line i of a matrix has its entries from `starts[i]` to `starts[i + 1]`."""

    starts: Array
    places: Array
    values: Array


class Model(NamedTuple):
    columns: Sparse
    rows: Sparse
    low: Array
    high: Array
    units: Array  # one over each row's mean coefficient, which makes rows comparable


class Rows:
    """A float64 CSC matrix, and limits that its sums are compared with exactly."""

    def __init__(self, matrix: Any, low: Array, high: Array) -> None:
        self.matrix, self.low, self.high = matrix, low, high
        self.count, self.size = matrix.shape

    @classmethod
    def tolerant(cls, matrix: Any, lower: Array, upper: Array) -> "Rows":
        """Rows whose limits allow for rounding, so that 0.1 + 0.2 is at most 0.3."""
        count, values = matrix.shape[0], matrix.data
        whole = np.bincount(matrix.indices[values != np.rint(values)], minlength=count) == 0
        slack = ROUNDING * abs(matrix).sum(axis=1)

        def widened(limit: Array) -> Array:
            rounded = np.where(limit == np.rint(limit), limit, np.floor(limit + np.minimum(slack, 1e-6)))
            return np.where(whole, rounded, limit + slack)

        return cls(matrix, -widened(-lower), widened(upper))

    @property
    def extent(self) -> int:
        """The work of one pass over the rows."""
        return int(self.matrix.nnz + self.count + self.size)

    @functools.cached_property
    def model(self) -> Model:
        by_row = self.matrix.tocsr()
        totals = abs(self.matrix).sum(axis=1)
        units = np.diff(by_row.indptr) / np.where(totals > 0, totals, 1)
        return Model(_sparse(self.matrix), _sparse(by_row), self.low, self.high, units)

    @functools.cached_property
    def impossible(self) -> Array:
        """The rows that no solution meets, even when each is taken alone."""
        total, magnitude = self.matrix.sum(axis=1), abs(self.matrix).sum(axis=1)
        least, most = (total - magnitude) / 2, (total + magnitude) / 2
        return np.flatnonzero(np.maximum(least, self.low) > np.minimum(most, self.high))

    @functools.cached_property
    def largest(self) -> Array:
        """Each row's largest magnitude."""
        largest = np.zeros(self.count)
        np.maximum.at(largest, self.matrix.indices, np.abs(self.matrix.data))
        return largest

    @property
    def provable(self) -> bool:
        """Whether HiGHS can be believed when it finds nothing more."""
        values, rows, divisors = np.abs(self.matrix.data), self.matrix.indices, np.zeros(self.count, np.int64)
        np.gcd.at(divisors, rows, np.where((values % 1 == 0) & (values < 2**53), values, 1).astype(np.int64))
        return bool(
            (values >= FINEST * self.largest[rows]).all() and (self.largest <= WIDEST * divisors).all()
        )

    def sums(self, solutions: Array) -> Array:
        return (self.matrix @ solutions.T.astype(float)).T

    def admits(self, solution: Array) -> bool:
        sums = self.sums(solution)
        return bool(((self.low <= sums) & (sums <= self.high)).all())

    def among(self, free: Array, solution: Array) -> "Rows":
        """The rows over the `free` variables, when the others keep their values in `solution`."""
        matrix = self.matrix[:, free]
        fixed = self.sums(solution) - matrix @ solution[free]
        return Rows(matrix, self.low - fixed, self.high - fixed)

    def plus(self, matrix: Array, high: Array) -> "Rows":
        """These rows, and `matrix @ x <= high`."""
        from scipy import sparse

        joined = sparse.vstack([self.matrix, sparse.csc_array(matrix)], "csc")
        return Rows(joined, np.append(self.low, np.full(len(high), -np.inf)), np.append(self.high, high))


def _sparse(matrix: Any) -> Sparse:
    # Unsigned indices spare a kernel the test for negative ones.
    starts, places = (np.asarray(part, np.int32).view(np.uint32) for part in (matrix.indptr, matrix.indices))
    return Sparse(starts, places, matrix.data)


@inline
def excess(model: Model, row: Index, total: float) -> float:
    short, over = model.low[row] - total, total - model.high[row]
    return max(float(short), float(over), 0.0)


@inline
def relief(model: Model, sums: Array, penalties: Array, variable: Index, sign: int) -> float:
    """How far the rows' weighted excess falls if `sign` is added to a variable."""
    columns, fall = model.columns, 0.0
    for entry in range(columns.starts[variable], columns.starts[variable + 1]):
        row = columns.places[entry]
        after = sums[row] + sign * columns.values[entry]
        fall += penalties[row] * (excess(model, row, sums[row]) - excess(model, row, after))
    return fall


@inline
def shift(model: Model, sums: Array, variable: Index, sign: int) -> int:
    """Add `sign` to a variable in the rows' sums. Returns how many more rows are then broken."""
    columns, broken = model.columns, 0
    for entry in range(columns.starts[variable], columns.starts[variable + 1]):
        row = columns.places[entry]
        broken -= excess(model, row, sums[row]) > 0
        sums[row] += sign * columns.values[entry]
        broken += excess(model, row, sums[row]) > 0
    return broken


@inline
def length(lines: Sparse, line: Index) -> int:
    return int(lines.starts[line + 1]) - int(lines.starts[line])
