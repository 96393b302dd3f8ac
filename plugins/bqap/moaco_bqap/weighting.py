"""Weighted sums of the flows in whole numbers, so that no rounding error builds up in a search."""

import math

import numpy as np

from moaco_bqap.deltas import Terms, terms_of
from moaco_core import Array, Memo

WEIGHT_STEPS = 256
"""32 bits, which are twice as fast, are used only if they resolve a weight this finely."""
DISTANCE_BITS = 24


class WeightedFlows:
    def __init__(self, flows: Array, distance: Array) -> None:
        whole = flows.dtype.kind == "i"
        if not whole:
            distance = _rounded(distance, 2**DISTANCE_BITS)
        # No load or delta exceeds this many times the largest flow.
        magnitudes = np.abs(distance, dtype=float)
        line = max(magnitudes.sum(axis=0).max(), magnitudes.sum(axis=1).max())
        reach = 8 * line + 16 * magnitudes.max() + 4
        needed = float(np.abs(flows).max()) * (WEIGHT_STEPS if len(flows) > 1 else 1)
        self.kind = np.int32 if whole and max(needed, 1) * reach < 2**30 else np.int64
        self.limit = 2**30 / reach if self.kind is np.int32 else 2**62 / (reach * len(distance))
        self.exact = whole and len(flows) == 1
        self.flows, self.distance, self.memo = flows, distance.astype(self.kind), Memo()

    def terms(self, weight: Array) -> Terms:
        return self.memo.get(weight.tobytes(), lambda: self._merge(weight))

    def _merge(self, weight: Array) -> Terms:
        if self.exact:
            return terms_of(self.flows[0].astype(self.kind), self.distance)
        merged = np.einsum("k,kij->ij", weight / (weight.max() or 1), self.flows)
        return terms_of(_rounded(merged, self.limit).astype(self.kind), self.distance)


def _rounded(matrix: Array, limit: float) -> Array:
    """Scaled by a power of two to at most `limit`, and rounded."""
    shift = math.frexp(limit)[1] - 1 - math.frexp(np.abs(matrix).max())[1]
    return np.rint(np.ldexp(matrix, shift))
