"""What every encoding offers: checking, reading, writing, sampling and moving solutions."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moaco_core.base.arrays import Array, numeric
from moaco_core.base.errors import InputError, excerpt
from moaco_core.files.text import Text, quote
from moaco_core.kernels.choice import Ants
from moaco_core.kernels.jit import kernel
from moaco_core.model.protocols import RunContext

Heuristic = Array | Callable[[Array], Array] | None


class Graph:
    """The construction graph of one run: the components that carry trails, and the ants' walk."""

    size: int
    """The number of components."""
    steps: int
    """The decisions in one solution, on average."""
    options: float
    """The options at a decision, on average."""
    heuristic: Heuristic = None
    """Positive float32 [1 or objective, component]; or a function from a weight to [component]."""
    reads: Array | None = None
    """bool [objective, component]: what each objective's own matrix has a say on, if not all."""

    def construct(self, ants: Ants) -> Array:
        """A valid int32 solution for each ant. It is called from several threads at once."""
        raise NotImplementedError

    def components(self, solutions: Array) -> Array:
        """int32 [solution, any]: each solution's components, with -1 for gaps."""
        raise NotImplementedError


class Encoding:
    """A solution is a row of int32 values from 0, each of which has a label in files."""

    ragged = False
    """Whether solutions vary in length; a batch then fills the short ones with -1."""
    move_count = 0
    """How many standard moves `move` knows."""

    def __init__(self, size: int, labels: Sequence[Any] | None = None, values: int | None = None) -> None:
        """`size` positions, each with one of `values` values (by default as many)."""
        if not isinstance(size, int | np.integer) or size < 1:
            raise InputError(f"the size is {excerpt(size)}; give a whole number of at least 1")
        self.size = int(size)
        self.values = self.size if values is None else values
        self._labels = None if labels is None else [str(label) for label in labels]
        if self._labels is not None and not len(self._labels) == len(set(self._labels)) == self.values:
            raise InputError(f"give {self.values} labels, all different")

    @property
    def labels(self) -> list[str]:
        return self._labels or [str(value + 1) for value in range(self.values)]

    @property
    def has_moves(self) -> bool:
        return type(self).move is not Encoding.move

    def graph(self, run: RunContext, candidates: int) -> Graph:
        raise NotImplementedError

    def random(self, rng: np.random.Generator, count: int) -> Array:
        """Valid solutions, drawn without trails."""
        raise NotImplementedError

    def flaw(self, solutions: Array) -> tuple[int, str] | None:
        """The first invalid row and its fault, given that the shape and range are right."""
        return None

    def move(self, solutions: Array, numbers: Array) -> tuple[Array, Array]:
        """Make move `numbers[i]` on row i. Returns the rows, and which are neighbours.

        It may work in place. Ragged rows may come back wider, but never narrower.
        """
        raise NotImplementedError

    def tidy(self, solutions: Array) -> Array:
        """The form in which users get solutions that have several."""
        return solutions

    def checked(self, solutions: ArrayLike) -> Array:
        """Valid solutions as an int32 batch that a kernel can trust, or an error."""
        array = np.asarray(solutions)
        if array.dtype.kind not in "biu":
            array = numeric(array, "a batch of solutions")
        if array.dtype.kind == "f" or array.ndim != 2:
            raise InputError("solutions must be whole numbers, with a row for each solution")
        if fault := self._fault(array):
            raise InputError(f"solution {fault[0]} is not valid: {fault[1]}")
        return np.ascontiguousarray(array, np.int32)

    def read(self, text: Text, rows: Sequence[tuple[int, list[str]]]) -> Array:
        """Solutions from each numbered line's labels."""
        value_of = {label: value for value, label in enumerate(self.labels)}
        solutions = []
        for line, words in rows:
            for word in words:
                if word not in value_of:
                    examples = ", ".join(self.labels[:3])
                    raise text.error(f"{excerpt(word)} is not in the instance, which has {examples}...", line)
            solutions.append([value_of[word] for word in words])
            if fault := self._fault(np.array(solutions[-1:], np.int32)):
                raise text.error(fault[1], line)
        if not solutions:
            raise text.error("there is no solution in it")
        width = max(map(len, solutions))
        return np.array([row + [-1] * (width - len(row)) for row in solutions], np.int32)

    def write(self, solutions: Array) -> bytes:
        """A line of labels for each valid solution, as UTF-8."""
        return _spell(solutions, *self._spelling).tobytes()

    def format(self, solution: Array) -> str:
        return self.write(self.checked(np.asarray(solution)[None])).decode().rstrip("\n")

    @functools.cached_property
    def _spelling(self) -> tuple[Array, Array]:
        words = [f"{quote(label)} ".encode() for label in self.labels]
        return np.frombuffer(b"".join(words), np.uint8).copy(), np.cumsum([0, *map(len, words)])

    def _fault(self, solutions: Array) -> tuple[int, str] | None:
        if not len(solutions):
            return None
        if solutions.shape[1] != self.size and not (self.ragged and solutions.shape[1]):
            return 0, f"expected {self.size} values, found {solutions.shape[1]}"
        if solutions.dtype != np.int32:  # Narrowing must not wrap a value into range.
            solutions = np.clip(solutions.astype(float), -2, self.values)
        solutions = np.ascontiguousarray(solutions, np.int32)
        if (row := _out_of_range(solutions, -int(self.ragged), self.values)) >= 0:
            return row, f"its values must be from 0 to {self.values - 1}"
        return self.flaw(solutions)


def heuristic_table(heuristic: ArrayLike | None, shape: tuple[int, ...]) -> Array | None:
    """A user's desirabilities, of `shape` or one such an objective, as [objective, component]."""
    if heuristic is None:
        return None
    table = numeric(heuristic, "the heuristic")
    if table.shape[-len(shape) :] != shape or table.ndim > len(shape) + 1 or (table < 0).any():
        raise InputError(
            f"the heuristic must have the shape {shape}, or one such an objective, and no negatives"
        )
    table = table.reshape(-1, int(np.prod(shape)))
    peak = table.max(axis=1, keepdims=True)
    return np.maximum(table / np.where(peak > 0, peak, 1), 1e-30).astype(np.float32)


@kernel
def _out_of_range(solutions: Array, lowest: int, limit: int) -> int:
    for row in range(len(solutions)):
        outside = False
        for at in range(solutions.shape[1]):
            outside |= (solutions[row, at] < lowest) | (solutions[row, at] >= limit)
        if outside:
            return row
    return -1


@kernel
def _spell(solutions: Array, letters: Array, starts: Array) -> Array:
    length = len(solutions)
    for value in solutions.ravel():
        length += starts[value + 1] - starts[value] if value >= 0 else 0
    out, end = np.empty(length, np.uint8), 0
    for row in range(len(solutions)):
        begun = end
        for value in solutions[row]:
            if value >= 0:
                for at in range(starts[value], starts[value + 1]):
                    out[end] = letters[at]
                    end += 1
        end -= end > begun  # The line break replaces the last space.
        out[end] = 10
        end += 1
    return out[:end]
