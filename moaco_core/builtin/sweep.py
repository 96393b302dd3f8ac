"""A phase without ants: local search on one weighted sum after another."""

from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.parameters import parameter, share, slot
from moaco_core.base.simplex import refining
from moaco_core.engine.protocols import LocalSearch
from moaco_core.engine.run import Run
from moaco_core.model.batch import Batch
from moaco_core.model.problem import Problem
from moaco_core.model.protocols import State


@attrs.frozen
class WeightedSums:
    """Run a local search on ever finer weights, each objective alone first."""

    name: ClassVar[str] = "weighted-sums"
    kind: ClassVar[tuple[str, ...]] = ("init", "search", "finish")
    local_search: LocalSearch = slot("local_search", "default", "The search for each weight.")
    start: str = parameter(
        "best", "Start at random, or at the archive's best for the weight.", choices=["best", "random"]
    )
    normalise: bool = parameter(True, "Even out the objectives' ranges first.", when="m > 1")
    edges: float = parameter(
        1.0, "A power for the weights; above 1 they crowd to the front's edges.", low=1, high=10, tune=(1, 3),
        when="m > 1",
    )  # fmt: skip
    batch: int = parameter(2, "Weights in a step, which threads share.", low=1, high=4096, tune=False)
    limit: int = parameter(0, "End after so many weights; 0 for no limit.", low=0, tune=False)
    share: float = share(0.3)

    @staticmethod
    def refuses(problem: Problem) -> str | None:
        return None if problem.has_local_search else "it has no local search"

    def search(self, run: Run, state: State) -> Iterator[None]:
        improver = self.local_search.start(run)
        state.setdefault("done", 0)
        while not 0 < self.limit <= state["done"]:
            run.afford(self.batch)
            weights = refining(state["done"], self.batch, run.objectives) ** self.edges
            weights /= weights.sum(axis=1, keepdims=True) if self.edges > 1 else 1
            weights = weights * run.scale() if self.normalise else weights
            given = (self._starts(run, weights), weights, run.streams(self.batch))

            def improve(row: int, given: tuple[Array, ...] = given) -> Batch:
                return run.improve(improver, *(array[row : row + 1] for array in given))

            run.leftovers = run.map(improve, range(self.batch))
            run.check()
            run.archive.add(Batch.join(run.leftovers))
            run.leftovers = []
            run.evaluations += self.batch
            state["done"] += self.batch
            yield

    def _starts(self, run: Run, weights: Array) -> Array:
        if self.start == "random" or not len(run.archive):
            return run.problem.encoding.random(run.rng(), len(weights))
        sums = np.einsum("wk,pk->wp", weights, run.archive.costs)
        return run.archive.take(sums.argmin(axis=1)).solutions
