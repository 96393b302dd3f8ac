"""Chained Lin-Kernighan style search: k-opt to a local optimum, a kick, and again."""

import numpy as np

from moaco_btsp.chains import Chain, advance, begin, new_chain
from moaco_btsp.ring import Costs, Ring, beside, copy, cost, exchange, load, new_ring, next_awake, rejoins
from moaco_core import Array
from moaco_core.kernels import below, helper, kernel

WALK = 12
"""A kick's cities lie this many random steps apart, along the neighbour lists."""


@helper
def _noise(ring: Ring, costs: Costs, edges: int) -> float:
    """A smaller gain of the exchange in `ends` may be rounding, and taking it could loop."""
    ends, total = ring.ends, 0.0
    for at in range(0, 2 * edges, 2):
        total += abs(cost(costs, ends[at + 1], ends[at]))
        total += abs(cost(costs, ends[at + 1], ends[(at + 2) % (2 * edges)]))
    return 1e-13 * total


@helper
def _descend(ring: Ring, costs: Costs, chain: Chain, halt: Array) -> float:
    """Take improving exchanges until no city is awake. Returns the gain."""
    total = 0.0
    while ring.queue[-1] and not halt[0]:
        city = next_awake(ring)
        for forward in range(0 if costs.symmetric else 1, 2):
            begin(chain, ring, costs, city, forward)
            while True:
                edges = advance(chain, ring, costs, 0.0)
                if not edges:
                    break
                if rejoins(ring, edges) and chain.gains[-1] > _noise(ring, costs, edges):
                    exchange(ring, edges)
                    total += chain.gains[-1]
                    break
    return total


@helper
def _kick(ring: Ring, costs: Costs, stream: Array) -> float:
    """A double bridge between nearby cities, which no sequential exchange undoes. Returns its gain."""
    ends, cuts, mates, size = ring.ends, ring.notes[0], ring.notes[1], len(ring.order)
    city, found = np.uint32(below(stream, size)), 0
    for _ in range(12):
        for _ in range(WALK):
            city = costs.near[city, below(stream, costs.near.shape[1])]
        cut, known = np.int64(ring.place[city]), False
        for at in range(found):
            known |= cuts[at] == cut
        if not known:
            for at in range(found):  # Keep the cuts in order.
                cuts[at], cut = min(cuts[at], cut), max(cuts[at], cut)
            cuts[found], found = cut, found + 1
        if found == 4:
            break
    else:
        return 0.0
    for at in range(4):
        ends[2 * at] = ring.order[cuts[at]]
        ends[2 * at + 1] = beside(ring, ends[2 * at], 1)
    gain = 0.0
    for end in range(0, 8, 2):
        mate = (end + 5) % 8
        mates[end], mates[mate] = mate, end
        gain += cost(costs, ends[end], ends[end + 1]) - cost(costs, ends[end], ends[mate])
    exchange(ring, 4)
    return gain


@kernel
def k_opt(tours: Array, costs: Costs, halt: Array, streams: Array, breadths: Array, kicks: int) -> None:
    size = tours.shape[1]
    ring, chain, best = new_ring(size), new_chain(breadths), np.empty((2, size), np.uint32)
    for row in range(len(tours)):
        load(ring, tours[row])
        for kick in range(kicks + 1):
            gain = _kick(ring, costs, streams[row : row + 1]) if kick else np.inf
            if gain + _descend(ring, costs, chain, halt) >= 0:
                copy(ring.order, best[0])
                copy(ring.place, best[1])
            else:
                copy(best[0], ring.order)
                copy(best[1], ring.place)
            if halt[0]:
                break
        copy(ring.order, tours[row])
