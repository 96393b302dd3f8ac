"""The cheapest way to a destination, given the roads that are open already."""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Index, helper, inline, kernel, uniform
from moaco_transport.network import Network


class Tariff(NamedTuple):
    """What a search pays for a road."""

    fixed: float  # for each unit of a new road's fixed cost
    sediment: float  # for each unit of its sediment
    variable: float  # for each unit of any road's variable cost
    noise: float  # the part by which a new road's price may vary at random
    shunned: Index  # a road to avoid if there is any other way, or -1


class Guide(NamedTuple):
    ahead: Array  # [destination, node]: the least variable cost of a unit's way there
    rows: Array  # [load]: its destination's row


class Router(NamedTuple):
    distances: Array
    entries: Array  # the arc by which each node was reached
    keys: Array  # with `items`, a binary heap of nodes
    items: Array


@kernel
def new_router(network: Network) -> Router:
    nodes, room = len(network.starts) - 1, len(network.heads) + 2
    return Router(np.empty(nodes), np.empty(nodes, np.int64), np.empty(room), np.empty(room, np.int64))


@inline
def _put(router: Router, at: int, key: float, item: Index) -> None:
    router.keys[np.uint64(at)], router.items[np.uint64(at)] = key, item


@inline
def _rise(router: Router, hole: int, key: float, item: Index) -> None:
    keys, items = router.keys, router.items
    while hole > 1 and key < keys[np.uint64(hole >> 1)]:
        _put(router, hole, keys[np.uint64(hole >> 1)], items[np.uint64(hole >> 1)])
        hole >>= 1
    _put(router, hole, key, item)


@inline
def _drop_least(router: Router, size: int) -> None:
    """The heap counts from 1."""
    keys, items, hole = router.keys, router.items, 1
    while 2 * hole < size:
        child = 2 * hole + (keys[np.uint64(2 * hole + 1)] < keys[np.uint64(2 * hole)])
        _put(router, hole, keys[np.uint64(child)], items[np.uint64(child)])
        hole = child
    _rise(router, hole, keys[size], items[size])


@helper
def search(
    network: Network, router: Router, uses: Array, tariff: Tariff, ahead: Array,
    start: int, goal: Index, stream: Array,
) -> None:  # fmt: skip
    """A* from `start` to `goal`, guided by the least variable cost `ahead` of each node.

    A settled node's distance is stored as its negative, less one, so that nothing improves on it.
    """
    distances, size = router.distances, 1
    distances[:] = np.inf
    distances[start], router.keys[1], router.items[1] = 0.0, 0.0, start
    while size:
        node = router.items[1]
        if node == goal:
            return
        _drop_least(router, size)
        size -= 1
        here = distances[node]
        if here < 0:
            continue
        distances[node] = -1 - here
        for at in range(network.starts[node], network.starts[node + 1]):
            arc = np.uint64(network.leaving[np.uint64(at)])
            head, road = np.uint64(network.heads[arc]), arc >> np.uint64(1)
            distance = here + tariff.variable * network.variable[road]
            if distance >= distances[head]:
                continue
            if not uses[road]:
                opening = tariff.fixed * network.fixed[road] + tariff.sediment * network.sediment[road]
                distance += opening * (1 + tariff.noise * (2 * uniform(stream) - 1))
            if np.int64(road) == tariff.shunned:
                distance += 1e290
            if distance < distances[head]:
                distances[head], router.entries[head], size = distance, arc, size + 1
                _rise(router, size, distance + tariff.variable * ahead[head], np.int64(head))


def new_guide(network: Network) -> Guide:
    destinations, rows = np.unique(network.destinations, return_inverse=True)
    return Guide(_variable_costs_to(network, destinations), rows)


@kernel
def _variable_costs_to(network: Network, destinations: Array) -> Array:
    nodes, router = len(network.starts) - 1, new_router(network)
    costs, everything_open = np.zeros((len(destinations), nodes)), np.ones(len(network.fixed), np.int64)
    tariff, stream = Tariff(0.0, 0.0, 1.0, 0.0, np.int64(-1)), np.zeros(1, np.uint64)
    for row in range(len(destinations)):
        search(network, router, everything_open, tariff, costs[row], destinations[row], np.int64(-1), stream)
        for node in range(nodes):
            costs[row, node] = max(-1 - router.distances[node], 0.0)
    return costs
