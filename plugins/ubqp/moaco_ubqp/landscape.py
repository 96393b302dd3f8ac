"""One weighted sum of the costs in whole numbers, and what a flip does to it.

`deltas[i]` is what flipping variable i would cost, and `ways[i]` is 1 if the flip would set it
and -1 if it would clear it. Whole numbers keep a search of any length free of rounding errors.
"""

import math
from typing import NamedTuple

import numpy as np

from moaco_core import Array, Memo
from moaco_core.kernels import helper, inline
from moaco_ubqp.quadratic import Quadratic

DENSE = 1 / 16
"""From this density on, a vectorised pass over a whole row beats visiting its non-zeros."""
WEIGHT_STEPS = 256
"""32 bits, which are twice as fast, are used only if they resolve a weight this finely."""


class Landscape(NamedTuple):
    linear: Array
    starts: Array
    partners: Array
    couplings: Array
    matrix: Array  # The couplings in full, or empty if they are sparse.


class Landscapes:
    """Builds the landscape of each weight, and remembers the latest."""

    def __init__(self, form: Quadratic, signs: Array) -> None:
        self.form, self.signs, self.memo = form, signs, Memo(128)
        objectives, size = form.linear.shape
        self.owners = np.arange(size, dtype=np.uint32).repeat(np.diff(form.starts))
        self.dense = len(self.owners) >= DENSE * size**2
        rows = np.array([np.bincount(self.owners, np.abs(each), size) for each in form.couplings])
        self.reach = (rows + np.abs(form.linear)).max(axis=1)  # No delta is larger.
        whole = form.linear.dtype.kind == "i"
        self.exact = whole and objectives == 1
        narrow = whole and self.reach.max() * (1 if self.exact else WEIGHT_STEPS) < 2**29
        self.kind = np.int32 if narrow else np.int64
        self.limit = 2**29 if narrow else min(2**44, 2**60 // size)
        self.only = self._build(np.ones(1)) if objectives == 1 else None

    def of(self, weight: Array) -> Landscape:
        return self.only or self.memo.get(weight.tobytes(), lambda: self._build(weight))

    def _build(self, weight: Array) -> Landscape:
        form, size = self.form, self.form.linear.shape[1]
        if self.exact:
            linear, couplings = (self.signs[0] * part[0] for part in (form.linear, form.couplings))
        else:
            shift = math.frexp(self.limit)[1] - 1 - math.frexp((weight * self.reach).sum())[1]
            sums = (np.einsum("k,ke->e", weight * self.signs, part) for part in (form.linear, form.couplings))
            linear, couplings = (np.rint(np.ldexp(part, shift)) for part in sums)
        # Rows of 16 bits keep twice as much of the matrix in the cache.
        short = self.exact and np.abs(couplings).max(initial=0) < 2**15
        matrix = np.zeros((size, size) if self.dense else (0, 0), np.int16 if short else self.kind)
        if self.dense:
            matrix[self.owners, form.partners] = couplings
        return Landscape(
            linear.astype(self.kind), form.starts, form.partners, couplings.astype(self.kind), matrix
        )


@inline
def flip(land: Landscape, ways: Array, deltas: Array, variable: int) -> None:
    way = ways[variable]
    if len(land.matrix):
        row = land.matrix[variable]
        for i in range(len(row)):
            deltas[i] += row[i] if ways[i] == way else -row[i]
    else:
        for at in range(np.uint64(land.starts[variable]), np.uint64(land.starts[variable + 1])):
            i = land.partners[at]
            deltas[i] += way * ways[i] * land.couplings[at]
    ways[variable], deltas[variable] = -way, -deltas[variable]


@helper
def go_to(land: Landscape, ways: Array, deltas: Array, solution: Array) -> None:
    """Flip where `solution` differs: the ants of a colony share most of their values."""
    for i in range(len(ways)):
        if ways[i] != 1 - 2 * solution[i]:
            flip(land, ways, deltas, i)
