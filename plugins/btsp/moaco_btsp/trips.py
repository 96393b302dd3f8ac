"""Trips with a chosen start, trips that do not return, and trips that pass through places again."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from moaco_btsp.layer import Layer
from moaco_core import Array, Graph, InputError, RunContext, Text, Tour, excerpt, find_row, log, quote
from moaco_core.kernels import Ants, Distances, kernel

FREE = -1
"""A start or an end that the search may choose."""


class Trip(Tour):
    """The places in the order visited. In an open trip, `start` and `end` count as first and last anywhere.

    The searches work on rings. An open trip's ring has one more place, a dummy that joins its ends, and
    `guide` has the distances between a ring's places.
    """

    def __init__(
        self,
        size: int,
        guide: Distances,
        symmetric: bool,
        labels: Sequence[str] | None,
        ends: tuple[int, int],
    ) -> None:
        super().__init__(size, distances=guide, symmetric=symmetric, labels=labels)
        self.start, self.end = ends
        self.open = guide.places > size

    def rings(self, solutions: Array) -> Array:
        if not self.open:
            return solutions
        rings = np.full((len(solutions), self.size + 1), self.size, np.int32)
        rings[:, :-1] = self.tidy(np.array(solutions, np.int32))
        return rings

    def from_rings(self, rings: Array) -> Array:
        return self.tidy(_cut(rings, self.start, self.end, self.symmetric)) if self.open else rings

    def tidy(self, solutions: Array) -> Array:
        if self.open:
            _pin(solutions, self.start, self.end)
        elif self.start > 0:
            firsts = (solutions == self.start).argmax(axis=1)[:, None]
            return np.take_along_axis(solutions, (firsts + np.arange(self.size)) % self.size, 1)
        return solutions if self.open else super().tidy(solutions)

    def graph(self, run: RunContext, candidates: int) -> Graph:
        if not self.open:
            return super().graph(run, candidates)
        ring = Tour(self.size + 1, distances=self.distances, symmetric=self.symmetric)
        return _Opened(self, ring.graph(run, candidates))

    def way(self, solution: Array) -> Array:
        """Every place that the trip reaches, in turn. A round trip ends where it began."""
        stops = self.tidy(np.array([solution], np.int32))[0]
        return stops if self.open else np.concatenate([stops, stops[:1]])

    def describe(self) -> str:
        ends = (("from", self.start), ("to", self.end))
        named = [f"{word} {self.labels[place]}" for word, place in ends if place != FREE]
        return " ".join(["an open trip" if self.open else "a round trip", *named])

    @property
    def ends(self) -> dict[str, int]:
        """Those that are fixed, by their options' names."""
        return {role: place for role, place in (("start", self.start), ("end", self.end)) if place != FREE}

    def write(self, solutions: Array) -> bytes:
        return super().write(self.tidy(solutions.copy()) if self.open or self.start != FREE else solutions)

    def read(self, text: Text, rows: Sequence[tuple[int, list[str]]]) -> Array:
        solutions = super().read(text, rows)
        for role, place, at in (("start", self.start, 0), ("end", self.end, -1)):
            for row in np.flatnonzero(solutions[:, at] != place)[: int(self.open and place != FREE)]:
                raise text.error(f"the trip must {role} at {excerpt(self.labels[place])}", rows[row][0])
        return solutions


