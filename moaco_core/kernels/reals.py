"""The one rule for real values: 12 significant digits count, and whole numbers are exact."""

import math

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.kernels.jit import helper, inline, kernel

DIGITS = 12
NO_VIOLATION = 1e-9
"""A violation below this counts as none."""


@helper
def _rounded(value: float) -> float:
    # What is left when a sum cancels is a few units of its terms' last place, so it has few bits.
    if abs(value) < 1e-10 and not np.float64(value).view(np.int64) & (2**36 - 1):
        return 0.0
    scale = 10.0 ** float(min(max(DIGITS - 1 - math.floor(math.log10(abs(value))), 0), 300))
    return float(np.rint(value * scale) / scale)


@inline
def rounded(value: float) -> float:
    """A cost as it is compared, so that 0.1 + 0.2 equals 0.3."""
    return value if value == np.floor(value) or value != value else _rounded(value)


@kernel
def _round(values: Array) -> None:
    for at in range(len(values)):
        values[at] = rounded(values[at])


def comparable(costs: Array) -> Array:
    """A copy of costs, as they are compared."""
    copy = np.array(costs, np.float64, order="C")
    _round(copy.reshape(-1))
    return copy
