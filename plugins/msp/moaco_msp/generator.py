"""Random graphs of the three classes in Bezerra et al. (2013, section 6.1)."""

from pathlib import Path

import attrs
import numpy as np

from moaco_core import Array, InputError, Instance, parameter
from moaco_msp.problem import MAX_OBJECTIVES
from moaco_msp.writing import write_raith_ehrgott

MAX_NUMBERS = 50_000_000


@attrs.frozen
class RandomGraph:
    """A graph with independent whole costs, from its first node to its last."""

    graph: str = parameter("grid", "The class of graph.", choices=["grid", "random", "complete"])
    n: int = parameter(10, "Nodes; for a grid, the nodes in a row.", low=2, high=5_000_000)
    rows: int | None = parameter(None, "A grid's rows, if not n.", low=1, high=5_000_000)
    degree: int = parameter(10, "Arcs that leave each node of a random graph.", low=1, high=10_000)
    objectives: int = parameter(2, "Costs on each arc.", low=1, high=MAX_OBJECTIVES)
    max_cost: int = parameter(100, "Costs are uniform from 1 to this.", low=1, high=10**8)

    def write(self, rng: np.random.Generator, folder: Path) -> Instance:
        rows = (self.rows or self.n) if self.graph == "grid" else 1
        nodes = self.n * rows
        degree = {"grid": 4, "random": min(self.degree, nodes - 1), "complete": nodes - 1}[self.graph]
        if nodes * degree * (2 + self.objectives) > MAX_NUMBERS:
            raise InputError(f"that graph has about {nodes * degree:,} arcs, too many for a file; lower n")
        if self.graph == "grid":
            arcs, size = _grid(rows, self.n), f"{self.n}x{rows}"
        elif degree == nodes - 1:
            arcs, size = np.argwhere(~np.eye(nodes, dtype=bool)), str(nodes)
        else:
            arcs, size = _random(rng, nodes, degree), f"{nodes}d{degree}"
        file = folder / f"{self.graph}{size}-m{self.objectives}.sp"
        costs = rng.integers(1, self.max_cost + 1, (len(arcs), self.objectives))
        write_raith_ehrgott(file, nodes, arcs, costs)
        return Instance((file,))


def _grid(rows: int, columns: int) -> Array:
    nodes = np.arange(rows * columns).reshape(rows, columns)
    sides = [(nodes[:, :-1], nodes[:, 1:]), (nodes[:-1], nodes[1:])]
    arcs = np.vstack([np.column_stack([first.ravel(), second.ravel()]) for first, second in sides])
    return np.unique(np.vstack([arcs, arcs[:, ::-1]]), axis=0)


def _random(rng: np.random.Generator, nodes: int, degree: int) -> Array:
    """A cycle through all nodes, so that each reaches every other, and further distinct arcs."""
    # Sorted draws plus their ranks are distinct distances along the cycle, from 2 up.
    hops = np.sort(rng.integers(2, nodes - degree + 2, (nodes, degree - 1))) + np.arange(degree - 1)
    hops = np.column_stack([np.ones(nodes, int), hops])
    cycle = rng.permutation(nodes)
    heads = cycle[(np.arange(nodes)[:, None] + hops) % nodes]
    return np.unique(np.column_stack([cycle.repeat(degree), heads.ravel()]), axis=0)
