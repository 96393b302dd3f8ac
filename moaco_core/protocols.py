"""What the engine asks of components, and what plugins may ask of problems.

A component is a frozen attrs class with a `name` and a docstring. It may also define
`refuses(problem)`, a static method that returns the reason why it cannot work there, and
`check(self, problem)`, which raises `InputError` for settings that cannot. Costs are objective
values with every objective minimised.
"""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol, runtime_checkable

from moaco_core.arrays import Array

if TYPE_CHECKING:
    from moaco_core.colony.trail import Trail
    from moaco_core.kernels import Front
    from moaco_core.problem import Problem
    from moaco_core.results.result import Result
    from moaco_core.search.batch import Batch
    from moaco_core.search.run import Run

State = dict[str, Any]
"""What a checkpoint saves: numbers, text, arrays, batches, and lists and dictionaries of them."""

Improver = Callable[[Array, Array, Array], Array | tuple[Array, Array]]
"""`improve(solutions, weights, streams)`, with a row of each an ant; see `LocalSearch`."""


class Reader(Protocol):
    """Reads a problem's files. Its parameters are the instance's `key=value` options.

    It may name a `generator`: a class with parameters and `write(rng, folder)`, which returns
    an `Instance` for what it wrote.
    """

    name: ClassVar[str]

    def read(self, files: Sequence[Path]) -> "Problem": ...


class Phase(Protocol):
    """A part of an algorithm, of the kind "init", "exact", "search" or "finish"."""

    @property
    def share(self) -> float:
        """The part of the remaining budget that it takes, if another phase follows."""

    def search(self, run: "Run", state: State) -> Iterator[None]:
        """Yield after each step of bounded work, and return when there is nothing left to do.

        A resumed run calls this again with the `state` of the last yield, so keep there
        whatever a later step needs.
        """


class LocalSearch(Protocol):
    def start(self, run: "Run") -> Improver:
        """Return a function that improves each solution on its own weighted sum of costs.

        It may work in place, is called from several threads at once, takes its chance from
        the ants' streams alone, and returns early when `run.halt[0]` is set. It returns the
        solutions; or any number of them, with the row of the ant that found each.
        """


class ArchivePolicy(Protocol):
    """It may declare `memory`: the megabytes of solutions at which the archive thins itself."""

    def keep(self, costs: Array) -> Array:
        """The rows that stay, of nondominated points that come oldest first.

        It is called after each batch that added a point.
        """


class WeightScheme(Protocol):
    def start(self, colonies: int, objectives: int, seed: int) -> Callable[[int], list[Array]]:
        """Return a function from an iteration to each colony's weights [weight, objective]."""


class Aggregation(Protocol):
    def combine(self, matrices: Array, weights: Array, exponent: float) -> Array:
        """Merge float32 [objective, component] into [weight, layer, component], then raise it.

        There is one layer, or one an objective if an ant draws among them at each step. An
        axis along which nothing varies may have length 1.
        """


class Selection(Protocol):
    def select(self, candidates: "Batch", objective: int | None, weights: Array) -> Array:
        """The rows that update one matrix: that of `objective`, or the colony's only one.

        The candidates are nondominated, unless the class sets `takes_dominated`. `weights` are
        the colony's in this iteration.
        """


class UpdateRule(Protocol):
    """It may also define `wear(trail, ant)`, a local update; the ants then run in turn."""

    def reset(self, trail: "Trail") -> None:
        """Fill `trail.tau` for a start or a restart."""

    def update(self, trail: "Trail", chosen: "Batch") -> None:
        """Evaporate, and let the chosen solutions deposit. There may be none."""


class Neighbourhood(Protocol):
    """Lists neighbours' costs without building them. `Problem.neighbourhood` returns one."""

    levels: int
    """A solution's neighbours come in this many parts, the cheapest and most promising first."""
    batch: int
    """How many solutions make a step of a few milliseconds."""

    def neighbours(self, solutions: Array, costs: Array, level: int, front: "Front") -> tuple[Array, Array]:
        """The costs of feasible neighbours, and an int32 row for each that `apply` understands.

        A move's first column is its solution's row. Neighbours that `front` covers may be left
        out. It is called from several threads at once.
        """

    def apply(self, solutions: Array, moves: Array) -> Array:
        """The neighbour of each move, as a new array."""


class Writer(Protocol):
    name: ClassVar[str]

    def write(self, result: "Result", folder: Path) -> None:
        """Add files to the folder of a single run."""


@runtime_checkable
class SolvesWeightedSums(Protocol):
    """A problem with a method of its own for weighted sums, exact or not."""

    def solve_weighted(self, weight: Array, seed: int) -> Array:
        """One solution with a low `weight @ costs`."""


@runtime_checkable
class Bounded(Protocol):
    def bound_set(self) -> Array:
        """Points, in the user's signs, that together cover every solution's values."""


class WeightedGraph(NamedTuple):
    nodes: int
    edges: Array  # [edge, 2]
    weights: Array  # [edge]
    kept: Array  # nodes that must not merge


@runtime_checkable
class Contractible(Protocol):
    """A problem that is a weighted graph, and stays an instance when its nodes merge."""

    def weighted_graph(self) -> WeightedGraph: ...

    def contract(self, groups: Array) -> "Problem":
        """The instance in which node `i` has become `groups[i]`; parallel edges add up."""

    def save(self, folder: Path) -> Any:
        """Write the instance's files, and return the `Instance` that reads them."""
