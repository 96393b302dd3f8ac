"""What the model asks of the layers above it."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.kernels.front import Front
from moaco_core.model.batch import Batch

T = TypeVar("T")

State = dict[str, Any]
"""What a checkpoint saves: numbers, text, arrays, batches, and lists and dictionaries of them."""


class RunContext(Protocol):
    """What an encoding's graph and a problem's neighbourhood may ask of a `Run`."""

    objectives: int
    halt: Array
    settings: dict[str, Any]

    def evaluate(self, solutions: Array, *, trusted: bool = False) -> Batch: ...
    def check(self) -> None: ...
    def rng(self) -> np.random.Generator: ...
    def map(self, work: Callable[[Any], T], items: Sequence[Any]) -> list[T]: ...
    def shared(self, key: Hashable, prepare: Callable[[], T]) -> T: ...


class ArchivePolicy(Protocol):
    """It may declare `memory`: the megabytes of solutions at which the archive thins itself."""

    def keep(self, costs: Array) -> Array:
        """The rows that stay, of nondominated points that come oldest first.

        It is called after each batch that added a point.
        """


class Neighbourhood(Protocol):
    """Lists neighbours' costs without building them. `Problem.neighbourhood` returns one."""

    levels: int
    """A solution's neighbours come in this many parts, the cheapest and most promising first."""
    batch: int
    """How many solutions make a step of a few milliseconds."""

    def neighbours(self, solutions: Array, costs: Array, level: int, front: Front) -> tuple[Array, Array]:
        """The costs of feasible neighbours, and an int32 row for each that `apply` understands.

        A move's first column is its solution's row. Neighbours that `front` covers may be left
        out. It is called from several threads at once.
        """

    def apply(self, solutions: Array, moves: Array) -> Array:
        """The neighbour of each move, as a new array."""
