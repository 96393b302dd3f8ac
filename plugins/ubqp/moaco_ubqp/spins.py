"""A sparse problem as a graph of spins, less those that follow from their neighbours.

The energy is the sum of `weight * s * t` over the edges. One more spin, the last, stands for the value 1,
and a linear term is an edge to it. So the energy stays the same when every spin is reversed.
"""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_ubqp.quadratic import Entries, Quadratic, gather

FEW = 3
"""The least energy over a spin with up to so many neighbours is again a sum over their pairs."""
WORTHWHILE = 0.002
"""Reduction ends with a pass that would remove less than this part of the spins."""


class Graph(NamedTuple):
    starts: Array  # uint32: each spin's first entry, and then the end
    partners: Array  # uint32 [entry]; both ends of an edge list it
    weights: Array  # float64 [entry]

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    @property
    def owners(self) -> Array:
        return np.arange(self.size).repeat(np.diff(self.starts))


class Stars(NamedTuple):
    """Spins that were removed together, each with its neighbours. A missing one has no weight."""

    centres: Array
    tips: Array  # [centre, FEW]
    weights: Array


def graph_of(edges: Entries) -> Graph:
    """Parallel edges add up, and those with no weight go."""
    form = gather([edges])
    return Graph(form.starts.astype(np.uint32), form.partners, form.couplings[0].astype(float))


def as_spins(form: Quadratic, sign: int) -> Graph:
    """With x = (1 + s) / 2, the energy is four times the first cost, plus a constant."""
    size, couplings = form.linear.shape[1], sign * form.couplings[0].astype(float)
    owners = np.arange(size).repeat(np.diff(form.starts))
    fields, once = 2.0 * sign * form.linear[0] + np.bincount(owners, couplings, size), owners < form.partners
    rows, columns = np.r_[owners[once], np.arange(size)], np.r_[form.partners[once], np.full(size, size)]
    return graph_of(Entries(size + 1, rows, columns, np.r_[couplings[once], fields]))


class Reduction:
    """The `core` has the same least energy as the graph, but for a constant."""

    def __init__(self, graph: Graph, halt: Array) -> None:
        self.size, self.kept, self.passes = graph.size, np.arange(graph.size), list[Stars]()
        rng = np.random.default_rng(0)
        while not halt[0] and len((stars := _stars(graph, rng)).centres) > WORTHWHILE * graph.size:
            self.passes.append(Stars(self.kept[stars.centres], self.kept[stars.tips], stars.weights))
            self.kept, graph = np.delete(self.kept, stars.centres), _without(graph, stars)
        self.core = graph

    def spins(self, solution: Array) -> Array:
        """The core's part of a solution."""
        return (2 * np.append(solution, 1)[self.kept] - 1).astype(np.int8)

    def solution(self, core: Array) -> Array:
        """The best one with these spins in the core."""
        spins = np.zeros(self.size, np.int8)
        spins[self.kept] = core
        for centres, tips, weights in reversed(self.passes):
            spins[centres] = np.where(np.einsum("ct,ct->c", spins[tips], weights) > 0, -1, 1)
        return (spins[:-1] == spins[-1]).astype(np.int32)


def _stars(graph: Graph, rng: np.random.Generator) -> Stars:
    """Spins with few neighbours, of which no two are neighbours."""
    degrees, owners = np.diff(graph.starts), graph.owners
    chosen, ranks = degrees <= FEW, degrees + rng.permutation(graph.size) / graph.size
    chosen[owners[chosen[graph.partners] & (ranks[graph.partners] < ranks[owners])]] = False
    centres = np.flatnonzero(chosen)
    present = np.arange(FEW) < degrees[centres, None]
    tips, weights = np.zeros(present.shape, np.int64), np.zeros(present.shape)
    tips[present], weights[present] = graph.partners[chosen[owners]], graph.weights[chosen[owners]]
    return Stars(centres, tips, weights)


def _without(graph: Graph, stars: Stars) -> Graph:
    """Each star becomes a triangle: at its best, its centre adds `-abs(a s + b t + c u)`."""
    stays, owners = np.ones(graph.size, bool), graph.owners
    stays[stars.centres] = False
    a, b, c = (np.roll(stars.weights, turn, axis=1) for turn in range(FEW))
    sides = ((abs(a - b + c) + abs(a - b - c)) - (abs(a + b + c) + abs(a + b - c))) / 4
    old, new = (owners < graph.partners) & stays[owners] & stays[graph.partners], (a != 0) & (b != 0)
    rows = np.r_[owners[old], stars.tips[new]]
    columns = np.r_[graph.partners[old], np.roll(stars.tips, 1, axis=1)[new]]
    number = stays.cumsum() - 1
    weights = np.r_[graph.weights[old], sides[new]]
    return graph_of(Entries(int(stays.sum()), number[rows], number[columns], weights))
