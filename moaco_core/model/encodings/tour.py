"""A round trip through all places."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moaco_core.base.arrays import Array, Index, numeric
from moaco_core.base.errors import InputError
from moaco_core.kernels.choice import Ants, choice_row
from moaco_core.kernels.distances import Distances, weighted_distance
from moaco_core.kernels.jit import helper, inline, kernel
from moaco_core.kernels.streams import below, uniform
from moaco_core.model.encodings.base import Graph
from moaco_core.model.encodings.nearby import Nearby
from moaco_core.model.encodings.permutation import EARLIER, LATER, REVERSE, Permutation
from moaco_core.model.encodings.roulette import draw, draw_favourite, find_favourites, greedy
from moaco_core.model.protocols import RunContext

ABREAST = 4
LOOK_UP = 1024
"""Up to this size a table gives each edge's place in its list; beyond, the list is searched."""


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

    def graph(self, run: RunContext, candidates: int) -> Graph:
        if self.distances is not None and len(self.distances.metrics) not in (1, run.objectives):
            raise InputError("give Tour one matrix of distances, or one for each objective")
        return _Edges(self, run, candidates)

    def tidy(self, solutions: Array) -> Array:
        _start_at_first(solutions)
        return solutions


class _Edges(Graph):
    """Component `place * width + k` is the edge to the place's k-th candidate."""

    def __init__(self, tour: Tour, run: RunContext, candidates: int) -> None:
        n, self.symmetric = tour.size, tour.symmetric
        if tour.distances is None:
            self.near = ((np.arange(n)[:, None] + np.arange(1, n)) % n).astype(np.uint32)
            self.distances = Distances.from_table(np.zeros((1, 1, 1)))
        else:
            count = min(candidates or n, n - 1)
            if count > 1000:
                raise InputError("candidate lists may hold 1000 places at most; set candidates=20")
            self.near, costs = Nearby.of(run, tour.distances, count).by_rank(count)
            self.distances, eta = tour.distances, _inverse(costs)
        count = self.near.shape[1]
        self.ranks = np.full((n, n) if n <= LOOK_UP else (0, 0), -1, np.int16)
        if n <= LOOK_UP:
            np.put_along_axis(self.ranks, self.near, np.arange(count, dtype=np.int16), 1)
        # The roulette works in fours. The place itself, never open, fills up its list.
        filling = np.arange(n, dtype=np.uint32)[:, None].repeat(-count % 4, 1)
        self.near = np.hstack([self.near, filling])
        if tour.distances is not None:
            eta = np.pad(eta, ((0, 0), (0, 0), (0, -count % 4)), constant_values=1)
            self.heuristic = np.ascontiguousarray(eta.reshape(len(eta), self.near.size), np.float32)
        self.size, self.steps, self.options = self.near.size, n, count / 2
        # Favourites pay where a colony's ants share one table of choices.
        favouring = run.objectives == 1 and n > 2
        # numba types a plain tuple much faster than a named one.
        self.arrays = (self.near, favouring, *self.distances)

    def construct(self, ants: Ants) -> Array:
        return _construct(*ants, *self.arrays)

    def components(self, solutions: Array) -> Array:
        return _edges(solutions, self.near, self.ranks, self.symmetric)


def _inverse(costs: Array) -> Array:
    """1 / distance as [objective, place, candidate]. A zero counts as a tenth of the least distance."""
    costs = costs - costs.min(axis=(0, 1), initial=0)
    least = costs[costs > 0].min(initial=np.inf)
    costs = np.maximum(costs, 0.1 * least if least < np.inf else 1)
    # A factor for each place changes no probability, and keeps high powers from underflowing.
    return np.moveaxis(costs.min(axis=(1, 2), keepdims=True, initial=np.inf) / costs, 2, 0)


@helper
def _nearest_left(distances: Distances, weight: Array, place: Index, left: Array) -> int:
    best, least = 0, np.inf
    for other in left:
        cost = weighted_distance(distances, weight, place, int(other))
        best, least = (int(other), cost) if cost < least else (best, least)
    return best


@helper
def _walk(
    ants: Ants, near: Array, distances: Distances, tours: Array, work: Any, first: int, last: int
) -> None:
    """Ants step in turn, so that the processor works on one while another waits for memory.

    An ant's unvisited places are packed in `left`, so a fall-back scans only those.
    """
    is_open, sums, left, index, pairs, shares, even = work
    size, width = near.shape
    for own in range(last - first):
        for place in range(size):
            is_open[own, place], left[own, place], index[own, place] = 1, place, place
        tours[first + own, 0] = below(ants.streams[first + own : first + own + 1], size)
    for step in range(size - 1):
        remaining = np.uint64(size - step - 1)
        for own in range(last - first):
            ant = np.uint64(first + own)
            at, stream = np.uint32(tours[ant, step]), ants.streams[ant:]
            is_open[own, at], gap, moved = 0, index[own, at], left[own, remaining]
            left[own, gap], index[own, moved] = moved, gap
            appeal = ants.choice[np.uint64(choice_row(ants, ant)), np.uint64(at * width) :]
            if ants.q0 > 0 and uniform(stream) < ants.q0:
                place = greedy(appeal, near[at], is_open[own])
            elif len(pairs):
                place = draw_favourite(pairs[at], shares[at], appeal, near[at], is_open[own], sums, stream)
            else:
                place = draw(appeal, near[at], is_open[own], sums, stream)
            if place < 0:
                weight = ants.weights[ant] if len(distances.metrics) > 1 else even
                place = _nearest_left(distances, weight, at, left[own, :remaining])
            tours[ant, step + 1] = place


@kernel
def _construct(
    choice: Array, rows: Array, layers: int, weights: Array, streams: Array, q0: float,
    near: Array, favouring: bool, table: Array, coordinates: Array, metrics: Array,
) -> Array:  # fmt: skip
    ants, distances = Ants(choice, rows, layers, weights, streams, q0), Distances(table, coordinates, metrics)
    size, tours = len(near), np.empty((len(rows), len(near)), np.int32)
    is_open, sums = np.empty((ABREAST, size), np.float32), np.empty(size, np.float32)
    left, index = np.empty((ABREAST, size), np.uint32), np.empty((ABREAST, size), np.uint32)
    pairs, shares = np.empty((size * favouring, 2), np.uint32), np.empty((size * favouring, 3), np.float32)
    find_favourites(choice[0], near, pairs, shares)
    work = (is_open, sums, left, index, pairs, shares, np.full(1, 1.0))
    for first in range(0, len(tours), ABREAST):
        _walk(ants, near, distances, tours, work, first, min(first + ABREAST, len(tours)))
    return tours


@inline
def _component(near: Array, ranks: Array, a: Index, b: Index) -> int:
    found = -1
    if len(ranks):
        found = int(ranks[a, b])
    else:
        for k in range(near.shape[1]):
            found = k if near[a, k] == b else found
    return a * near.shape[1] + found if found >= 0 else -1


@kernel
def _edges(tours: Array, near: Array, ranks: Array, symmetric: bool) -> Array:
    size = tours.shape[1]
    both_ways = symmetric and size > 2
    components = np.empty((len(tours), size * (1 + both_ways)), np.int32)
    for row in range(len(tours)):
        for at in range(size):
            a, b = np.uint32(tours[row, at - 1]), np.uint32(tours[row, at])
            components[row, at] = _component(near, ranks, a, b)
            if both_ways:
                components[row, size + at] = _component(near, ranks, b, a)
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
