"""What exchanging the locations of two facilities costs, for any flows and distances.

Let `load[i, l]` be the cost of all flows to and from facility i if it stood at location l and
nothing else moved. Exchanging r and s then changes the cost by

    load[r, p[s]] + load[s, p[r]] - load[r, p[r]] - load[s, p[s]] + bend(F)[r, s] * bend(D)[p[r], p[s]]

where the last term corrects the flows between r and s themselves. An exchange changes `load`, and
Taillard's table of deltas, by an outer product, so each update is a loop that vectorises.
The pair r > s has the number r (r - 1) / 2 + s.
"""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import helper, inline, kernel


class Terms(NamedTuple):
    """One objective. Its layers are the two directions of flow, or one if a matrix is symmetric."""

    flow: Array  # [layer, facility, facility]
    distance: Array  # [layer, location, location]
    flow_bend: Array
    distance_bend: Array


def terms_of(flow: Array, distance: Array) -> Terms:
    if np.array_equal(distance, distance.T):
        flows, distances = [flow + flow.T], [distance]
    elif np.array_equal(flow, flow.T):
        flows, distances = [flow], [distance + distance.T]
    else:
        flows, distances = [flow, flow.T], [distance, distance.T]
    return Terms(np.array(flows), np.array(distances), _bend(flow), _bend(distance))


def _bend(matrix: Array) -> Array:
    return np.ascontiguousarray(np.add.outer(matrix.diagonal(), matrix.diagonal()) - matrix - matrix.T)


@inline
def pair_number(a: int, b: int) -> int:
    return max(a, b) * (max(a, b) - 1) // 2 + min(a, b)


@inline
def pair_of(number: int) -> tuple[int, int]:
    r = int((1 + np.sqrt(1 + 8 * number)) / 2)
    return r, number - r * (r - 1) // 2


@inline
def _add_outer(load: Array, column: Array, row: Array) -> None:
    for i in range(len(load)):
        factor = column[i]
        if factor != 0:  # Most flows of a real instance are zero.
            for at in range(len(load)):
                load[i, at] += factor * row[at]


@inline
def _delta(terms: Terms, load: Array, places: Array, r: int, s: int) -> float:
    i, j, here, there = np.uint64(r), np.uint64(s), np.uint32(places[r]), np.uint32(places[s])
    moved = load[i, there] + load[j, here] - load[i, here] - load[j, there]
    return moved + terms.flow_bend[i, j] * terms.distance_bend[here, there]


@helper
def fill(terms: Terms, places: Array, load: Array, deltas: Array, halt: Array) -> None:
    """Work out both tables afresh, in cubic time."""
    size = len(places)
    for i in range(size):
        for at in range(size):
            load[i, at] = 0
    for layer in range(len(terms.flow)):
        for k in range(size):
            if halt[0]:
                return
            _add_outer(load, terms.flow[layer, k], terms.distance[layer, places[k]])
    for r in range(size):
        for s in range(r):
            deltas[np.uint64(r * (r - 1) // 2 + s)] = _delta(terms, load, places, r, s)


@helper
def exchange(terms: Terms, places: Array, load: Array, deltas: Array, work: Array, u: int, v: int) -> None:
    """Exchange facilities u and v and update both tables, in quadratic time. `work` is [3, size]."""
    size, flow, by_location, by_facility = len(places), work[0], work[1], work[2]
    for layer in range(len(terms.flow)):
        left, entered = terms.distance[layer, places[u]], terms.distance[layer, places[v]]
        of_u, of_v = terms.flow[layer, u], terms.flow[layer, v]
        for at in range(size):
            flow[at] = of_u[at] - of_v[at]
            by_location[at] = entered[at] - left[at]
        for i in range(size):
            by_facility[i] = by_location[np.uint32(places[i])]
        _add_outer(load, flow, by_location)
        for r in range(size):
            row, flow_r, length_r = deltas[r * (r - 1) // 2 :], flow[r], by_facility[r]
            for s in range(r):
                row[s] -= (flow_r - flow[s]) * (length_r - by_facility[s])
    places[u], places[v] = places[v], places[u]
    for moved in (u, v):
        for other in range(size):
            if other != moved:
                deltas[np.uint64(pair_number(moved, other))] = _delta(terms, load, places, moved, other)


@kernel
def all_deltas(terms: Terms, solutions: Array) -> Array:
    """[solution, pair]"""
    size, kind, never = solutions.shape[1], terms.flow.dtype, np.zeros(1, np.uint8)
    load, deltas = np.empty((size, size), kind), np.empty((len(solutions), size * (size - 1) // 2), kind)
    for row in range(len(solutions)):
        fill(terms, solutions[row], load, deltas[row], never)
    return deltas


@kernel
def deltas_along(terms: Terms, start: Array, path: Array) -> Array:
    """The delta of each exchange in a sequence, in linear time each."""
    places, deltas = start.copy(), np.empty(len(path), terms.flow.dtype)
    for step in range(len(path)):
        r, s = pair_of(path[step])
        total = terms.flow_bend[r, s] * terms.distance_bend[places[r], places[s]]
        for layer in range(len(terms.flow)):
            of_r, of_s = terms.flow[layer, r], terms.flow[layer, s]
            here, there = terms.distance[layer, places[r]], terms.distance[layer, places[s]]
            for k in range(len(places)):
                at = np.uint32(places[k])
                total += (of_r[k] - of_s[k]) * (there[at] - here[at])
        deltas[step] = total
        places[r], places[s] = places[s], places[r]
    return deltas
