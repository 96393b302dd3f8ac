"""AB-cycles: the edges in which two tours differ, as cycles that take one from each tour in turn."""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import below, helper

USED = -1


class Cycles(NamedTuple):
    """In a cycle, an edge of the first tour leads from each even position to the next."""

    cities: Array  # the cycles end to end
    starts: Array  # where each begins; one more ends the last
    unused: Array  # [tour, city, side]: the neighbours that the other tour lacks and no cycle has yet
    path: Array  # the walk that has not closed yet
    seen: Array  # [parity, city]: its position in the walk, or -1
    differing: Array  # the cities at which a walk may start


def new_cycles(size: int) -> Cycles:
    shapes = (2 * size, size + 1, (2, size, 2), 2 * size + 1, (2, size), size)
    return Cycles(*(np.zeros(shape, np.int32) for shape in shapes))


@helper
def link(tour: Array, links: Array) -> None:
    """Fill in [city, side]: the city before each, and the one after."""
    behind = np.uint32(tour[-1])
    for at in range(len(tour)):
        city = np.uint32(tour[at])
        links[behind, 1], links[city, 0], behind = city, behind, city


@helper
def _compare(cycles: Cycles, first: Array, second: Array, symmetric: bool) -> int:
    """Note the edges that differ. Returns how many cities have one."""
    count, unused, differing = 0, cycles.unused, cycles.differing
    for city in range(len(first)):
        a, b, c, d = first[city, 0], first[city, 1], second[city, 0], second[city, 1]
        differing[count] = city
        count += not (((a == c) & (b == d)) | (symmetric & (a == d) & (b == c)))
    for city in differing[:count]:
        cycles.seen[0, city] = cycles.seen[1, city] = -1
        for side in range(2):
            a, b = first[city, side], second[city, side]
            unused[0, city, side] = USED if a == b or (symmetric and a == second[city, 1 - side]) else a
            unused[1, city, side] = USED if a == b or (symmetric and b == first[city, 1 - side]) else b
    return count


@helper
def _step(unused: Array, tour: int, city: int, symmetric: bool, stream: Array) -> int:
    """Use up an edge of a tour at a city; returns its other end. Directed, the second tour runs backwards."""
    side = below(stream, 2) if symmetric else 1 - tour
    if symmetric and unused[tour, city, side] == USED:
        side = 1 - side
    other = unused[tour, city, side]
    if other != USED:
        unused[tour, city, side] = unused[tour, other, 1 - side] = USED
    return other


@helper
def find_cycles(
    cycles: Cycles, first: Array, second: Array, symmetric: bool, most: int, stream: Array
) -> int:
    """Up to `most` cycles from random walks, given each tour's links. Returns how many."""
    cities, starts, unused, path, seen, differing = cycles
    left, found, top = _compare(cycles, first, second, symmetric), 0, -1
    while left and found < most:
        if top < 0:
            top, pick = 0, below(stream, left)
            path[0], differing[pick] = differing[pick], differing[left - 1]
            seen[0, path[0]] = 0
        city = _step(unused, top & 1, path[top], symmetric, stream)
        if city == USED:  # Only a walk's first city can be a dead end.
            seen[0, path[0]], top, left = -1, -1, left - 1
            continue
        top += 1
        earlier = seen[top & 1, city]
        path[top] = city
        if earlier < 0:
            seen[top & 1, city] = top
            continue
        for at in range(top - earlier):
            cities[starts[found] + at] = path[earlier + (earlier & 1) + at]
        for at in range(earlier + 1, top):
            seen[at & 1, path[at]] = -1
        starts[found + 1] = starts[found] + top - earlier
        found, top = found + 1, earlier
    return found
