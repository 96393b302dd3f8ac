"""A sequence with a start and an end, as in scheduling."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError, unknown
from moaco_core.kernels.choice import Ants, choice_row, choose
from moaco_core.kernels.jit import kernel
from moaco_core.kernels.streams import derive
from moaco_core.model.encodings.base import Graph, heuristic_table
from moaco_core.model.encodings.permutation import EARLIER, LATER, SWAP, Permutation
from moaco_core.model.encodings.precedence import Successors, broken_rules, checked_pairs, successors_of
from moaco_core.model.protocols import RunContext

READINGS = ("position", "successor", "joint")


class Order(Permutation):
    """`solution[position]` is the job there. The moves shift one job, or exchange two.

    `trails` says what a trail stands for: a job at a "position", a job as the "successor" of
    another, or both at once, "joint". Give one of the first two for each objective to let
    each read its own (López-Ibáñez 2004, section 4.2). `heuristic` is each job's appeal.
    Each pair (a, b) in `before` puts a somewhere before b.
    """

    kinds = (LATER, EARLIER, SWAP)

    def __init__(
        self,
        size: int,
        *,
        before: ArrayLike = (),
        trails: str | Sequence[str] = "position",
        heuristic: ArrayLike | None = None,
        labels: Sequence[Any] | None = None,
    ) -> None:
        super().__init__(size, labels)
        self.trails = (trails,) if isinstance(trails, str) else tuple(trails)
        for reading in self.trails:
            if reading not in (known := READINGS if len(self.trails) == 1 else READINGS[:2]):
                raise InputError(unknown("kind of trail", reading, known))
        self.heuristic = heuristic_table(heuristic, (size,))
        self.before = checked_pairs(before, size, self._labels)
        self.successors = successors_of(self.before, size)

    def random(self, rng: np.random.Generator, count: int) -> Array:
        if not len(self.before):
            return super().random(rng, count)
        flat, streams = np.ones((1, self.size), np.float32), derive(int(rng.integers(2**62)), 0, count)
        ants = Ants(flat, np.zeros(count, int), 1, np.ones((count, 1)), streams, 0.0)
        return _sequence(ants, self.size, np.zeros((1, 3), int), self.successors)

    def flaw(self, solutions: Array) -> tuple[int, str] | None:
        if (repeated := super().flaw(solutions)) or not len(self.before):
            return repeated
        broken = broken_rules(solutions, self.before)
        for row in np.flatnonzero(broken >= 0)[:1]:
            first, second = self.before[broken[row]]
            return row, f"{self.labels[first]} must come before {self.labels[second]}"
        return None

    def move(self, solutions: Array, numbers: Array) -> tuple[Array, Array]:
        solutions, valid = super().move(solutions, numbers)
        return solutions, broken_rules(solutions, self.before) < 0 if len(self.before) else valid

    def graph(self, run: RunContext, candidates: int) -> Graph:
        if len(self.trails) not in (1, run.objectives):
            raise InputError("give Order one kind of trail, or one for each objective")
        return _Sequence(self)


class _Sequence(Graph):
    """One block of components a reading: offset + a * position + b * previous job + job."""

    def __init__(self, order: Order) -> None:
        n = self.steps = order.size
        self.successors = order.successors
        shapes = {"position": (n, 0, n * n), "successor": (0, n, n * n + n)}
        shapes["joint"] = (n * n + n, n, n * n * n + n * n)
        readings = list(dict.fromkeys(order.trails))
        sizes = [shapes[reading][2] for reading in readings]
        self.blocks = np.array([(sum(sizes[:at]), *shapes[r][:2]) for at, r in enumerate(readings)])
        self.size, self.options = sum(sizes), n / 2
        if len(readings) > 1:
            self.reads = np.array([np.repeat([r == own for r in readings], sizes) for own in order.trails])
        if order.heuristic is not None:
            self.heuristic = eta = np.ones((len(order.heuristic), self.size), np.float32)
            eta[:, : sizes[0]] = np.tile(order.heuristic, sizes[0] // n)

    def construct(self, ants: Ants) -> Array:
        return _sequence(ants, self.steps, self.blocks, self.successors)

    def components(self, solutions: Array) -> Array:
        previous, positions = np.roll(solutions, 1, axis=1), np.arange(self.steps)
        previous[:, 0] = self.steps
        parts = [at + a * positions + b * previous + solutions for at, a, b in self.blocks]
        return np.hstack(parts).astype(np.int32)


@kernel
def _sequence(ants: Ants, size: int, blocks: Array, successors: Successors) -> Array:
    """`free` holds the jobs that wait for no other."""
    solutions = np.empty((len(ants.rows), size), np.int32)
    free, appeal, waiting = np.empty(size, np.uint32), np.empty(size), np.zeros(size, np.int64)
    for ant in range(len(solutions)):
        previous, left = size, 0
        for job in successors.items:
            waiting[job] += 1
        for job in range(size):
            free[left] = job
            left += waiting[job] == 0
        for position in range(size):
            row = choice_row(ants, ant)
            for block in range(len(blocks)):
                start = blocks[block, 0] + blocks[block, 1] * position + blocks[block, 2] * previous
                for at in range(left):
                    appeal[at] = (appeal[at] if block else 1.0) * ants.choice[row, start + free[at]]
            pick = max(choose(appeal, left, ants.q0, ants.streams[ant : ant + 1]), 0)
            previous = solutions[ant, position] = free[pick]
            left -= 1
            free[pick] = free[left]
            for job in successors.items[successors.starts[previous] : successors.starts[previous + 1]]:
                waiting[job] -= 1
                free[left] = job
                left += waiting[job] == 0
    return solutions
