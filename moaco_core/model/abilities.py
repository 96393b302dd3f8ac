"""What a problem may offer to the plugins that can use it."""

from pathlib import Path
from typing import NamedTuple, Protocol, runtime_checkable

from moaco_core.base.arrays import Array
from moaco_core.files.instances import Instance
from moaco_core.model.problem import Problem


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

    def contract(self, groups: Array) -> Problem:
        """The instance in which node `i` has become `groups[i]`, and parallel edges are one."""

    def save(self, folder: Path) -> Instance:
        """Write the instance's files, and return the `Instance` that reads them."""
