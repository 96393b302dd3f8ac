"""The insertion search of the flow shop literature."""

from typing import ClassVar

import attrs
import numpy as np

from moaco_core import Array, Improver, Problem, Run, parameter
from moaco_flowshop.problem import FlowShop


@attrs.frozen
class Reinsert:
    """Take out each job in turn, and put it back where it does best."""

    name: ClassVar[str] = "reinsert"
    passes: int = parameter(2, "Passes over the jobs, at most.", low=1, high=10)

    @staticmethod
    def refuses(problem: Problem) -> str | None:
        return None if isinstance(problem, FlowShop) else "it searches flow shops"

    def start(self, run: Run) -> Improver:
        # Row r reads an order whose first job has moved to place r.
        rows, places = np.indices((run.problem.size, run.problem.size))
        shifts = np.where(places == rows, 0, places + (places < rows))

        def descend(order: Array, weight: Array, rng: np.random.Generator) -> Array:
            for _ in range(self.passes):
                before = order
                for job in rng.permutation(order):
                    if run.halt[0]:
                        return order
                    trials = np.append(job, order[order != job])[shifts]
                    order = trials[(run.problem.evaluate(trials) @ weight).argmin()]
                if np.array_equal(order, before):
                    break
            return order

        def improve(solutions: Array, weights: Array, streams: Array) -> Array:
            return np.array(list(map(descend, solutions, weights, map(np.random.default_rng, streams))))

        return improve
