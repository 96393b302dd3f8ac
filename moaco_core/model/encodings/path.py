"""A path without loops through a directed graph."""

from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moaco_core.base.arrays import Array, numeric
from moaco_core.base.errors import InputError, excerpt
from moaco_core.files.text import Text
from moaco_core.kernels.choice import Ants, choice_row, choose
from moaco_core.kernels.jit import helper, kernel
from moaco_core.kernels.streams import derive
from moaco_core.model.encodings.base import Encoding, Graph, heuristic_table
from moaco_core.model.encodings.detours import MOVES, detours
from moaco_core.model.protocols import RunContext


class Path(Encoding):
    """The nodes from `source` to `target` along `arcs` [arc, 2], with nodes counted from 0.

    A node reached by the k-th of several parallel arcs is `node + (k - 1) * nodes`, written
    `node@k`. `arcs_of` gives a solution's arcs. The components are the arcs in the order given.
    `heuristic` is each arc's appeal, or a function from a weight vector to that. The move leaves
    the path by another arc, and rejoins it in as few arcs as possible.
    """

    ragged = True

    def __init__(
        self,
        nodes: int,
        arcs: ArrayLike,
        source: int,
        target: int,
        *,
        heuristic: ArrayLike | Callable[[Array], Array] | None = None,
        labels: Sequence[Any] | None = None,
    ) -> None:
        super().__init__(nodes, labels)
        ends = numeric(arcs, "arcs").reshape(-1, 2) if np.size(arcs) % 2 == 0 else np.array([-1])
        listed = (ends.min(initial=0), ends.max(initial=0), source, target)
        if ends.dtype.kind != "i" or not all(isinstance(n, Integral) and 0 <= int(n) < nodes for n in listed):
            raise InputError(
                f"arcs are pairs, and they, the source and the target count nodes from 0 to {nodes - 1}"
            )
        self.source, self.target = int(source), int(target)
        self.order = np.argsort(ends[:, 0] * nodes + ends[:, 1], kind="stable").astype(np.int32)
        """The arcs by tail, then head; a node's own start at `starts[node]`."""
        self.starts = np.concatenate([[0], np.bincount(ends[:, 0], minlength=nodes).cumsum()])
        self.heads = ends[self.order, 1].astype(np.int32)
        ranks = _ranks(self.starts, self.heads)
        self.values = nodes * (int(ranks.max(initial=0)) + 1)
        if self.values >= 2**31:
            raise InputError("the graph has too many parallel arcs; merge them")
        self.steps = self.heads + ranks * np.int32(nodes)
        self.move_count = min(len(ends), MOVES)
        self.heuristic = heuristic if callable(heuristic) else heuristic_table(heuristic, (len(ends),))
        names = set(self._labels or ())
        for step in np.unique(self.steps[self.steps >= nodes]) if names else ():
            if (word := self.label(step)) in names:
                raise InputError(
                    f"the node {excerpt(word)} is named like a parallel arc to another; rename it"
                )
        if not self.random(np.random.default_rng(0), 1).size:
            ends_named = f"from {self.label(source)} to {self.label(target)}"
            raise InputError(
                f"the target is unreachable: no path leads {ends_named}; check the arcs' directions"
            )

    def label(self, value: int) -> str:
        """The word for one value. A large graph has far more than its paths use."""
        rank, node = divmod(int(value), self.size)
        name = self._labels[node] if self._labels else str(node + 1)
        return f"{name}@{rank + 1}" if rank else name

    @property
    def labels(self) -> list[str]:
        return [self.label(value) for value in range(self.values)]

    def write(self, solutions: Array) -> bytes:
        places = np.zeros(self.values + 1, np.int32)
        places[solutions] = 1
        used = np.flatnonzero(places[:-1])
        places[used], places[-1] = np.arange(len(used)), -1
        return (
            Encoding(len(used), [*map(self.label, used.tolist())]).write(places[solutions])
            if len(used)
            else b""
        )

    def read(self, text: Text, rows: Sequence[tuple[int, list[str]]]) -> Array:
        value_of = {self.label(value): value for value in [self.source, *np.unique(self.steps).tolist()]}
        solutions = np.full((len(rows), max((len(words) for _, words in rows), default=0)), -1, np.int32)
        for solution, (line, words) in zip(solutions, rows, strict=True):
            for word in words:
                if word not in value_of:
                    raise text.error(f"no arc leads to a node {excerpt(word)}; check its spelling", line)
            solution[: len(words)] = [value_of[word] for word in words]
        if not solutions.size:
            raise text.error("there is no solution in it")
        if fault := self.flaw(solutions):
            raise text.error(fault[1], rows[fault[0]][0])
        return solutions

    def arcs_of(self, solutions: Array) -> Array:
        """int32 [solution, step]: the arcs that each path takes, then -1. A missing arc is -2."""
        solutions = np.ascontiguousarray(solutions, np.int32)
        return _arcs(solutions, self.starts, self.heads, self.order)

    def from_arcs(self, arcs: Array) -> Array:
        """The solutions whose arcs these are: the reverse of `arcs_of`."""
        steps = np.full(len(self.order) + 1, -1, np.int32)
        steps[self.order] = self.steps
        return np.column_stack([np.full(len(arcs), self.source, np.int32), steps[arcs]])

    def graph(self, run: RunContext, candidates: int) -> Graph:
        return _Arcs(self, run.objectives)

    def walk(self, ants: Ants) -> Array:
        return _walk(ants, self.starts, self.heads, self.steps, self.order, self.source, self.target)

    def random(self, rng: np.random.Generator, count: int) -> Array:
        flat, streams = np.ones((1, len(self.heads)), np.float32), derive(int(rng.integers(2**62)), 0, count)
        return self.walk(Ants(flat, np.zeros(count, int), 1, np.ones((count, 1)), streams, 0.0))

    def flaw(self, solutions: Array) -> tuple[int, str] | None:
        row, fault = _flaw(solutions, self.arcs_of(solutions), self.size, self.source, self.target)
        if row < 0:
            return None
        ends = f"it must lead from {self.label(self.source)} to {self.label(self.target)}"
        return row, (ends, "it takes an arc that the graph lacks", "it visits a node twice")[fault]

    def move(self, solutions: Array, numbers: Array) -> tuple[Array, Array]:
        return detours(self.starts, self.heads, self.steps, solutions, numbers)

    def tidy(self, solutions: Array) -> Array:
        return np.ascontiguousarray(solutions[:, : (solutions >= 0).any(axis=0).sum()])


