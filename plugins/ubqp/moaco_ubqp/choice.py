"""Two ways to find the best flip: a vectorised scan, and a tournament for very sparse matrices."""

import numpy as np

from moaco_core import Array
from moaco_core.kernels import below, helper, inline, uniform

CHUNK = 128
TIE_BITS = 16
LAST = np.iinfo(np.int64).max


@inline
def _least(deltas: Array, free_at: Array, step: np.int32, record: int, ceiling: int) -> int:
    least = ceiling
    for at in range(len(deltas)):
        delta = deltas[at]
        least = min(least, delta if (free_at[at] <= step) | (delta < record) else ceiling)
    return least


@helper
def scan(deltas: Array, free_at: Array, now: int, gap: int, stream: Array) -> int:
    """The variable with the least delta that is not tabu or beats `gap`; ties fall at random."""
    narrow, ceiling, size = deltas.dtype.type, np.iinfo(deltas.dtype).max, len(deltas)
    step, record = np.int32(now), narrow(max(gap, -ceiling))
    least, first, ties = narrow(ceiling), 0, 0
    for start in range(0, size, CHUNK):
        end = start + CHUNK
        found = _least(deltas[start:end], free_at[start:end], step, record, narrow(ceiling))
        ties = 1 if found < least else ties + (found == least)
        if found < least or (found == least and below(stream, ties) == 0):
            least, first = found, start
    width = min(CHUNK, size - first)
    offset = below(stream, width)
    for turn in range(offset, offset + width):
        at = first + turn - (width if turn >= width else 0)
        if deltas[np.uint64(at)] == least and (free_at[at] <= step or least < record):
            return at
    return first + offset


@inline
def rank(delta: int, stream: Array) -> int:
    """A key in a tournament: the delta, with random low bits that break ties."""
    return delta * 2**TIE_BITS + int(uniform(stream) * 2**TIE_BITS)


@helper
def build(tree: Array) -> None:
    """The second half of `tree` has the variables' keys; node i gets the lesser of 2i and 2i + 1."""
    for node in range(len(tree) // 2 - 1, 0, -1):
        tree[node] = min(tree[2 * node], tree[2 * node + 1])


@inline
def enter(tree: Array, variable: int, key: int) -> None:
    """Change one key. Most lose within a round or two, so this takes constant time on average."""
    node, one = np.uint64(len(tree) // 2 + variable), np.uint64(1)
    tree[node] = key
    while node > one:
        key = min(key, tree[node ^ one])
        node >>= one
        if tree[node] == key:
            break
        tree[node] = key


@inline
def winner(tree: Array) -> int:
    node, size = 1, len(tree) // 2
    while node < size:
        node = 2 * node + (tree[np.uint64(2 * node)] != tree[1])
    return node - size
