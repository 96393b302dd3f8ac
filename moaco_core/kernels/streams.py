"""Random streams for compiled code: SplitMix64, whose whole state is one uint64.

A stream is a one-element slice of an array of states, such as `streams[ant : ant + 1]`.
"""

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.kernels.jit import helper, inline, kernel

GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inline
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(stream: Array) -> float:
    """A number in [0, 1)."""
    stream[0] += GOLDEN
    return np.int64(scramble(stream[0]) >> np.uint64(11)) * 2.0**-53


@inline
def below(stream: Array, limit: int) -> int:
    """An integer in [0, limit)."""
    return int(uniform(stream) * limit)


@helper
def shuffle(stream: Array, values: Array) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = below(stream, last + 1)
        values[last], values[other] = values[other], values[last]


@kernel
def derive(seed: int, step: int, count: int) -> Array:
    """`count` independent streams, which depend on nothing but the arguments."""
    base = scramble(scramble(np.uint64(seed) + GOLDEN) + np.uint64(step))
    streams = np.empty(count, np.uint64)
    for index in range(count):
        streams[index] = scramble(base + np.uint64(index + 1) * GOLDEN)
    return streams
