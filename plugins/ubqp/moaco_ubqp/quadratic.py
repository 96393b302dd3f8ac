"""Quadratic functions of binary variables: as lists of entries, and as kernels read them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from moaco_core import Array, InputError, numeric
from moaco_core.kernels import kernel

MAX_VARIABLES = 10**7
MAX_OBJECTIVES = 100
MAX_COEFFICIENTS = 2**28


@attrs.frozen(eq=False)
class Entries:
    """The sum of `values[e] * x[rows[e]] * x[columns[e]]`."""

    size: int
    rows: Array
    columns: Array
    values: Array

    @classmethod
    def of(cls, matrix: Any, what: str) -> "Entries":
        """From a dense array or a scipy sparse matrix."""
        if isinstance(matrix, Entries):
            return matrix
        sparse = hasattr(matrix, "tocoo")
        matrix = matrix.tocoo() if sparse else numeric(matrix, what)
        size = matrix.shape[0] if matrix.shape else 0
        if matrix.shape != (size, size) or not 1 <= size <= MAX_VARIABLES:
            expected = f"expected a square matrix of 1 to {MAX_VARIABLES} rows"
            raise InputError(f"{what}: {expected}, found the shape {matrix.shape}")
        if not sparse:
            rows, columns = np.nonzero(matrix)
            return cls(size, rows, columns, matrix[rows, columns])
        for at in np.flatnonzero(~np.isfinite(matrix.data))[:1]:
            place = f"[{matrix.row[at]}, {matrix.col[at]}]"
            raise InputError(f"{what} holds {matrix.data[at]} at {place}; give a finite number")
        return cls(size, matrix.row, matrix.col, numeric(matrix.data, what))

    def mirrored(self) -> "Entries":
        """The symmetric matrix of which these are one triangle."""
        apart = self.rows != self.columns
        rows, columns = np.r_[self.rows, self.columns[apart]], np.r_[self.columns, self.rows[apart]]
        return Entries(self.size, rows, columns, np.r_[self.values, self.values[apart]])

    def cut(self) -> "Entries":
        """The weight of the cut, if these are edges: x + y - 2 x y is 1 where x and y differ."""
        i, j, weights = self.rows, self.columns, self.values
        return Entries(
            self.size, np.r_[i, j, i, j], np.r_[i, j, j, i], np.r_[weights, weights, -weights, -weights]
        )


class Quadratic(NamedTuple):
    """`linear @ x`, plus each pair's coupling once. Both variables of a pair list it."""

    linear: Array  # [objective, variable]
    starts: Array  # each variable's first entry, and then the end
    partners: Array  # uint32 [entry]
    couplings: Array  # [objective, entry]


def gather(objectives: Sequence[Entries]) -> Quadratic:
    """All objectives on one pattern of pairs, in int64 if every coefficient is whole."""
    size, kind = objectives[0].size, np.result_type(*(each.values for each in objectives))
    with np.errstate(over="ignore"):
        largest = max(float(np.abs(each.values, dtype=float).sum()) for each in objectives)
    if largest > (2**61 if kind == np.int64 else 1e300):
        raise InputError(f"a value could reach {largest:.3g}, too large to add up safely; use larger units")
    keys = [
        np.minimum(each.rows, each.columns).astype(np.int64) * size + np.maximum(each.rows, each.columns)
        for each in objectives
    ]
    pairs, places = np.unique(np.concatenate(keys), return_inverse=True)
    if len(objectives) * (2 * len(pairs) + size) > MAX_COEFFICIENTS:
        raise InputError(f"the instance has over {MAX_COEFFICIENTS} coefficients, which is the limit")
    sums, linear = np.zeros((len(objectives), len(pairs)), kind), np.zeros((len(objectives), size), kind)
    owned = np.split(places, np.cumsum([*map(len, keys)])[:-1])
    for total, own, each in zip(sums, owned, objectives, strict=True):
        np.add.at(total, own, each.values)
    first, second = np.divmod(pairs, size)
    linear[:, first[first == second]] = sums[:, first == second]
    coupled = np.flatnonzero((first != second) & sums.any(axis=0))
    owners, partners = np.r_[second[coupled], first[coupled]], np.r_[first[coupled], second[coupled]]
    order = np.argsort(owners, kind="stable")
    starts = np.r_[0, np.bincount(owners, minlength=size).cumsum()]
    return Quadratic(
        linear, starts, partners[order].astype(np.uint32), sums.take(np.tile(coupled, 2)[order], 1)
    )


@kernel
def values(form: Quadratic, solutions: Array, reuse: bool) -> Array:
    """[solution, objective]. With `reuse`, each is reached by flips from the one before.

    Ants of one colony differ in few variables, but only whole numbers add up the same either way.
    """
    objectives, size = form.linear.shape
    found, x = np.zeros((len(solutions), objectives), form.linear.dtype), np.zeros(size, np.int32)
    for row in range(len(solutions)):
        if reuse and row:
            for k in range(objectives):
                found[row, k] = found[row - 1, k]
        else:
            x[:] = 0
        for i in range(size):
            if x[i] != solutions[row, i]:
                partners = form.partners[form.starts[i] : form.starts[i + 1]]
                for k in range(objectives):
                    field, couplings = form.linear[k, i], form.couplings[k, form.starts[i] :]
                    for at in range(len(partners)):
                        field += couplings[at] * x[partners[at]]
                    found[row, k] += (1 - 2 * x[i]) * field
                x[i] = solutions[row, i]
    return found
