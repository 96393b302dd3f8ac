"""Sequential exchanges, found depth first under Lin and Kernighan's gain criterion.

A chain removes an edge, adds one from its loose end to a near city, removes an edge there,
and so on; at any point it can close. On asymmetric costs it removes only the edge that
enters the near city, so no segment is ever reversed.
"""

from typing import NamedTuple

import numpy as np

from moaco_btsp.ring import MAX_EDGES, Costs, Ring, beside, cost
from moaco_core import Array
from moaco_core.kernels import Index, inline, kernel


class Chain(NamedTuple):
    """A search in progress; the cities are in the ring's `ends`."""

    breadths: Array  # how many neighbours to try at each level; its length limits the depth
    gains: Array  # the length removed less that added, at each level; the closed gain comes last
    options: Array  # the next neighbour and side at each level; the level comes last


@kernel
def new_chain(breadths: Array) -> Chain:
    return Chain(breadths, np.zeros(MAX_EDGES + 1), np.zeros(MAX_EDGES + 1, np.int64))


@inline
def begin(chain: Chain, ring: Ring, costs: Costs, city: Index, forward: int) -> None:
    ring.ends[0], ring.ends[1] = beside(ring, city, forward), city
    chain.gains[0], chain.options[0], chain.options[-1] = cost(costs, city, ring.ends[0]), 0, 0


@inline
def _removed(ends: Array, level: int, c: Index, d: Index) -> bool:
    found = False
    for edge in range(level + 1):
        a, b = ends[2 * edge], ends[2 * edge + 1]
        found |= ((a == c) & (b == d)) | ((a == d) & (b == c))
    return found


@inline
def advance(chain: Chain, ring: Ring, costs: Costs, least: float) -> int:
    """Go on to the next closed chain that gains over `least`. Returns its edges, or 0 at the end.

    The chain may leave several cycles: ask `rejoins`.
    """
    ends, gains, options = ring.ends, chain.gains, chain.options
    level, stride = options[-1], 1 if costs.symmetric else 2
    while level >= 0:
        at = np.uint64(level)
        option, loose = options[at], ends[np.uint64(2 * level + 1)]
        k = np.uint64(option >> 1)
        if option >= 2 * chain.breadths[at] or gains[at] - costs.near_costs[loose, k] <= least:
            level -= 1
            continue
        c = costs.near[loose, k]
        if c == beside(ring, loose, 1) or (costs.symmetric and c == beside(ring, loose, 0)):
            options[at] = option + 2
            continue
        options[at] = option + stride
        d = beside(ring, c, option & 1)
        if _removed(ends, level, c, d):
            continue
        gain, edges = gains[at] - costs.near_costs[loose, k] + cost(costs, d, c), level + 2
        ends[np.uint64(2 * level + 2)], ends[np.uint64(2 * level + 3)] = c, d
        if level + 1 < len(chain.breadths):
            level += 1
            gains[np.uint64(level)], options[np.uint64(level)] = gain, 0
        gain -= cost(costs, d, ends[0])
        if gain > least and d != ends[0]:
            options[-1], gains[-1] = level, gain
            return edges
    return 0
