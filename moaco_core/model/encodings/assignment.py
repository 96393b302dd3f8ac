"""Each facility gets a location of its own."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moaco_core.base.arrays import Array
from moaco_core.kernels.choice import Ants, choice_row, choose
from moaco_core.kernels.jit import kernel
from moaco_core.kernels.streams import shuffle
from moaco_core.model.encodings.base import Graph, heuristic_table
from moaco_core.model.encodings.permutation import SWAP, Permutation
from moaco_core.model.protocols import RunContext


class Assignment(Permutation):
    """`solution[facility]` is its location. The move is an exchange of two locations.

    `heuristic` is [facility, location], or one such an objective; `labels` name the locations.
    """

    kinds = (SWAP,)

    def __init__(
        self, size: int, *, heuristic: ArrayLike | None = None, labels: Sequence[Any] | None = None
    ) -> None:
        super().__init__(size, labels)
        self.heuristic = heuristic_table(heuristic, (size, size))

    def graph(self, run: RunContext, candidates: int) -> Graph:
        return _Placements(self)


class _Placements(Graph):
    def __init__(self, encoding: Assignment) -> None:
        self.steps, self.size, self.options = encoding.size, encoding.size**2, encoding.size / 2
        self.heuristic = encoding.heuristic

    def construct(self, ants: Ants) -> Array:
        return _place(ants, self.steps)

    def components(self, solutions: Array) -> Array:
        return solutions + np.arange(0, self.size, self.steps, dtype=np.int32)


@kernel
def _place(ants: Ants, size: int) -> Array:
    """Facilities choose in random order, so that none is always left the last location."""
    solutions = np.empty((len(ants.rows), size), np.int32)
    order, free, appeal = np.empty(size, np.int32), np.empty(size, np.uint32), np.empty(size, np.float32)
    for ant in range(len(solutions)):
        stream = ants.streams[ant : ant + 1]
        for at in range(size):
            order[at] = free[at] = at
        shuffle(stream, order)
        for step in range(size):
            row, facility, left = choice_row(ants, ant), order[step], size - step
            for at in range(left):
                appeal[at] = ants.choice[row, np.uint64(facility * size + free[at])]
            pick = max(choose(appeal, left, ants.q0, stream), 0)
            solutions[ant, facility], free[pick] = free[pick], free[left - 1]
    return solutions