class Walk(Trip):
    """A trip that takes the shortest way to each next stop, and is written with every place on the way.

    A place's first mention is its stop, unless it stands in brackets.
    """

    roads: Array
    """[from, to]: the length of each road, or inf."""
    before: Array
    """[from, to]: the last place but one on the shortest way, or negative if there is none."""

    def way(self, solution: Array) -> Array:
        return np.array([place for place, _ in self._steps(solution)])

    def write(self, solutions: Array) -> bytes:
        labels, lines = self.labels, []
        for solution in solutions:
            steps = self._steps(solution)
            way = [place for place, _ in steps]
            # Stopping at first sight is the same trip, unless that would shorten it.
            plain = np.isclose(
                self._length(self.way(np.array([*dict.fromkeys(way)]))), self._length(way), 1e-12, 0
            )
            words = (labels[place] if plain or stop else f"({labels[place]})" for place, stop in steps)
            lines.append(" ".join(map(quote, words)) + "\n")
        return "".join(lines).encode()

    def read(self, text: Text, rows: Sequence[tuple[int, list[str]]]) -> Array:
        number = {label: place for place, label in enumerate(self.labels)}
        passed = {f"({label})": place for label, place in number.items() if f"({label})" not in number}
        orders = []
        for line, words in rows:
            last = words[-1:] if self.open and self.end != FREE else []
            stops = dict.fromkeys(word for word in words if word not in passed and word not in last)
            orders.append((line, [*stops, *last]))
        solutions = super().read(text, orders)
        for (line, words), solution in zip(rows, solutions, strict=True):
            way = [number[word] if word in number else passed[word] for word in words]
            way += way[:1] * (not self.open and way[0] != way[-1])
            shortest = self._length(self.way(solution))
            if len(words) > self.size and not np.isclose(self._length(way), shortest, 1e-9, 0):
                log.warning("%s", text.error("its value is that of the shortest way between its stops", line))
        return solutions

    def _steps(self, solution: Array) -> list[tuple[int, bool]]:
        """Each place on the way, and whether the trip stops there."""
        stops = super().way(solution).tolist()
        steps = [(stops[0], True)]
        for here, there in itertools.pairwise(stops):
            leg = [(there, True)]
            while (place := int(self.before[here, leg[-1][0]])) >= 0 and place != here:
                leg.append((place, False))
            steps += reversed(leg)
        return steps

    def _length(self, way: Array | list[int]) -> float:
        return float(self.roads[way[:-1], way[1:]].sum())


class _Opened(Graph):
    """Ants build rings, which are then cut at the dummy."""

    def __init__(self, trip: Trip, ring: Graph) -> None:
        self.trip, self.ring = trip, ring
        self.size, self.steps, self.options, self.heuristic = (
            ring.size,
            ring.steps,
            ring.options,
            ring.heuristic,
        )

    def construct(self, ants: Ants) -> Array:
        return self.trip.from_rings(self.ring.construct(ants))

    def components(self, solutions: Array) -> Array:
        return self.ring.components(self.trip.rings(solutions))


def find_ends(layer: Layer, start: Any, end: Any, open: bool) -> tuple[tuple[int, int], bool]:
    """The start and the end, and whether the trip is open."""
    first, last = (
        FREE if given is None else find_row(given, layer.labels, layer.size, role)
        for given, role in ((start, "start"), (end, "end"))
    )
    if first != last or last == FREE:
        return (first, last), open or last != FREE
    if open and layer.size > 1:
        raise InputError("a trip that ends at its start is a round trip; drop open=true, or end elsewhere")
    return (first, FREE), False


def opened(distances: Distances, ends: tuple[int, int], symmetric: bool) -> Distances:
    matrices = distances.matrices()
    far = 16 * np.abs(matrices).max()  # No exchange gains enough to part the dummy from an end.
    return Distances.from_table(with_dummy(matrices, far or 1, ends, symmetric))


def with_dummy(matrices: Array, far: float, ends: tuple[int, int], symmetric: bool) -> Array:
    """[..., from, to] with one more place, which is `far` from all but the ends.

    Were it near them all, it would crowd every list of neighbours and draw every kick.
    """
    ring = np.pad(matrices, [(0, 0)] * (matrices.ndim - 2) + [(0, 1)] * 2, constant_values=far)
    start, end = ends
    for tail, head in ((-1, start), (end, -1), *(((start, -1), (-1, end)) if symmetric else ())):
        ring[..., tail, head] = 0  # For a free end this is the dummy's own cell.
    return ring


@kernel
def _cut(rings: Array, start: int, end: int, symmetric: bool) -> Array:
    """The places after each ring's dummy; backwards, if only that puts an end where it belongs."""
    size = rings.shape[1] - 1
    trips = np.empty((len(rings), size), np.int32)
    for row in range(len(rings)):
        dummy = 0
        while rings[row, dummy] != size:
            dummy += 1
        backwards = symmetric and (rings[row, dummy - 1] == start or rings[row, dummy - size] == end)
        for at in range(size):
            trips[row, at] = rings[row, dummy - 1 - at if backwards else dummy - size + at]
    return trips


@kernel
def _pin(trips: Array, start: int, end: int) -> None:
    """Move the start to the front and the end to the back."""
    size = trips.shape[1]
    for trip in trips:
        for at in range(size - 1, 0, -1):
            if trip[at] == start:
                trip[at], trip[at - 1] = trip[at - 1], trip[at]
        for at in range(size - 1):
            if trip[at] == end:
                trip[at], trip[at + 1] = trip[at + 1], trip[at]
