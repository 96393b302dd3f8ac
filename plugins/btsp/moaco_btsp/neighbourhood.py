"""The neighbours that Pareto local search looks at.

A neighbour that joins the front is hardly worse than its tour under the weight for which
that tour is nearly the best. So the gain criterion applies, with some slack, and prunes all
but a few of the exchanges.
"""

from typing import Protocol

import numpy as np

from moaco_btsp.chains import advance, begin, new_chain
from moaco_btsp.ring import MAX_EDGES, Costs, copy, load, new_ring, rejoins, splice
from moaco_btsp.trips import Trip
from moaco_core import Array, Nearby, RunContext, spread
from moaco_core.kernels import Distances, Front, covered, distance, kernel, new_front, offer

# Neighbours tried at each step of an exchange, and the slack in typical edges.
LEVELS = [
    ([10], 0.5),
    ([8, 6], 0.15),
    ([10, 8], 0.6),
    ([8, 6, 5, 4], 0.1),
    ([12, 10, 8], 0.5),
    ([20, 20], np.inf),
]
FOUND_AT_MOST = 4096


class Touring(Protocol):
    """What this needs of a TSP."""

    encoding: Trip
    search_distances: Distances

    def violation(self, solutions: Array) -> Array: ...


class Exchanges:
    """`breaches` [from, to] is what each edge of a ring adds to its violation, if any edge does."""

    levels = len(LEVELS)

    def __init__(self, run: RunContext, problem: Touring, breaches: Array | None) -> None:
        self.run, self.problem, self.trip, self.breaches = run, problem, problem.encoding, breaches
        self.distances = distances = problem.search_distances
        self.nearby, size = Nearby.of(run, distances, 20), distances.places
        self.batch = min(max(3200 // size, 1), 32)
        self.weights = spread(
            1 if run.objectives == 1 else min(max(400_000 // size, 32), 136), run.objectives
        )

    def neighbours(self, solutions: Array, costs: Array, level: int, front: Front) -> tuple[Array, Array]:
        breadths, slack = np.minimum(LEVELS[level][0], self.nearby.count), LEVELS[level][1]
        known = front.costs[: front.size[0] * costs.shape[1]].reshape(-1, costs.shape[1])
        sample = np.vstack([known[:: len(known) // 256 + 1], costs])
        span = np.ptp(sample, axis=0)
        # Powers of two seldom change, so the lists for these weights stay in the cache.
        weights = self.weights * np.exp2(-np.rint(np.log2(np.where(span > 0, span / (span.max() or 1), 1))))
        found, moves, halt, rings = [], [], self.run.halt, self.trip.rings(solutions)
        for row, suited in enumerate(_suited(weights, sample, costs)):
            lists = self.nearby.by_weight(weights[suited], min(20, 2**18 // len(rings[row]) + 8))
            given = Costs(self.distances, tuple(weights[suited].tolist()), *lists, self.trip.symmetric)
            limits = np.minimum(breadths, lists[0].shape[1])
            points, exchanges = _list(rings[row], costs[row], given, limits, slack, front, row, halt)
            found.append(points)
            moves.append(exchanges)
            if halt[0]:
                break
        points, exchanges = np.concatenate(found), np.concatenate(moves)
        if self.breaches is None:
            return points, exchanges
        # The searches' distances give true changes of length only from one feasible tour to another.
        feasible = self.problem.violation(solutions)[exchanges[:, 0]] == 0
        feasible &= _change(self.breaches, exchanges) <= 0
        return points[feasible], exchanges[feasible]

    def apply(self, solutions: Array, moves: Array) -> Array:
        return self.trip.from_rings(_apply(self.trip.rings(solutions), moves))


@kernel
def _change(matrix: Array, moves: Array) -> Array:
    """The entries of the edges that each exchange adds, less those of the edges that it removes."""
    changes = np.zeros(len(moves), np.int64)
    for row in range(len(moves)):
        edges, ends = moves[row, 1], moves[row, 2:]
        for edge in range(edges):
            tail, head = ends[2 * edge + 1], ends[2 * edge + 2 if edge + 1 < edges else 0]
            changes[row] += matrix[tail, head] - matrix[tail, ends[2 * edge]]
    return changes


@kernel
def _suited(weights: Array, known: Array, points: Array) -> Array:
    """For each point, the weight under which it is least behind the best known."""
    sums, behind = np.empty(len(known)), np.full(len(points), np.inf)
    suited = np.zeros(len(points), np.int64)
    for index in range(len(weights)):
        best, worst = np.inf, 1e-300
        for row in range(len(known)):
            sums[row] = 0
            for k in range(weights.shape[1]):
                sums[row] += weights[index, k] * known[row, k]
            best = min(best, sums[row])
        for k in range(weights.shape[1]):
            worst += weights[index, k]
        for row in range(len(points)):  # The points are the last of the known.
            gap = (sums[len(known) - len(points) + row] - best) / worst
            if gap < behind[row]:
                behind[row], suited[row] = gap, index
    return suited


@kernel
def _list(
    tour: Array,
    point: Array,
    costs: Costs,
    breadths: Array,
    slack: float,
    front: Front,
    row: int,
    halt: Array,
) -> tuple[Array, Array]:
    """The neighbours that neither the front nor another neighbour covers."""
    size, objectives = len(tour), len(point)
    ring, chain, own = new_ring(size), new_chain(breadths), new_front(FOUND_AT_MOST, objectives)
    moves, value = np.empty((FOUND_AT_MOST, 2 + 2 * MAX_EDGES), np.int32), np.empty(objectives)
    load(ring, tour)
    typical, ends = 1e-300, ring.ends
    for city in range(size if size > 2 else 0):
        typical += abs(costs.near_costs[city, 1]) / size
    for start in range(2 * size if size > 2 else 0):
        if halt[0] or not (start & 1 or costs.symmetric):
            continue
        begin(chain, ring, costs, start >> 1, start & 1)
        while True:
            edges = advance(chain, ring, costs, -slack * typical)
            if not edges:
                break
            for k in range(objectives):
                change = 0.0
                for edge in range(edges):
                    tail, head = ends[2 * edge + 1], ends[2 * edge + 2 if edge + 1 < edges else 0]
                    change += distance(costs.distances, k, tail, head)
                    change -= distance(costs.distances, k, tail, ends[2 * edge])
                value[k] = point[k] + change
            if covered(front, value) or own.size[0] == FOUND_AT_MOST or not rejoins(ring, edges):
                continue
            slot = offer(own, value)
            if slot >= 0:
                moves[slot, 0], moves[slot, 1] = row, edges
                copy(ends, moves[slot, 2:])
    count = own.size[0]
    points, listed = np.empty((count, objectives)), np.empty((count, moves.shape[1]), np.int32)
    for at in range(count):
        copy(own.costs[at * objectives : (at + 1) * objectives], points[at])
        copy(moves[own.slots[at]], listed[at])
    return points, listed


@kernel
def _apply(tours: Array, moves: Array) -> Array:
    ring, built = new_ring(tours.shape[1]), np.empty((len(moves), tours.shape[1]), np.int32)
    for row in range(len(moves)):
        load(ring, tours[moves[row, 0]])
        copy(moves[row, 2:], ring.ends)
        edges = np.int64(moves[row, 1])
        if rejoins(ring, edges):
            splice(ring, edges)
        copy(ring.order, built[row])
    return built
