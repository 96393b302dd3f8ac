"""A plan under change: branches are cut off at a few nodes, and each finds a new way as one."""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Index, below, helper, inline, kernel, shuffle, uniform
from moaco_transport.network import Network
from moaco_transport.routing import Guide, Router, Tariff, search

COST, SEDIMENT = range(2)
STROLL = 12
"""Steps of the random walk that looks for the next node to cut at."""


class Plan(NamedTuple):
    routes: Array  # int32 [load, step]: arcs
    lengths: Array  # [load]
    uses: Array  # [road]: the routes on it
    degrees: Array  # [node]: its open roads, plus 2 if a load starts or ends there
    totals: Array  # [COST or SEDIMENT]


class Cuts(NamedTuple):
    """The move in hand, with what it takes to undo it."""

    marked: Array  # bool [node]: where to cut
    loads: Array  # the loads that were cut
    nodes: Array  # [load]: where it was cut, or -1 once it has a route again
    routes: Array  # the routes before the move
    lengths: Array
    way: Array  # the arcs of the last search, from the destination back
    places: Array  # [node]: its place on that way, or -1


@kernel
def workspace(network: Network) -> tuple[Plan, Cuts]:
    nodes, loads = len(network.starts) - 1, len(network.sources)
    degrees = np.zeros(nodes, np.int64)
    for load in range(loads):
        degrees[network.sources[load]] = degrees[network.destinations[load]] = 2
    uses, shape = np.zeros(len(network.fixed), np.int64), (loads, nodes)
    plan = Plan(np.empty(shape, np.int32), np.zeros(loads, np.int64), uses, degrees, np.zeros(2))
    return plan, Cuts(
        np.zeros(nodes, np.bool_), np.empty(loads, np.int64), np.empty(loads, np.int64),
        np.empty(shape, np.int32), np.empty(loads, np.int64), np.empty(nodes, np.int64), np.full(nodes, -1),
    )  # fmt: skip


@inline
def _carry(network: Network, plan: Plan, load: int, arc: Index, change: int) -> None:
    """Put a load on an arc's road, or take it off."""
    road = np.uint64(arc >> 1)
    plan.totals[COST] += change * network.variable[road] * network.volumes[load]
    if plan.uses[road] == (change < 0):
        plan.totals[COST] += change * network.fixed[road]
        plan.totals[SEDIMENT] += change * network.sediment[road]
        plan.degrees[network.heads[arc]] += change
        plan.degrees[network.heads[arc ^ 1]] += change
    plan.uses[road] += change


@helper
def _append(network: Network, plan: Plan, load: int, arc: Index) -> None:
    plan.routes[load, plan.lengths[load]] = arc
    plan.lengths[load] += 1
    _carry(network, plan, load, arc, 1)


@helper
def _shorten(network: Network, plan: Plan, load: int, length: Index) -> None:
    for step in range(length, plan.lengths[load]):
        _carry(network, plan, load, np.int64(plan.routes[load, step]), -1)
    plan.lengths[load] = length


@inline
def _node_at(network: Network, plan: Plan, load: int, step: int) -> int:
    return network.heads[np.uint32(plan.routes[load, step - 1])] if step else network.sources[load]


@helper
def unpack(network: Network, plan: Plan, solution: Array) -> None:
    """Make `plan` the given valid solution."""
    for load in range(len(plan.lengths)):
        _shorten(network, plan, load, 0)
    at, plan.totals[COST], plan.totals[SEDIMENT] = 0, 0.0, 0.0
    for load in range(len(plan.lengths)):
        while _node_at(network, plan, load, plan.lengths[load]) != network.destinations[load]:
            _append(network, plan, load, np.int64(solution[at]))
            at += 1


