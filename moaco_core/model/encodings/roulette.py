"""How an ant picks its next place from a candidate list whose length is a multiple of four.

`is_open` holds 1 for an unvisited place and 0 otherwise. A draw returns -1 if no candidate is open.
"""

import numpy as np

from moaco_core.base.arrays import Array, Index
from moaco_core.kernels.jit import helper, inline
from moaco_core.kernels.streams import uniform


@inline
def _open_appeal(appeal: Array, near: Array, is_open: Array, k: Index) -> float:
    return appeal[np.uint64(k)] * is_open[near[np.uint64(k)]]


@inline
def greedy(appeal: Array, near: Array, is_open: Array) -> int:
    best, most = -1, np.float32(0)
    for k in range(len(near)):
        value = appeal[k] * is_open[near[k]]
        best, most = (int(near[k]), value) if value > most else (best, most)
    return best


@inline
def _sum_blocks(appeal: Array, near: Array, is_open: Array, sums: Array) -> np.float32:
    """Blocks of four shorten the chain of additions. `sums` gets the total before each."""
    total = np.float32(0)
    for block in range(len(near) >> 2):
        k, sums[block] = 4 * block, total
        first = _open_appeal(appeal, near, is_open, k) + _open_appeal(appeal, near, is_open, k + 1)
        second = _open_appeal(appeal, near, is_open, k + 2) + _open_appeal(appeal, near, is_open, k + 3)
        total += first + second
    return total


@inline
def _land(appeal: Array, near: Array, is_open: Array, sums: Array, ball: np.float32) -> int:
    """Find the block, then one of its four, with no branch on the data."""
    block = 0
    for later in range(1, len(near) >> 2):
        block += sums[later] <= ball
    k, ball = 4 * block, ball - sums[np.uint64(block)]
    first = _open_appeal(appeal, near, is_open, k)
    second = first + _open_appeal(appeal, near, is_open, k + 1)
    third = second + _open_appeal(appeal, near, is_open, k + 2)
    place = near[np.uint64(k + (first <= ball) + (second <= ball) + (third <= ball))]
    # Rounding can tip a ball at the very end of a block onto a visited place.
    return int(place) if is_open[place] else greedy(appeal, near, is_open)


@inline
def draw(appeal: Array, near: Array, is_open: Array, sums: Array, stream: Array) -> int:
    total = _sum_blocks(appeal, near, is_open, sums)
    return _land(appeal, near, is_open, sums, np.float32(uniform(stream)) * total)


@helper
def find_favourites(appeal: Array, near: Array, pairs: Array, shares: Array) -> None:
    """For each place: its two most appealing candidates, their appeals, and the sum of the others'."""
    width = near.shape[1]
    for place in range(len(pairs)):
        row = appeal[place * width :]
        # Positive floats order as their bits do, so one integer carries an appeal and its index.
        first, second = np.int64(0), np.int64(0)
        for k in range(width):
            key = np.int64(np.float32(row[k]).view(np.int32)) << 32 | k
            first, second = max(first, key), max(second, min(first, key))
        i, j, rest = first & 0xFFFFFFFF, second & 0xFFFFFFFF, np.float32(0)
        for k in range(width):
            rest += row[k] * np.float32((k != i) & (k != j))
        pairs[place, 0], pairs[place, 1] = near[place, i], near[place, j]
        shares[place, 0], shares[place, 1], shares[place, 2] = row[i], row[j], rest


@inline
def draw_favourite(
    pair: Array, shares: Array, appeal: Array, near: Array, is_open: Array, sums: Array, stream: Array
) -> int:
    """The same chances as `draw`, and much faster once trails converge.

    It spins as if all but the favourites were open, and reads the list only if the ball misses
    those two. A ball that lands on what is not open is thrown again, on the true wheel.
    """
    a, b = pair[0], pair[1]
    open_a, open_b = is_open[a], is_open[b]
    first = shares[0] * open_a
    both = first + shares[1] * open_b
    ball = np.float32(uniform(stream)) * (both + shares[2])
    if ball >= both:
        is_open[a] = is_open[b] = 0
        rest = _sum_blocks(appeal, near, is_open, sums)
        if ball - both >= rest:
            ball = np.float32(uniform(stream)) * (both + rest)
        place = _land(appeal, near, is_open, sums, ball - both) if ball >= both else -1
        is_open[a], is_open[b] = open_a, open_b
        if place >= 0 or not both:
            return place
    return int(a if ball < first or not open_b else b)
