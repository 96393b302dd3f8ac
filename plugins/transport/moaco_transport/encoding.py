"""A plan: a route without loops for each load."""

import functools
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from moaco_core import Array, Encoding, Graph, InputError, RunContext, Text, excerpt, quote
from moaco_core.kernels import Ants
from moaco_transport.ants import RoadGraph
from moaco_transport.network import Network, first_flaw

SEPARATOR = "|"


class Routes(Encoding):
    """The arcs of each load's route, end to end. A route ends where it meets its destination.

    In files a route is its nodes, and a bar stands between routes. A node reached by the k-th
    of several parallel roads is written `node@k`.
    """

    ragged = True

    def __init__(self, network: Network, names: Sequence[Any] | None, objectives: Sequence[str]) -> None:
        nodes = len(network.starts) - 1
        super().__init__(nodes, values=len(network.heads))
        self.network, self.objectives = network, objectives
        self.names = Encoding(nodes, names).labels
        if any("@" in name for name in self.names) and len(self._arc_of) < self.values:
            raise InputError("a node is named like a parallel road to another (NAME@2); rename it")

    @functools.cached_property
    def labels(self) -> list[str]:
        """The word for each arc: the name of its head."""
        heads, earlier, words = self.network.heads.tolist(), Counter[tuple[int, int]](), []
        for arc, head in enumerate(heads):
            earlier[pair := (heads[arc ^ 1], head)] += 1
            words.append(self.names[head] + (f"@{earlier[pair]}" if earlier[pair] > 1 else ""))
        return words

    @functools.cached_property
    def _arc_of(self) -> dict[tuple[int, str], int]:
        heads = self.network.heads.tolist()
        return {(heads[arc ^ 1], word): arc for arc, word in enumerate(self.labels)}

    def graph(self, run: RunContext, candidates: int) -> Graph:
        # What a road adds depends on the ant's earlier routes, so the walk applies beta itself.
        return RoadGraph(self.network, self.objectives, run.settings.get("beta", 1.0))

    def random(self, rng: np.random.Generator, count: int) -> Array:
        flat, weights = np.ones((1, self.values), np.float32), np.ones((count, len(self.objectives)))
        ants = Ants(
            flat, np.zeros(count, int), 1, weights, rng.integers(2**64, size=count, dtype=np.uint64), 0.0
        )
        return RoadGraph(self.network, self.objectives, 0.0).construct(ants)

    def flaw(self, solutions: Array) -> tuple[int, str] | None:
        row, load = first_flaw(self.network, solutions)
        return None if row < 0 else (row, f"{self._duty(load)}, along roads and without loops")

    def tidy(self, solutions: Array) -> Array:
        return np.ascontiguousarray(solutions[:, : max((solutions >= 0).any(axis=0).sum(), 1)])

    def routes(self, plan: Array) -> list[list[str]]:
        """The words of each route of a valid plan."""
        network, arcs, routes = self.network, iter(plan.tolist()), []
        for node, destination in zip(network.sources, network.destinations, strict=True):
            routes.append([self.names[node]])
            while node != destination:
                node = network.heads[arc := next(arcs)]
                routes[-1].append(self.labels[arc])
        return routes

    def write(self, solutions: Array) -> bytes:
        spell = functools.cache(quote)
        plans = ([" ".join(map(spell, route)) for route in self.routes(plan)] for plan in solutions)
        return "".join(f" {SEPARATOR} ".join(plan) + "\n" for plan in plans).encode()

    def read(self, text: Text, rows: Sequence[tuple[int, list[str]]]) -> Array:
        plans = []
        for line, words in rows:
            try:
                plans.append(self._parse(words))
            except InputError as error:
                raise text.error(str(error), line) from None
        if not plans:
            raise text.error("there is no plan in it")
        width = max(1, *map(len, plans))
        solutions = np.array([plan + [-1] * (width - len(plan)) for plan in plans], np.int32)
        if fault := self.flaw(solutions):
            raise text.error(fault[1], rows[fault[0]][0])
        return solutions

    def _parse(self, words: list[str]) -> list[int]:
        network, left, arcs = self.network, iter(words), []
        for load, (node, destination) in enumerate(zip(network.sources, network.destinations, strict=True)):
            if (load and next(left, None) != SEPARATOR) or next(left, None) != self.names[node]:
                raise InputError(
                    f"{self._duty(load)}; keep the loads' order, with {SEPARATOR} between routes"
                )
            while node != destination:
                word = next(left, SEPARATOR)
                if (arc := self._arc_of.get((node, word))) is None:
                    here = excerpt(self.names[node])
                    gap = (
                        f"it ends at {here}"
                        if word == SEPARATOR
                        else f"no road joins {here} and {excerpt(word)}"
                    )
                    raise InputError(f"{self._duty(load)}, but {gap}")
                arcs.append(arc)
                node = network.heads[arc]
        if (extra := next(left, None)) is not None:
            raise InputError(f"{excerpt(extra)} follows the last load's route; remove it")
        return arcs

    def _duty(self, load: int) -> str:
        start, end = (
            excerpt(self.names[at[load]]) for at in (self.network.sources, self.network.destinations)
        )
        return f"route {load + 1} must lead from {start} to {end}"