@kernel
def fitted(store: Array, plan: Plan) -> Array:
    """The store, wide enough for this plan."""
    length = 0
    for own in plan.lengths:
        length += own
    if length <= store.shape[1]:
        return store
    wide = np.full((len(store), length + length // 4), -1, np.int32)
    for row in range(len(store)):
        for at in range(store.shape[1]):
            wide[row, at] = store[row, at]
    return wide


@helper
def pack(plan: Plan, solution: Array) -> None:
    at = 0
    for load in range(len(plan.lengths)):
        for step in range(plan.lengths[load]):
            solution[at] = plan.routes[load, step]
            at += 1
    solution[at:] = -1


@helper
def _mark(network: Network, plan: Plan, cuts: Cuts, count: int, stream: Array) -> int:
    """Mark up to `count` nearby nodes where routes start or meet. Returns a road after the first."""
    load = below(stream, len(plan.lengths))
    if not plan.lengths[load]:
        return -1
    step = int(uniform(stream) ** 2 * plan.lengths[load])  # All loads share the last roads.
    road = plan.routes[load, step] >> 1
    if uniform(stream) < 0.9:
        while plan.degrees[_node_at(network, plan, load, step)] <= 2:
            step -= 1
    node = _node_at(network, plan, load, step)
    cuts.marked[node], left = True, count - 1
    for _ in range(STROLL * left):
        start = network.starts[node]
        arc = network.leaving[start + below(stream, network.starts[node + 1] - start)]
        if plan.uses[arc >> 1] or uniform(stream) < 0.5:
            node = network.heads[arc]
            if left and plan.degrees[node] > 2 and not cuts.marked[node]:
                cuts.marked[node], left = True, left - 1
    return road


@helper
def _cut(network: Network, plan: Plan, cuts: Cuts) -> int:
    """End each route at its first marked node, and clear the marks. Returns how many were cut."""
    count = 0
    for load in range(len(plan.lengths)):
        for step in range(plan.lengths[load]):
            node = _node_at(network, plan, load, step)
            if cuts.marked[node]:
                for at in range(plan.lengths[load]):
                    cuts.routes[load, at] = plan.routes[load, at]
                cuts.loads[count], cuts.nodes[load], cuts.lengths[load] = load, node, plan.lengths[load]
                count += 1
                _shorten(network, plan, load, step)
                break
    cuts.marked[:] = False
    return count


@helper
def _continue_along(network: Network, plan: Plan, cuts: Cuts, load: int) -> None:
    """The load joins the new way at its own first node on it, so that its route has no loop."""
    step = 0
    while cuts.places[_node_at(network, plan, load, step)] < 0:
        step += 1
    _shorten(network, plan, load, step)
    for at in range(cuts.places[_node_at(network, plan, load, step)] - 1, -1, -1):
        _append(network, plan, load, cuts.way[at])
    cuts.nodes[load] = -1


@helper
def _reconnect(
    network: Network, plan: Plan, cuts: Cuts, count: int, router: Router, tariff: Tariff,
    guide: Guide, stream: Array,
) -> None:  # fmt: skip
    """Route the branches in random order. A branch is the loads with one cut and one destination."""
    loads, destinations = cuts.loads[:count], network.destinations
    shuffle(stream, loads)
    for first in loads:
        start, goal, volume = cuts.nodes[first], destinations[first], 0.0
        if start < 0:
            continue
        for load in loads:
            if cuts.nodes[load] == start and destinations[load] == goal:
                volume += network.volumes[load]
        own = Tariff(tariff.fixed, tariff.sediment, tariff.variable * volume, tariff.noise, tariff.shunned)
        search(network, router, plan.uses, own, guide.ahead[guide.rows[first]], start, goal, stream)
        node, length, cuts.places[goal] = goal, 0, 0
        while node != start:
            cuts.way[length] = router.entries[node]
            node, length = network.heads[router.entries[node] ^ 1], length + 1
            cuts.places[node] = length
        for load in loads:
            if cuts.nodes[load] == start and destinations[load] == goal:
                _continue_along(network, plan, cuts, load)
        cuts.places[start] = -1
        for at in range(length):
            cuts.places[network.heads[cuts.way[at]]] = -1


@helper
def reroute(
    network: Network, plan: Plan, cuts: Cuts, router: Router, guide: Guide,
    price: tuple[float, float], branches: int, stream: Array,
) -> int:  # fmt: skip
    """Make one random move that is likely to pay at `price`. Returns the count that `undo` takes."""
    road = _mark(network, plan, cuts, 1 + below(stream, branches), stream)
    count = _cut(network, plan, cuts)
    # The first branch pays for roads that the next may share, so new roads may get a discount.
    discount = 1.0 if uniform(stream) < 0.5 else 0.3 + uniform(stream)
    noise, shunned = 0.5 * uniform(stream), road if uniform(stream) < 0.3 else -1
    tariff = Tariff(discount * price[COST], discount * price[SEDIMENT], price[COST], noise, shunned)
    _reconnect(network, plan, cuts, count, router, tariff, guide, stream)
    return count


@helper
def undo(network: Network, plan: Plan, cuts: Cuts, count: int) -> None:
    for load in cuts.loads[:count]:
        same, shorter = 0, min(plan.lengths[load], cuts.lengths[load])
        while same < shorter and plan.routes[load, same] == cuts.routes[load, same]:
            same += 1
        _shorten(network, plan, load, same)
        for step in range(same, cuts.lengths[load]):
            _append(network, plan, load, np.int64(cuts.routes[load, step]))
