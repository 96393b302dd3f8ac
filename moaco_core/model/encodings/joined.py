"""Several encodings end to end, for problems that both choose and sequence."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError
from moaco_core.files.text import Text
from moaco_core.kernels.choice import Ants
from moaco_core.model.encodings.base import Encoding, Graph
from moaco_core.model.protocols import RunContext


class Joined(Encoding):
    """One row holds the parts end to end, each with its own values. A move changes one part."""

    def __init__(self, *parts: Encoding) -> None:
        if not parts or not all(isinstance(part, Encoding) and not part.ragged for part in parts):
            raise InputError("join encodings of fixed length, as in Joined(Order(5), Choices([3, 2]))")
        self.parts = parts
        self.bounds = np.cumsum([0, *(part.size for part in parts)])
        super().__init__(int(self.bounds[-1]), values=max(part.values for part in parts))
        self._first_moves = np.cumsum([0, *(part.move_count for part in parts)])
        self.move_count = int(self._first_moves[-1])

    def split(self, solution: ArrayLike) -> list[Array]:
        """The parts of a solution, or of a batch. A compiled function may call it."""
        whole, bounds = np.asarray(solution), self.bounds
        return [whole[..., bounds[at] : bounds[at + 1]] for at in range(len(bounds) - 1)]

    @property
    def has_moves(self) -> bool:
        return any(part.has_moves for part in self.parts)

    def graph(self, run: RunContext, candidates: int) -> Graph:
        return _Graphs(self, [part.graph(run, candidates) for part in self.parts])

    def random(self, rng: np.random.Generator, count: int) -> Array:
        return np.hstack([part.random(rng, count) for part in self.parts])

    def flaw(self, solutions: Array) -> tuple[int, str] | None:
        for number, (part, values) in enumerate(self._paired(solutions), 1):
            if fault := part._fault(values):
                return fault[0], f"in part {number}, {fault[1]}"
        return None

    def move(self, solutions: Array, numbers: Array) -> tuple[Array, Array]:
        valid, owners = (
            np.zeros(len(solutions), bool),
            np.searchsorted(self._first_moves, numbers, "right") - 1,
        )
        for at, (part, values) in enumerate(zip(self.parts, self.split(solutions), strict=True)):
            if len(rows := np.flatnonzero(owners == at)):
                values[rows], valid[rows] = part.move(values[rows], numbers[rows] - self._first_moves[at])
        return solutions, valid

    def read(self, text: Text, rows: Sequence[tuple[int, list[str]]]) -> Array:
        for line, words in rows:
            if len(words) != self.size:
                raise text.error(f"expected {self.size} values, found {len(words)}", line)
        spans = zip(self.parts, itertools.pairwise(self.bounds), strict=True)
        return np.hstack(
            [part.read(text, [(at, words[a:b]) for at, words in rows]) for part, (a, b) in spans]
        )

    def write(self, solutions: Array) -> bytes:
        lines = [part.write(values).splitlines() for part, values in self._paired(solutions)]
        return b"".join(b" ".join(words) + b"\n" for words in zip(*lines, strict=True))

    def _paired(self, solutions: Array) -> list[tuple[Encoding, Array]]:
        return [*zip(self.parts, map(np.ascontiguousarray, self.split(solutions)), strict=True)]


class _Graphs(Graph):
    """The parts' components end to end. An ant builds one part after another."""

    def __init__(self, joined: Joined, graphs: list[Graph]) -> None:
        self.joined, self.graphs = joined, graphs
        self.starts = np.cumsum([0, *(graph.size for graph in graphs)]).tolist()
        self.size, self.steps = self.starts[-1], sum(graph.steps for graph in graphs)
        self.options = sum(graph.options * graph.steps for graph in graphs) / self.steps

        def side_by_side(name: str, kind: type) -> Array | None:
            tables = [getattr(graph, name) for graph in graphs]
            if any(map(callable, tables)):
                raise InputError("a part of Joined needs its heuristic as an array")
            if all(table is None for table in tables):
                return None
            rows = max(len(table) for table in tables if table is not None)
            filled = zip(tables, graphs, strict=True)
            return np.hstack(
                [np.broadcast_to(1 if t is None else t, (rows, g.size)) for t, g in filled]
            ).astype(kind, order="C")

        self.heuristic, self.reads = side_by_side("heuristic", np.float32), side_by_side("reads", bool)

    def construct(self, ants: Ants) -> Array:
        spans = zip(self.graphs, itertools.pairwise(self.starts), strict=True)
        return np.hstack(
            [graph.construct(ants._replace(choice=ants.choice[:, a:b].copy())) for graph, (a, b) in spans]
        )

    def components(self, solutions: Array) -> Array:
        found = [
            graph.components(values)
            for graph, (_, values) in zip(self.graphs, self.joined._paired(solutions), strict=True)
        ]
        return np.hstack(
            [np.where(own < 0, own, own + start) for own, start in zip(found, self.starts, strict=False)]
        )
