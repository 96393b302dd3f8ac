"""How an ant builds a plan: it routes the loads one after another, road by road."""

import functools
from collections.abc import Sequence

import numpy as np

from moaco_core import Array, Graph
from moaco_core.kernels import Ants, choice_row, choose, helper, kernel
from moaco_transport.network import Network

OBJECTIVES = ("cost", "sediment")
FREE_ROAD = 0.01
"""What a road that adds nothing counts as, in average roads."""


def prices(weights: Array, objectives: Sequence[str]) -> Array:
    """Weights of a problem's objectives as [row, cost or sediment]."""
    both = np.zeros((len(weights), 2))
    both[:, [OBJECTIVES.index(name) for name in objectives]] = weights
    return both


class RoadGraph(Graph):
    """Each direction of each road has a trail."""

    def __init__(self, network: Network, objectives: Sequence[str], beta: float) -> None:
        self.network, self.objectives, self.beta = network, objectives, float(beta)
        self.size = len(network.heads)
        self.options = self.size / (len(network.starts) - 1)
        self.order = np.argsort(network.destinations, kind="stable")
        cost = network.fixed.mean() + network.variable.mean() * network.volumes.mean()
        self.average = np.maximum([cost, network.sediment.mean()], 1e-100)

    @functools.cached_property
    def steps(self) -> int:  # type: ignore[override]
        """About the roads of a tree that joins the loads' ends in a planar network."""
        nodes = len(self.network.starts) - 1
        return int(min(np.sqrt(nodes * len(self.order)), nodes))

    def construct(self, ants: Ants) -> Array:
        rates = prices(ants.weights, self.objectives) / self.average
        return _construct(self.network, ants, rates, self.beta, self.order)

    def components(self, solutions: Array) -> Array:
        return _distinct(solutions, self.size)


@helper
def _choose_road(
    network: Network, ants: Ants, ant: int, node: int, volume: float, rate: Array, beta: float,
    opened: Array, barred: Array, walk: int, added: Array, appeal: Array,
) -> int:  # fmt: skip
    """An arc to a node that this walk has not seen, by its trail and what it adds; or -1."""
    start, degree = network.starts[node], network.starts[node + 1] - network.starts[node]
    least = np.inf
    for at in range(degree):
        arc = network.leaving[start + at]
        road, added[at] = arc >> 1, np.inf
        if barred[network.heads[arc]] != walk:
            added[at] = FREE_ROAD + rate[0] * network.variable[road] * volume
            if opened[road] != ant:
                added[at] += rate[0] * network.fixed[road] + rate[1] * network.sediment[road]
            least = min(least, added[at])
    row = choice_row(ants, ant)
    for at in range(degree):
        appeal[at] = 0.0
        if added[at] < np.inf:
            # Relative to the cheapest road, no exponent can make every appeal vanish.
            heuristic = np.float32(least / added[at]) ** np.float32(beta)
            appeal[at] = max(ants.choice[row, network.leaving[start + at]], 1e-37) * np.float64(heuristic)
    pick = choose(appeal, degree, ants.q0, ants.streams[ant : ant + 1])
    return network.leaving[start + pick] if pick >= 0 else -1


@kernel
def _construct(network: Network, ants: Ants, rates: Array, beta: float, order: Array) -> Array:
    """An ant backs out of dead ends, and follows the first earlier route to its destination that it meets."""
    nodes, count, loads = len(network.starts) - 1, len(ants.rows), len(order)
    heads, added, appeal = network.heads, np.empty(len(network.heads)), np.empty(len(network.heads))
    opened, barred, routed = np.full(len(network.fixed), -1), np.full(nodes, -1), np.full(nodes, -1)
    onward, back = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    arcs, spans = np.empty(2 * nodes, np.int32), np.empty((count, loads, 2), np.int64)
    end, walk, tree, width = 0, 0, 0, 1
    for ant in range(count):
        begun, destination = end, -1
        for load in order:
            if network.destinations[load] != destination:
                destination, tree = network.destinations[load], tree + 1
                routed[destination] = tree
            node, walk = network.sources[load], walk + 1
            while routed[node] != tree:
                barred[node] = walk
                arc = _choose_road(
                    network, ants, ant, node, network.volumes[load], rates[ant], beta,
                    opened, barred, walk, added, appeal,
                )  # fmt: skip
                if arc >= 0:
                    onward[node], back[heads[arc]] = arc, node
                node = heads[arc] if arc >= 0 else back[node]
            if end + nodes > len(arcs):
                arcs = np.concatenate((arcs, arcs))
            node, spans[ant, load, 0] = network.sources[load], end
            while node != destination:
                arcs[end], routed[node], opened[onward[node] >> 1] = onward[node], tree, ant
                node, end = heads[onward[node]], end + 1
            spans[ant, load, 1] = end
        width = max(width, end - begun)
    plans = np.full((count, width), -1, np.int32)
    for ant in range(count):
        place = 0
        for load in range(loads):
            for at in range(spans[ant, load, 0], spans[ant, load, 1]):
                plans[ant, place] = arcs[at]
                place += 1
    return plans


@kernel
def _distinct(plans: Array, size: int) -> Array:
    """Each plan's arcs, with gaps for repeats: a shared road gets one deposit."""
    arcs, seen = plans.copy(), np.full(size, -1)
    for row in range(len(plans)):
        for at in range(plans.shape[1]):
            arc = plans[row, at]
            if arc >= 0:
                arcs[row, at] = -1 if seen[arc] == row else arc
                seen[arc] = row
    return arcs
