"""A tour under local search: its order, each city's place, and the cities still to look at."""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Distances, Index, helper, inline, kernel, weighted_distance

MAX_EDGES = 6
"""The most edges that one exchange removes."""


class Costs(NamedTuple):
    """One weighted sum, with each city's nearest neighbours under it."""

    distances: Distances
    weight: Array | tuple[float, ...]  # A tuple is a tenth faster, but is compiled for each length.
    near: Array
    near_costs: Array
    symmetric: bool


class Ring(NamedTuple):
    """Its arrays are unsigned, so that indexing with them needs no test for wrap-around."""

    order: Array
    place: Array
    queue: Array  # a stack of the cities whose don't-look bit is off; its height comes last
    queued: Array
    buffer: Array
    ends: Array  # an exchange removes (ends[2i + 1] to ends[2i]) and adds (ends[2i + 1] to ends[2i + 2])
    notes: Array  # int64 [3, 2 * MAX_EDGES]: the cuts, how their ends rejoin, and each edge's cut


@kernel
def new_ring(size: int) -> Ring:
    cities, queue = np.zeros((4, size), np.uint32), np.zeros(size + 1, np.uint32)
    ends, notes = np.zeros(2 * MAX_EDGES, np.uint32), np.zeros((3, 2 * MAX_EDGES), np.int64)
    return Ring(cities[0], cities[1], queue, cities[2], cities[3], ends, notes)


@inline
def cost(costs: Costs, a: Index, b: Index) -> float:
    return weighted_distance(costs.distances, costs.weight, a, b)


@inline
def beside(ring: Ring, city: Index, forward: Index) -> Index:
    at, size = np.int64(ring.place[city]) + (1 if forward else -1), len(ring.order)
    return ring.order[np.uint64(0 if at == size else size - 1 if at < 0 else at)]


@inline
def wake(ring: Ring, city: Index) -> None:
    if not ring.queued[city]:
        ring.queued[city], ring.queue[ring.queue[-1]] = 1, city
        ring.queue[-1] += 1


@inline
def next_awake(ring: Ring) -> Index:
    ring.queue[-1] -= 1
    city = ring.queue[ring.queue[-1]]
    ring.queued[city] = 0
    return city


@helper
def load(ring: Ring, tour: Array) -> None:
    """Take on a tour, with every city awake."""
    for at in range(len(tour)):
        city = np.uint32(tour[at])
        ring.order[at], ring.place[city], ring.queue[at], ring.queued[at] = city, at, city, 1
    ring.queue[-1] = len(tour)


@inline
def copy(source: Array, target: Array) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@inline
def _is_before(ring: Ring, a: Index, b: Index) -> bool:
    """Whether the neighbours a and b come in this order."""
    step = np.int64(ring.place[b]) - np.int64(ring.place[a])
    return step == 1 or step == 1 - len(ring.order)


@helper
def rejoins(ring: Ring, edges: Index) -> bool:
    """Whether the exchange in `ends` leaves one cycle. It readies the notes for `splice`.

    Cuts are numbered along the tour. Cut c has the loose ends 2c (before it) and 2c + 1.
    """
    ends, cuts, mates, loose = ring.ends, ring.notes[0], ring.notes[1], ring.notes[2]
    for edge in range(edges):
        a, b = ends[2 * edge], ends[2 * edge + 1]
        loose[2 * edge] = not _is_before(ring, a, b)
        mates[edge] = ring.place[b if loose[2 * edge] else a]
    for edge in range(edges):
        rank = 0
        for other in range(edges):
            rank += mates[other] < mates[edge]
        cuts[rank] = mates[edge]
        loose[2 * edge] += 2 * rank
        loose[2 * edge + 1] = loose[2 * edge] ^ 1
    for edge in range(edges):
        a, b = loose[2 * edge + 1], loose[2 * edge + 2 if edge + 1 < edges else 0]
        mates[a], mates[b] = b, a
    end, walked = _across(mates[0], edges), 1
    while end != 0:
        end, walked = _across(mates[end], edges), walked + 1
    return walked == edges


@inline
def _across(end: int, edges: int) -> int:
    """The other end of a loose end's segment."""
    other = end + 1 if end & 1 else end - 1
    return 0 if other == 2 * edges else 2 * edges - 1 if other < 0 else other


@helper
def splice(ring: Ring, edges: Index) -> None:
    """Rejoin the segments as the notes say. The longest stays where it is."""
    order, buffer, cuts, mates, size = ring.order, ring.buffer, ring.notes[0], ring.notes[1], len(ring.order)
    last, longest = 0, cuts[0] + size - cuts[edges - 1]
    for cut in range(1, edges):
        if cuts[cut] - cuts[cut - 1] > longest:
            last, longest = cut, cuts[cut] - cuts[cut - 1]
    end, filled = 2 * last, 0
    for _ in range(edges - 1):
        entry = mates[end]
        end = _across(entry, edges)
        low, high = (cuts[entry >> 1], cuts[end >> 1]) if entry & 1 else (cuts[end >> 1], cuts[entry >> 1])
        length = high - low if high > low else high - low + size
        straight = min(length, size - 1 - low)  # Two plain runs vectorise; one that wraps would not.
        first, second, out = order[low + 1 : low + 1 + straight], order[: length - straight], buffer[filled:]
        if entry & 1:
            copy(first, out)
            copy(second, out[straight:])
        else:
            _copy_reversed(second, out)
            _copy_reversed(first, out[length - straight :])
        filled += length
    start = cuts[last] + 1
    straight = min(filled, size - start)
    _settle(ring, buffer[:straight], start)
    _settle(ring, buffer[straight:filled], 0)


@inline
def _copy_reversed(source: Array, target: Array) -> None:
    for at in range(len(source)):
        target[at] = source[np.uint64(len(source) - 1 - at)]


@inline
def _settle(ring: Ring, cities: Array, start: int) -> None:
    copy(cities, ring.order[start:])
    for at in range(len(cities)):
        ring.place[cities[at]] = start + at


@inline
def exchange(ring: Ring, edges: int) -> None:
    """Make the exchange that the notes hold, and wake its cities."""
    splice(ring, edges)
    for at in range(2 * edges):
        wake(ring, ring.ends[at])
