"""The components of a colony. An attribute with a default may be left out."""

from collections.abc import Callable
from typing import ClassVar, Protocol

from moaco_core.base.arrays import Array
from moaco_core.colony.trail import Trail
from moaco_core.model.batch import Batch


class WeightScheme(Protocol):
    fresh: bool = False
    """Whether it draws new weights in each iteration."""

    def start(self, colonies: int, objectives: int, seed: int) -> Callable[[int], list[Array]]:
        """Return a function from an iteration to each colony's weights [weight, objective]."""


class Aggregation(Protocol):
    name: ClassVar[str]

    def combine(self, matrices: Array, weights: Array, exponent: float) -> Array:
        """Merge float32 [objective, component] into [weight, layer, component], then raise it.

        There is one layer, or one an objective if an ant draws among them at each step. An
        axis along which nothing varies may have length 1.
        """


class Selection(Protocol):
    name: ClassVar[str]
    takes_dominated: bool = False
    """Whether the candidates include dominated solutions."""
    per_weight: bool = False
    """Whether it reads the weight that each candidate was built with."""
    remembers_front: bool = False
    """Whether the best since a restart are all the nondominated, not just those that it selects."""
    immediate: bool = False
    """Whether an ant that adds a point to the archive deposits before the next ant starts."""
    alike: bool = False
    """Whether all of a colony's matrices get the same solutions."""

    def select(self, candidates: Batch, objective: int | None, weights: Array) -> Array:
        """The rows that update one matrix: that of `objective`, or the colony's only one.

        `weights` are the colony's in this iteration.
        """


class UpdateRule(Protocol):
    wear: Callable[[Trail, Batch], None] | None = None
    """A method `wear(trail, ant)` is a local update; the ants then run in turn."""

    def reset(self, trail: Trail) -> None:
        """Fill `trail.tau` for a start or a restart."""

    def update(self, trail: Trail, chosen: Batch) -> None:
        """Evaporate, and let the chosen solutions deposit. There may be none."""
