"""Binary variables whose ants heed the rows."""

import numpy as np

from moaco_core import Array, Binary, Graph, RunContext
from moaco_core.kernels import Ants
from moaco_linear.construction import complete, ratios
from moaco_linear.rows import Rows


class Decisions(Binary):
    """Any 0s and 1s are valid. The ants' and the random ones are feasible for packing and covering."""

    def __init__(self, rows: Rows, costs: Array) -> None:
        super().__init__(rows.size)
        self.rows, self.costs = rows, costs

    def graph(self, run: RunContext, candidates: int) -> Graph:
        return _Variables(self)

    def random(self, rng: np.random.Generator, count: int) -> Array:
        weights = rng.dirichlet(np.ones(len(self.costs)), count)
        even, streams = np.ones((1, self.size), np.float32), rng.integers(2**63, size=count, dtype=np.uint64)
        return self.build(Ants(even, np.zeros(count, int), 1, weights, streams, 0.0))

    def build(self, ants: Ants) -> Array:
        return complete(self.rows, self.costs, np.zeros((len(ants.rows), self.size), np.int32), ants)


class _Variables(Graph):
    """A component is a variable that is 1."""

    def __init__(self, encoding: Decisions) -> None:
        self.encoding, self.size = encoding, encoding.size
        self.heuristic = ratios(encoding.rows, encoding.costs)
        self.steps = max(int(encoding.random(np.random.default_rng(0), 1).sum()), 1)
        self.options = max(self.size - self.steps / 2, 2)

    def construct(self, ants: Ants) -> Array:
        return self.encoding.build(ants)

    def components(self, solutions: Array) -> Array:
        return np.where(solutions, np.arange(self.size, dtype=np.int32), np.int32(-1))
