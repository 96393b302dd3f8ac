"""Logarithms and powers in float32 that vectorise, as the C library's do not.

They are good to about one part in a million, which no ant can tell from exact.
"""

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.kernels.jit import helper, inline, kernel

f32 = np.float32

FLOOR = f32(2.0**-60)
"""No factor of a choice falls below this, so the product of two is still a normal float32."""


@inline
def log2(value: np.float32) -> np.float32:
    bits = f32(max(value, f32(2.0**-126))).view(np.int32)
    exponent = np.int32(bits - np.int32(0x3F3504F3)) >> np.int32(23)
    mantissa = np.int32(bits - (exponent << np.int32(23))).view(f32)  # in [0.707, 1.414)
    s = (mantissa - f32(1)) / (mantissa + f32(1))
    t = s * s
    series = f32(2.8853901) + t * (f32(0.9617967) + t * (f32(0.5770780) + t * f32(0.4260)))
    return f32(np.int32(exponent)) + s * series


@inline
def exp2(value: np.float32) -> np.float32:
    value = min(max(value, f32(-60)), f32(60))
    whole = np.floor(value + f32(0.5))
    x = value - whole
    tail = f32(0.0096181291) + x * (f32(0.0013333558) + x * f32(0.0001540353))
    series = f32(1) + x * (f32(0.69314718) + x * (f32(0.24022651) + x * (f32(0.05550411) + x * tail)))
    return series * np.int32((np.int32(whole) + np.int32(127)) << np.int32(23)).view(f32)


@helper
def _inverse_of_peak(values: Array) -> np.float32:
    """Positive floats order as their bits do, and an integer maximum vectorises."""
    peak = np.int32(0)
    for row in range(len(values)):
        for at in range(values.shape[1]):
            peak = max(peak, f32(values[row, at]).view(np.int32))
    return f32(1) / max(np.int32(peak).view(f32), f32(2.0**-126))


@kernel
def weighted_sum(matrices: Array, weights: Array, exponent: float) -> Array:
    """(sum of weight * matrix)^exponent, scaled so that nothing exceeds 1."""
    size, scale, power = matrices.shape[1], _inverse_of_peak(matrices), f32(exponent)
    merged = np.empty((len(weights), 1, size), f32)
    for row in range(len(weights)):
        out, factor = merged[row, 0], f32(weights[row, 0]) * scale
        for at in range(size):
            out[at] = max(factor * matrices[0, at], FLOOR)
        for k in range(1, len(matrices)):
            factor = f32(weights[row, k]) * scale
            for at in range(size):
                out[at] += factor * matrices[k, at]
        if power != 1:
            for at in range(size):
                out[at] = exp2(power * log2(out[at]))
    return merged


@kernel
def weighted_product(matrices: Array, weights: Array, exponent: float) -> Array:
    """(product of matrix^weight)^exponent, scaled likewise. The logarithms serve every weight."""
    size, scale = matrices.shape[1], _inverse_of_peak(matrices)
    logs = np.empty(matrices.shape, f32)
    for k in range(len(matrices)):
        for at in range(size):
            logs[k, at] = log2(scale * matrices[k, at])
    merged = np.zeros((len(weights), 1, size), f32)
    for row in range(len(weights)):
        out = merged[row, 0]
        for k in range(len(matrices)):
            factor = f32(weights[row, k] * exponent)
            for at in range(size):
                out[at] += factor * logs[k, at]
        for at in range(size):
            out[at] = exp2(out[at])
    return merged
