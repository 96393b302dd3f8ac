"""A round trip through all places."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from moaco_core.arrays import Array, Index, numeric
from moaco_core.encodings.base import Graph
from moaco_core.encodings.nearby import Nearby
from moaco_core.encodings.permutation import EARLIER, LATER, REVERSE, Permutation
from moaco_core.errors import InputError
from moaco_core.kernels.choice import Ants, choice_row
from moaco_core.kernels.distances import Distances, weighted_distance
from moaco_core.kernels.jit import helper, inline, kernel
from moaco_core.kernels.streams import below, uniform

if TYPE_CHECKING:
    from moaco_core.search.run import Run


class Tour(Permutation):
    """The places in the order visited. The moves reverse a stretch or shift a place.

    `distances`, a matrix or one an objective, guide the ants, and trails then lie on candidate
    edges only. If the tour is `symmetric`, an edge's two directions share their trail.
    """

    kinds = (REVERSE, LATER, EARLIER)

    def __init__(
        self,
        size: int,
        *,
        distances: ArrayLike | Distances | None = None,
        symmetric: bool = True,
        labels: Sequence[Any] | None = None,
    ) -> None:
        super().__init__(size, labels)
        if distances is not None and not isinstance(distances, Distances):
            matrices = numeric(distances, "distances")
            if matrices.shape[-2:] != (size, size) or matrices.ndim > 3:
                raise InputError(f"distances must be {size} by {size}, or one such matrix an objective")
            distances = Distances.from_table(matrices.reshape(-1, size, size))
        self.distances, self.symmetric = distances, symmetric

    def graph(self, run: "Run", candidates: int) -> Graph:
        if self.distances is not None and len(self.distances.metrics) not in (1, run.objectives):
            raise InputError("give Tour one matrix of distances, or one for each objective")
        return _Edges(self, run, candidates)

    def tidy(self, solutions: Array) -> Array:
        _start_at_first(solutions)
        return solutions


class _Edges(Graph):
    """Component `place * width + k` is the edge to the place's k-th candidate."""

    def __init__(self, tour: Tour, run: "Run", candidates: int) -> None:
        n, self.symmetric = tour.size, tour.symmetric
        if tour.distances is None:
            self.near = ((np.arange(n)[:, None] + np.arange(1, n)) % n).astype(np.uint32)
            self.distances = Distances.from_table(np.zeros((1, 1, 1)))
        else:
            count = min(candidates or n, n - 1)
            if count > 1000:
                raise InputError("candidate lists may hold 1000 places at most; set candidates=20")
            self.near, costs = Nearby.of(run, tour.distances, count).by_rank(count)
            self.distances, self.heuristic = tour.distances, _inverse(costs)
        self.size, self.steps, self.options = self.near.size, n, self.near.shape[1] / 2
        # numba types a plain tuple much faster than a named one.
        self.arrays = (self.near, *self.distances)

    def construct(self, ants: Ants) -> Array:
        return _construct(*ants, *self.arrays)

    def components(self, solutions: Array) -> Array:
        return _edges(solutions, self.near, self.symmetric)


def _inverse(costs: Array) -> Array:
    """1 / distance as [objective, component]. A zero counts as a tenth of the least distance."""
    costs = costs - costs.min(axis=(0, 1), initial=0)
    least = costs[costs > 0].min(initial=np.inf)
    costs = np.maximum(costs, 0.1 * least if least < np.inf else 1)
    # A factor for each place changes no probability, and keeps high powers from underflowing.
    eta = costs.min(axis=(1, 2), keepdims=True, initial=np.inf) / costs
    return np.ascontiguousarray(eta.reshape(-1, costs.shape[2]).T, np.float32)


