"""One value for each variable, chosen independently."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moaco_core.base.arrays import Array, numeric
from moaco_core.base.errors import InputError
from moaco_core.kernels.choice import Ants, choice_row, choose
from moaco_core.kernels.jit import inline, kernel
from moaco_core.kernels.streams import uniform
from moaco_core.model.encodings.base import Encoding, Graph, heuristic_table
from moaco_core.model.protocols import RunContext


class Choices(Encoding):
    """`solution[i]` is below `options[i]`. The move gives one variable another value.

    The components are the first variable's values, then the second's, and so on; `heuristic`
    has one number for each. `labels` name the values, which count from 0 otherwise.
    """

    def __init__(
        self, options: ArrayLike, *, heuristic: ArrayLike | None = None, labels: Sequence[Any] | None = None
    ) -> None:
        self.options = numeric(options, "options")
        if self.options.ndim != 1 or self.options.dtype.kind != "i" or (self.options < 1).any():
            raise InputError("give each variable's number of options, as in Choices([3, 3, 5])")
        most = int(self.options.max(initial=1))
        super().__init__(len(self.options), range(most) if labels is None else labels, most)
        self.starts = np.concatenate([[0], self.options.cumsum()])
        self.move_count = int(self.starts[-1]) - self.size
        self.heuristic = heuristic_table(heuristic, (int(self.starts[-1]),))

    def graph(self, run: RunContext, candidates: int) -> Graph:
        return _Values(self)

    def random(self, rng: np.random.Generator, count: int) -> Array:
        return rng.integers(self.options, size=(count, self.size), dtype=np.int32)

    def flaw(self, solutions: Array) -> tuple[int, str] | None:
        if self.options.min() < self.values:
            for row, at in np.argwhere(solutions >= self.options)[:1]:
                return row, f"variable {at + 1} has only {self.options[at]} options"
        return None

    def move(self, solutions: Array, numbers: Array) -> tuple[Array, Array]:
        firsts, rows = self.starts - np.arange(self.size + 1), np.arange(len(solutions))
        at = np.searchsorted(firsts, numbers, "right") - 1
        solutions[rows, at] = (solutions[rows, at] + 1 + numbers - firsts[at]) % self.options[at]
        return solutions, np.ones(len(solutions), bool)


class Binary(Choices):
    """Each variable is 0 or 1; component 2i + v stands for variable i having the value v."""

    def __init__(self, size: int, *, heuristic: ArrayLike | None = None) -> None:
        super().__init__(np.full(max(size, 0), 2), heuristic=heuristic)


class _Values(Graph):
    def __init__(self, encoding: Choices) -> None:
        self.starts, self.heuristic = encoding.starts, encoding.heuristic
        self.steps, self.size = encoding.size, int(encoding.starts[-1])
        self.options, self.pairs = self.size / self.steps, bool((encoding.options == 2).all())

    def construct(self, ants: Ants) -> Array:
        return _sample(ants, self.starts, self.pairs)

    def components(self, solutions: Array) -> Array:
        return solutions + self.starts[:-1].astype(np.int32)


@inline
def _toss(appeal: Array, solution: Array, stream: Array) -> None:
    """`choose` between two values, without the branch that no processor could predict."""
    for at in range(len(solution)):
        zero = np.float64(appeal[2 * at])
        solution[at] = uniform(stream) * (zero + appeal[2 * at + 1]) >= zero


@kernel
def _sample(ants: Ants, starts: Array, pairs: bool) -> Array:
    solutions = np.empty((len(ants.rows), len(starts) - 1), np.int32)
    for ant in range(len(solutions)):
        stream = ants.streams[ant : ant + 1]
        if pairs and ants.layers == 1 and ants.q0 == 0:
            _toss(ants.choice[ants.rows[ant]], solutions[ant], stream)
            continue
        for at in range(len(starts) - 1):
            appeal = ants.choice[choice_row(ants, ant), starts[at] : starts[at + 1]]
            solutions[ant, at] = max(choose(appeal, len(appeal), ants.q0, stream), 0)
    return solutions
