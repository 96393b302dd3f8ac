"""The neighbours that Pareto local search looks at.

A neighbour that joins the front is hardly worse than its tour under the weight for which
that tour is nearly the best. So the gain criterion applies, with some slack, and prunes all
but a few of the exchanges.
"""

from collections.abc import Iterator
from typing import Protocol, cast

import numpy as np

from moaco_btsp.chains import advance, begin, new_chain
from moaco_btsp.offspring import Offspring
from moaco_btsp.ring import MAX_EDGES, Costs, copy, load, new_ring, rejoins, splice
from moaco_btsp.trips import Trip
from moaco_core import Array, Nearby, Run, RunContext, spread
from moaco_core.kernels import Distances, Front, covered, distance, kernel, new_front, offer

# Neighbours tried at each step of an exchange, and the slack in typical edges. None is recombination.
LEVELS: list[tuple[list[int], float] | None] = [
    None,
    ([8, 6], 0.15),
    None,
    ([10, 8], 0.6),
    None,
    ([8, 6, 5, 4], 0.1),
    ([12, 10, 8], 0.5),
    ([20, 20], np.inf),
]
MATES, MATES_WITHIN = 12, 400
"""With two objectives, a tour has so many mates at most so many rows away."""
FOUND_AT_MOST = 4096


class Touring(Protocol):
    """What this needs of a TSP."""

    encoding: Trip
    search_distances: Distances

    def violation(self, solutions: Array) -> Array: ...


class Exchanges:
    """`breaches` [from, to] is what each edge of a ring adds to its violation, if any edge does."""

    def __init__(self, run: RunContext, problem: Touring, breaches: Array | None) -> None:
        self.run, self.problem, self.trip, self.breaches = run, problem, problem.encoding, breaches
        self.distances = distances = problem.search_distances
        self.nearby, size = Nearby.of(run, distances, 20), distances.places
        self._levels = LEVELS if run.objectives == 2 else [([10], 0.5), *filter(None, LEVELS)]
        self.levels = len(self._levels)
        self.batch = min(max(3200 // size, 1), 32)
        self.weights = spread(
            1 if run.objectives == 1 else min(max(400_000 // size, 32), 136), run.objectives
        )

    def neighbours(self, solutions: Array, costs: Array, level: int, front: Front) -> tuple[Array, Array]:
        rings, exchanges = self.trip.rings(solutions), self._levels[level]
        sums = self._sums(costs, front)
        if exchanges is None:
            return self._recombined(rings, costs, sums, front)
        found, moves = [], []
        for row, given in enumerate(sums):
            breadths, slack = np.minimum(exchanges[0], given.near.shape[1]), exchanges[1]
            points, listed = _list(rings[row], costs[row], given, breadths, slack, front, row, self.run.halt)
            found.append(points)
            moves.append(listed)
        return self._feasible(solutions, np.concatenate(found), np.concatenate(moves))

    def _sums(self, costs: Array, front: Front) -> Iterator[Costs]:
        """The weighted sum that suits each point, until time is up."""
        known = front.costs[: front.size[0] * costs.shape[1]].reshape(-1, costs.shape[1])
        sample = np.vstack([known[:: len(known) // 256 + 1], costs])
        span = np.ptp(sample, axis=0)
        # Powers of two seldom change, so the lists for these weights stay in the cache.
        weights = self.weights * np.exp2(-np.rint(np.log2(np.where(span > 0, span / (span.max() or 1), 1))))
        sums = np.einsum("wk,pk->wp", weights, sample)
        behind = (sums[:, -len(costs) :] - sums.min(axis=1, keepdims=True)) / weights.sum(
            axis=1, keepdims=True
        )
        for weight in weights[behind.argmin(axis=0)]:
            lists = self.nearby.by_weight(weight, min(20, 2**18 // self.distances.places + 8))
            yield Costs(self.distances, weight, *lists, self.trip.symmetric)
            if self.run.halt[0]:
                return

    def _recombined(
        self, rings: Array, costs: Array, sums: Iterator[Costs], front: Front
    ) -> tuple[Array, Array]:
        """A move is then its parent's row, a zero, and the whole child."""
        archive, rng, found = cast(Run, self.run).archive, self.run.rng(), []
        if len(archive) and rings.shape[1] > 3:
            offspring, stream = (
                Offspring(rings.shape[1], costs.shape[1]),
                rng.integers(2**64, size=1, dtype=np.uint64),
            )
            apart = MATES_WITHIN ** rng.random((len(rings), MATES)) * rng.choice([-1, 1], (len(rings), MATES))
            rows = np.searchsorted(archive.costs[:, 0], costs[:, 0])[:, None] + apart.astype(int)
            mates = self.trip.rings(archive.take(rows.clip(0, len(archive) - 1).ravel()).solutions)
            each = zip(rings, costs, mates.reshape(len(rings), MATES, -1), sums, strict=False)
            found = [offspring.of(*given, front, stream) for given in each]
        if not sum(map(len, found)):
            return costs[:0], np.empty((0, 2), np.int32)
        children = self.run.evaluate(self.trip.from_rings(np.vstack(found)), trusted=True)
        parents = np.arange(len(found), dtype=np.int32).repeat([len(each) for each in found])
        moves = np.column_stack([parents, 0 * parents, children.solutions])
        feasible = slice(None) if children.violations is None else children.violations == 0
        return children.costs[feasible], moves[feasible]

    def _feasible(self, solutions: Array, points: Array, exchanges: Array) -> tuple[Array, Array]:
        if self.breaches is None:
            return points, exchanges
        # The searches' distances give true changes of length only from one feasible tour to another.
        feasible = self.problem.violation(solutions)[exchanges[:, 0]] == 0
        feasible &= _change(self.breaches, exchanges) <= 0
        return points[feasible], exchanges[feasible]

    def apply(self, solutions: Array, moves: Array) -> Array:
        if not moves[:, 1].any():
            return moves[:, 2:].copy()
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
