"""The edges that a good tour is likely to have, and tours that are drawn from them."""

import numpy as np

from moaco_btsp.ring import Costs, cost
from moaco_core import Array, Nearby, RunContext
from moaco_core.kernels import Distances, below, kernel, uniform

NEAR, FAR = 7, 5
RELAXED_UP_TO = 2000
SKIP = 0.3
"""The chance that a drawn tour passes over a candidate. Tours that are too alike breed poorly."""


def candidates(run: RunContext, distances: Distances, symmetric: bool, weight: Array) -> Costs:
    """A weighted sum with its candidates. It may differ from the true one by a constant."""
    if not symmetric and distances.places <= RELAXED_UP_TO:
        return _reduced(distances.table @ weight, min(NEAR + FAR, distances.places - 1), run.halt)
    return Costs(distances, weight, *Nearby.of(run, distances, NEAR).by_weight(weight, NEAR), symmetric)


def reaching(costs: Costs, tour: Array) -> Costs:
    """With more candidates for the ends of a tour's long edges: the nearest other such ends.

    A cluster's cities have each other as candidates, so nothing else could reorder the clusters.
    """
    columns = np.minimum(np.arange(costs.near.shape[1] + FAR), costs.near.shape[1] - 1)
    costs = costs._replace(near=costs.near.take(columns, 1), near_costs=costs.near_costs.take(columns, 1))
    _reach_out(costs, tour, np.empty(len(tour), np.uint32))
    return costs


@kernel
def _reach_out(costs: Costs, tour: Array, ends: Array) -> None:
    near, near_costs, count, last = costs.near, costs.near_costs, 0, costs.near.shape[1] - 1
    behind, listed = np.uint32(tour[-1]), False
    for at in range(len(tour)):
        city = np.uint32(tour[at])
        long = cost(costs, behind, city) > near_costs[behind, last]
        if long or listed:
            ends[count], count = behind, count + 1
        behind, listed = city, long
    for city in ends[:count]:
        floor = near_costs[city, last]
        for k in range(last + 1 - FAR, last + 1):
            near_costs[city, k] = np.inf
        for other in ends[:count]:
            length, k = cost(costs, city, other), last
            if floor < length < near_costs[city, last]:
                while near_costs[city, k - 1] > length:
                    near[city, k], near_costs[city, k], k = near[city, k - 1], near_costs[city, k - 1], k - 1
                near[city, k], near_costs[city, k] = other, length


def _reduced(matrix: Array, count: int, halt: Array) -> Costs:
    """The reduced costs of the assignment relaxation, whose zeros hold most of a good directed tour."""
    size = len(matrix)
    np.fill_diagonal(matrix, np.inf)
    prices, tails = np.zeros((2, size)), np.full(size + 1, -1)
    _assign(matrix, prices, tails, np.empty(size + 1), np.empty((2, size + 1), np.int64), halt)
    reduced = matrix - prices[0, :, None] - prices[1]
    # Of equals, the assigned edge comes first, and then each city has an order of its own.
    turns = (np.arange(size) - np.argsort(tails[:size])[:, None]) % size
    near = np.lexsort((turns, reduced.round(9)))[:, :count]
    lists = near.astype(np.uint32), np.take_along_axis(reduced, near, 1)
    np.fill_diagonal(reduced, 0)
    return Costs(Distances.from_table(reduced[None]), np.ones(1), *lists, False)


@kernel
def _assign(matrix: Array, prices: Array, tails: Array, slacks: Array, notes: Array, halt: Array) -> None:
    """The Hungarian method: a shortest augmenting path for each tail in turn, from a spare head."""
    size, before, reached = len(matrix), notes[0], notes[1]
    for start in range(size):
        for head in range(size + 1):
            slacks[head], reached[head] = np.inf, 0
        at, tails[size] = size, start
        while tails[at] >= 0:
            tail, reached[at], least, nearest = tails[at], 1, np.inf, 0
            for head in range(size):
                if not reached[head]:
                    slack = matrix[tail, head] - prices[0, tail] - prices[1, head]
                    if slack < slacks[head]:
                        slacks[head], before[head] = slack, at
                    if slacks[head] < least or (slacks[head] == least and tails[head] < 0):
                        least, nearest = slacks[head], head
            if halt[0]:
                return
            prices[0, start] += least
            for head in range(size):
                slacks[head] -= least
                if reached[head]:
                    prices[0, tails[head]] += least
                    prices[1, head] -= least
            at = nearest
        while at != size:
            tails[at], at = tails[before[at]], before[at]


@kernel
def draw(tours: Array, costs: Costs, streams: Array, place: Array) -> None:
    """Nearest-neighbour tours, each from a random city and with random detours."""
    size = tours.shape[1]
    for row in range(len(tours)):
        tour, stream = tours[row], streams[row:]
        for at in range(size):
            tour[at] = place[at] = at
        following = below(stream, size)
        for at in range(size):
            city, other = np.uint32(following), tour[at]
            tour[place[city]], place[other] = other, place[city]
            tour[at], place[city], following, least = city, at, -1, np.inf
            for candidate in costs.near[city]:
                if place[candidate] > at:
                    following = candidate
                    if uniform(stream) >= SKIP:
                        break
            for later in range(at + 1, size if following < 0 else 0):
                length = cost(costs, city, np.uint32(tour[later]))
                if length < least:
                    following, least = tour[later], length