@inline
def _draw(appeal: Array, near: Array, is_open: Array, sums: Array, stream: Array) -> int:
    """An unvisited candidate by roulette, or -1. No branch depends on the data."""
    total = np.float32(0)
    for k in range(len(near)):
        total += appeal[k] * is_open[near[k]]
        sums[k] = total
    if total <= 0:
        return -1
    draw, passed = np.float32(uniform(stream) * total * (1 - 2.0**-23)), np.uint32(0)
    for k in range(len(near)):
        passed = np.uint32(passed + (sums[k] <= draw))
    return int(near[min(int(passed), len(near) - 1)])


@inline
def _greedy(appeal: Array, near: Array, is_open: Array) -> int:
    best, most = -1, np.float32(0)
    for k in range(len(near)):
        value = appeal[k] * is_open[near[k]]
        best, most = (int(near[k]), value) if value > most else (best, most)
    return best


@helper
def _nearest_left(distances: Distances, weight: Array, place: int, left: Array) -> int:
    best, least = 0, np.inf
    for other in left:
        cost = weighted_distance(distances, weight, place, int(other))
        best, least = (int(other), cost) if cost < least else (best, least)
    return best


@helper
def _walk(
    ants: Ants, ant: int, near: Array, distances: Distances, weight: Array, tour: Array, work: Any
) -> None:
    """The unvisited places are packed in `left`, so a fall-back scans only those."""
    is_open, sums, left, index = work
    size, width, stream = len(tour), near.shape[1], ants.streams[ant : ant + 1]
    for place in range(size):
        is_open[place], left[place], index[place] = 1, place, place
    place = below(stream, size)
    for step in range(size):
        at, remaining = np.uint64(place), np.uint64(size - step - 1)
        tour[step], is_open[at] = place, 0
        left[index[at]], index[left[remaining]] = left[remaining], index[at]
        appeal = ants.choice[choice_row(ants, ant), place * width : (place + 1) * width]
        if ants.q0 > 0 and uniform(stream) < ants.q0:
            following = _greedy(appeal, near[at], is_open)
        else:
            following = _draw(appeal, near[at], is_open, sums, stream)
        place = following if following >= 0 else _nearest_left(distances, weight, place, left[:remaining])


@kernel
def _construct(
    choice: Array, rows: Array, layers: int, weights: Array, streams: Array, q0: float,
    near: Array, table: Array, coordinates: Array, metrics: Array,
) -> Array:  # fmt: skip
    ants, distances = Ants(choice, rows, layers, weights, streams, q0), Distances(table, coordinates, metrics)
    size, one = len(near), np.ones(1)
    tours = np.empty((len(rows), size), np.int32)
    floats, places = np.empty((2, size), np.float32), np.empty((2, size), np.uint32)
    for ant in range(len(tours)):
        weight = weights[ant] if len(metrics) > 1 else one
        _walk(ants, ant, near, distances, weight, tours[ant], (floats[0], floats[1], places[0], places[1]))
    return tours


@inline
def _component(near: Array, a: Index, b: Index) -> int:
    found = np.int32(-1)
    for k in range(near.shape[1]):
        found = max(found, np.int32(k) if near[a, k] == b else np.int32(-1))
    return a * near.shape[1] + found if found >= 0 else -1


@kernel
def _edges(tours: Array, near: Array, symmetric: bool) -> Array:
    size = tours.shape[1]
    components = np.full((len(tours), 2 * size), -1, np.int32)
    for row in range(len(tours)):
        for at in range(size):
            a, b = np.uint32(tours[row, at - 1]), np.uint32(tours[row, at])
            components[row, at] = _component(near, a, b)
            if symmetric and size > 2:
                components[row, size + at] = _component(near, b, a)
    return components


@kernel
def _start_at_first(tours: Array) -> None:
    size = tours.shape[1]
    twice = np.empty(2 * size, np.int32)
    for row in range(len(tours)):
        first = 0
        for at in range(size):
            twice[at] = twice[size + at] = tours[row, at]
            first += at * (tours[row, at] == 0)
        for at in range(size):
            tours[row, at] = twice[first + at]
