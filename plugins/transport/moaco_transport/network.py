"""Roads and loads as kernels read them.

Road r is two arcs: 2r as it is listed, and 2r + 1 the other way.
"""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import kernel


class Network(NamedTuple):
    starts: Array  # where each node's arcs start in `leaving`
    leaving: Array  # the arcs by tail
    heads: Array  # [arc]; its tail is heads[arc ^ 1]
    fixed: Array  # [road]
    variable: Array  # [road]
    sediment: Array  # [road]
    sources: Array  # [load]
    destinations: Array  # [load]
    volumes: Array  # [load]


def build_network(nodes: int, roads: Array, costs: Array, loads: Array, volumes: Array) -> Network:
    tails, heads = roads.ravel(), roads[:, ::-1].ravel().astype(np.int64)
    starts = np.concatenate([[0], np.bincount(tails, minlength=nodes).cumsum()])
    fixed, variable, sediment = np.array(costs.T, np.float64, order="C")
    sources, destinations = np.array(loads.T, np.int64, order="C")
    leaving = np.argsort(tails, kind="stable")
    return Network(
        starts, leaving, heads, fixed, variable, sediment, sources, destinations, volumes.astype(np.float64)
    )


def stranded(nodes: int, roads: Array, loads: Array) -> Array:
    """The loads that no roads can carry to their destination."""
    islands = list(range(nodes))
    for first, second in roads.tolist():
        join(islands, first, second)
    return np.flatnonzero([_island(islands, start) != _island(islands, end) for start, end in loads.tolist()])


def join(islands: list[int], first: int, second: int) -> bool:
    """Connect two nodes in a union-find forest. Returns whether they were apart."""
    first, second = _island(islands, first), _island(islands, second)
    islands[first] = second
    return first != second


def _island(islands: list[int], node: int) -> int:
    while islands[node] != node:
        islands[node] = islands[islands[node]]
        node = islands[node]
    return node


@kernel
def first_flaw(network: Network, plans: Array) -> tuple[int, int]:
    """The first invalid plan and the load whose route is at fault, or (-1, -1)."""
    seen, visit = np.zeros(len(network.starts), np.int64), 0
    for row in range(len(plans)):
        at = 0
        for load in range(len(network.sources)):
            node, visit = network.sources[load], visit + 1
            while node != network.destinations[load]:
                arc = plans[row, at] if at < plans.shape[1] else -1
                if (
                    arc < 0
                    or arc >= len(network.heads)
                    or network.heads[arc ^ 1] != node
                    or seen[node] == visit
                ):
                    return row, load
                seen[node] = visit
                node, at = network.heads[arc], at + 1
        for rest in range(at, plans.shape[1]):
            if plans[row, rest] != -1:
                return row, len(network.sources) - 1
    return -1, -1


@kernel
def totals(network: Network, plans: Array) -> Array:
    """The cost and the sediment of each valid plan."""
    values, flows = np.zeros((len(plans), 2)), np.empty(len(network.fixed))
    for row in range(len(plans)):
        flows[:] = -1.0
        at = 0
        for load in range(len(network.sources)):
            node = network.sources[load]
            while node != network.destinations[load]:
                arc = plans[row, at]
                flows[arc >> 1] = max(flows[arc >> 1], 0.0) + network.volumes[load]
                node, at = network.heads[arc], at + 1
        # Summed in the roads' order, the same roads give the same sediment to the last bit.
        cost = sediment = 0.0
        for road in range(len(flows)):
            if flows[road] >= 0:
                cost += network.fixed[road] + network.variable[road] * flows[road]
                sediment += network.sediment[road]
        values[row, 0], values[row, 1] = cost, sediment
    return values