class _Arcs(Graph):
    def __init__(self, path: Path, objectives: int) -> None:
        self.path, self.size, self.heuristic = path, len(path.heads), path.heuristic
        # A greedy walk has a good path's length; a blind one may wander through most of the graph.
        weight, guide = np.full((1, objectives), 1 / objectives), path.heuristic
        appeal = (
            np.ones(self.size) if guide is None else guide(weight[0]) if callable(guide) else guide.mean(0)
        )
        choice = np.maximum(appeal, 1e-30).astype(np.float32)[None]
        greedy = path.walk(
            Ants(choice, np.zeros(1, int), 1, weight, derive(0, 0, 1), float(guide is not None))
        )
        self.steps, self.options = max(greedy.shape[1] - 1, 1), self.size / path.size

    def construct(self, ants: Ants) -> Array:
        return self.path.walk(ants)

    def components(self, solutions: Array) -> Array:
        return self.path.arcs_of(solutions)


@kernel
def _ranks(starts: Array, heads: Array) -> Array:
    ranks = np.zeros(len(heads), np.int32)
    for node in range(len(starts) - 1):
        for arc in range(starts[node] + 1, starts[node + 1]):
            ranks[arc] = ranks[arc - 1] + 1 if heads[arc] == heads[arc - 1] else 0
    return ranks


@kernel
def _walk(
    ants: Ants, starts: Array, heads: Array, steps: Array, order: Array, source: int, target: int
) -> Array:
    """An ant backs out of a dead end and never enters it again, so it finds a path if one exists."""
    nodes, count = len(starts) - 1, len(ants.rows)
    seen, appeal = np.zeros(nodes, np.int32), np.empty(len(heads), np.float32)
    walked, ends = np.empty(nodes + 64 * count, np.int32), np.zeros(count + 1, np.int64)
    width = 0
    for ant in range(count):
        first = end = ends[ant]
        if first + nodes > len(walked):
            walked = np.concatenate((walked, walked))
        stream, node = ants.streams[ant : ant + 1], source
        walked[end], seen[source] = source, ant + 1
        while node != target and end >= first:
            row, start, degree = choice_row(ants, ant), starts[node], starts[node + 1] - starts[node]
            for at in range(degree):
                arc = np.uint64(start + at)
                appeal[at] = ants.choice[row, np.uint32(order[arc])] * (seen[np.uint32(heads[arc])] <= ant)
            pick = choose(appeal, degree, ants.q0, stream)
            if pick >= 0:
                end, node = end + 1, heads[start + pick]
                walked[end], seen[node] = steps[start + pick], ant + 1
            else:
                end -= 1
                node = walked[max(end, first)] % nodes
        ends[ant + 1], width = end + 1, max(width, end + 1 - first)
    solutions = np.full((count, width), -1, np.int32)
    for ant in range(count):
        for at in range(ends[ant + 1] - ends[ant]):
            solutions[ant, at] = walked[ends[ant] + at]
    return solutions


@helper
def _find(starts: Array, heads: Array, tail: Any, step: Any) -> int:
    nodes = len(starts) - 1
    rank, head = divmod(step, nodes) if step >= nodes else (0, step)
    low, high = starts[tail], starts[tail + 1]
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if heads[middle] < head else (low, middle)
    return low + rank if low + rank < starts[tail + 1] and heads[low + rank] == head else -1


@kernel
def _arcs(solutions: Array, starts: Array, heads: Array, order: Array) -> Array:
    nodes = len(starts) - 1
    arcs = np.full((len(solutions), max(solutions.shape[1] - 1, 0)), -1, np.int32)
    for row in range(len(arcs)):
        for at in range(arcs.shape[1]):
            tail, step = np.int64(solutions[row, at]), np.int64(solutions[row, at + 1])
            if step >= 0:
                arc = _find(starts, heads, tail if tail < nodes else tail % nodes, step) if tail >= 0 else -1
                arcs[row, at] = order[arc] if arc >= 0 else -2
    return arcs


@kernel
def _flaw(solutions: Array, arcs: Array, nodes: int, source: int, target: int) -> tuple[int, int]:
    seen = np.zeros(nodes, np.int64)
    for row in range(len(solutions)):
        node = -1
        for at in range(solutions.shape[1]):
            if solutions[row, at] >= 0:
                node = solutions[row, at] % nodes
                if at > 0 and arcs[row, at - 1] < 0:
                    return row, 1
                if seen[node] > row:
                    return row, 2
                seen[node] = row + 1
        if solutions[row, 0] != source or node != target:
            return row, 0
    return -1, 0
