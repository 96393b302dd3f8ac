"""2-opt and Or-opt: first improvement, with neighbour lists and don't-look bits."""

from typing import Any

import numpy as np

from moaco_btsp.ring import (
    Costs,
    Ring,
    beside,
    copy,
    cost,
    exchange,
    load,
    new_ring,
    next_awake,
    rejoins,
    wake,
)
from moaco_core import Array
from moaco_core.kernels import Index, helper, inline, kernel

NOISE = 1e-11
"""A gain under this part of the removed length may be rounding, and taking it could loop."""


@inline
def _reverse(ring: Ring, first: Index, last: Index) -> None:
    """Reverse the path between two cities, or the rest of the tour where that is shorter."""
    order, place, size = ring.order, ring.place, len(ring.order)
    i: Any = np.int64(place[first])
    j: Any = np.int64(place[last])
    length = j - i + 1 if j >= i else j - i + 1 + size
    if 2 * length > size:
        i, j, length = (j + 1 if j + 1 < size else 0), (i - 1 if i else size - 1), size - length
    swaps = length >> 1
    while swaps:
        straight = min(swaps, size - i, j + 1)  # No index wraps within this run.
        for step in range(straight):
            p, q = np.uint64(i + step), np.uint64(j - step)
            a, b = order[p], order[q]
            order[p], order[q], place[a], place[b] = b, a, q, p
        i, j, swaps = i + straight, j - straight, swaps - straight
        i, j = (0 if i == size else i), (size - 1 if j < 0 else j)


@inline
def _swap_edges(ring: Ring, costs: Costs, a: Index) -> None:
    for forward in range(2):
        b = beside(ring, a, forward)
        radius = cost(costs, a, b)
        for k in range(costs.near.shape[1]):
            gain = radius - costs.near_costs[a, k]
            if gain <= 0:
                break
            c = costs.near[a, k]
            d = beside(ring, c, forward)
            if d == a:
                continue
            other = cost(costs, c, d)
            if gain + other - cost(costs, b, d) > NOISE * (abs(radius) + abs(other)):
                _reverse(ring, b if forward else c, c if forward else b)
                for city in (d, c, b, a):
                    wake(ring, city)
                return


@inline
def _wake_the_hopeful(ring: Ring, costs: Costs) -> None:
    """Only a city with an edge longer than its shortest unused one can start an improvement.

    One pass without branches finds them, where each look would be mispredicted.
    """
    order, near, awake, last = ring.order, costs.near, 0, min(costs.near.shape[1] - 1, 2)
    before, city = order[-2], order[-1]
    behind = cost(costs, before, city)
    for after in order:
        ahead = cost(costs, city, after)
        used = (near[city, 0] == before) | (near[city, 0] == after)
        both = used & ((near[city, min(last, 1)] == before) | (near[city, min(last, 1)] == after))
        hopeful = costs.near_costs[city, np.uint64(min(used + both, last))] < max(behind, ahead)
        ring.queue[np.uint64(awake)], ring.queued[city] = city, hopeful
        awake += hopeful
        before, city, behind = city, after, ahead
    ring.queue[-1] = awake


@kernel
def two_opt(tours: Array, costs: Costs, halt: Array) -> None:
    ring = new_ring(tours.shape[1])
    for tour in tours:
        load(ring, tour)
        _wake_the_hopeful(ring, costs)
        while ring.queue[-1] and not halt[0]:
            _swap_edges(ring, costs, next_awake(ring))
        copy(ring.order, tour)


@helper
def _shift_segment(ring: Ring, costs: Costs, a: Index, longest: int) -> None:
    """Move a segment from `a` to `z` so that `a` leads to a near city."""
    ends, size = ring.ends, len(ring.order)
    for forward in range(2 if costs.symmetric else 1):
        outside, z = beside(ring, a, 1 - forward), a
        for length in range(1, min(longest, size - 2) + 1):
            beyond = beside(ring, z, forward)
            removed = cost(costs, a, outside) + cost(costs, beyond, z)
            saved = removed - cost(costs, beyond, outside)
            for option in range(2 * costs.near.shape[1]):
                k, side = option >> 1, option & 1
                if costs.near_costs[a, k] >= max(saved, cost(costs, a, outside)):
                    break
                c = costs.near[a, k]
                d = beside(ring, c, side)
                if (side and not costs.symmetric) or _within(ring, a, length, forward, c, d):
                    continue
                opened = cost(costs, d, c)
                if saved + opened - costs.near_costs[a, k] - cost(costs, d, z) > NOISE * (
                    abs(removed) + abs(opened)
                ):
                    ends[0], ends[1], ends[2], ends[3], ends[4], ends[5] = outside, a, c, d, z, beyond
                    if rejoins(ring, 3):
                        exchange(ring, 3)
                        return
            z = beyond


@inline
def _within(ring: Ring, start: Index, length: int, forward: int, c: Index, d: Index) -> bool:
    for city in (c, d):
        apart = (np.int64(ring.place[city]) - np.int64(ring.place[start])) * (1 if forward else -1)
        if 0 <= apart < length or apart + len(ring.order) < length:
            return True
    return False


@kernel
def or_opt(tours: Array, costs: Costs, halt: Array, longest: int) -> None:
    ring = new_ring(tours.shape[1])
    for tour in tours:
        load(ring, tour)
        while ring.queue[-1] and not halt[0]:
            _shift_segment(ring, costs, next_awake(ring), longest)
        copy(ring.order, tour)
