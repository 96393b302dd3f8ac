"""Random road networks in the plane."""

import math
from pathlib import Path

import attrs
import numpy as np

from moaco_core import Array, InputError, Instance, parameter
from moaco_transport.network import join
from moaco_transport.problem import Transport


@attrs.frozen
class RandomNetwork:
    """Junctions on a jittered grid, and a connected choice of the roads between neighbours.

    Costs and sediment grow with a road's length; a road that is dearer to build tends to yield less.
    """

    n: int = parameter(200, "Nodes.", low=2, high=100_000)
    roads: int | None = parameter(None, "Roads; by default 2.5 for each node, if so many fit.", low=1)
    sources: int | None = parameter(None, "Loads, each from its own node; by default n / 8.", low=1)
    destinations: int = parameter(1, "Nodes that the loads go to.", low=1)

    def write(self, rng: np.random.Generator, folder: Path) -> Instance:
        sources = self.sources or max(self.n // 8, 1)
        if sources + self.destinations > self.n:
            raise InputError(
                f"{sources} sources and {self.destinations} destinations need more nodes; raise n"
            )
        width = math.ceil(math.sqrt(self.n))
        places = np.column_stack(np.divmod(np.arange(self.n), width)) + rng.uniform(-0.35, 0.35, (self.n, 2))
        roads = self._roads(rng, width)
        lengths = np.linalg.norm(places[roads[:, 0]] - places[roads[:, 1]], axis=1)
        standard, slope, surface = rng.random((3, len(roads)))
        rates = [1000 + 7000 * standard, 1 + 4 * surface, 5 + 25 * (1 - standard) + 45 * slope]
        costs = np.ceil(np.column_stack(rates) * lengths[:, None])
        starts, ends = np.split(rng.permutation(self.n)[: sources + self.destinations], [sources])
        names = [f"N{node + 1}" for node in range(self.n)]
        for letter, nodes in (("S", starts), ("D", ends)):
            for count, node in enumerate(nodes, 1):
                names[node] = f"{letter}{count}"
        loads = np.column_stack([starts, np.resize(ends, sources)])
        problem = Transport(roads, costs, loads, rng.integers(50, 501, sources), labels=names)
        return problem.save(folder, f"forest{self.n}-")

    def _roads(self, rng: np.random.Generator, width: int) -> Array:
        """A random spanning tree, then other roads at random. No two cross."""
        nodes = np.arange(self.n)
        inner = nodes[nodes % width < width - 1]
        rising = rng.integers(2, size=len(inner))
        sides = [(inner, inner + 1), (nodes, nodes + width), (inner + rising, inner + width + 1 - rising)]
        possible = np.vstack([np.column_stack(side) for side in sides])
        possible = rng.permutation(possible[possible.max(axis=1) < self.n])
        count = self.roads or min(5 * self.n // 2, len(possible))
        if not self.n - 1 <= count <= len(possible):
            raise InputError(f"roads is {count}; {self.n} nodes take from {self.n - 1} to {len(possible)}")
        islands = list(range(self.n))
        spare = [not join(islands, first, second) for first, second in possible.tolist()]
        return np.unique(possible[np.argsort(spare, kind="stable")[:count]], axis=0)
