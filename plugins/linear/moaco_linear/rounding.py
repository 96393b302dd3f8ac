"""The first phase: a solution for each of the relaxation's weights."""

from collections.abc import Iterator
from typing import ClassVar, cast

import attrs
import numpy as np

from moaco_core import Array, Run, State, parameter, refining, share
from moaco_linear.construction import by_ratios, greedy, ratios
from moaco_linear.cores import cheapest, walk_core, walking_size
from moaco_linear.problem import LinearProblem, needs_linear
from moaco_linear.relaxation import MIXTURES, Relaxed, prices

WEIGHTS_A_STEP = 32


@attrs.frozen
class Rounding:
    """Round the linear relaxation under many weights, and improve each solution by a short walk."""

    name: ClassVar[str] = "rounding"
    kind: ClassVar[str] = "init"
    passes: int = parameter(
        200, "The length of each walk, in passes over its variables.", low=0, high=10**6, tune=(20, 2000)
    )
    share: float = share(0.8)

    refuses = staticmethod(needs_linear)

    def search(self, run: Run, state: State) -> Iterator[None]:
        problem = cast(LinearProblem, run.problem)
        relaxations = problem.relaxations(run)
        if not state:
            state.update(greedy=0, done=0)
        # Something to show, should time end within a large relaxation. The centre comes first.
        weights = np.roll(refining(0, run.objectives + MIXTURES, run.objectives), -run.objectives, 0)
        for weight in weights[state["greedy"] : None if run.objectives > 1 else 1]:
            run.check()
            run.afford(1)
            cost = problem.costs.weighted((weight + 1e-6) * problem.costs.scale)
            run.submit(by_ratios(problem.rows, cost, run.streams(1))[None])
            state["greedy"] += 1
        while (done := state["done"]) < len(solved := relaxations.first(done + 1)):
            run.afford(1)
            run.leftovers = [run.evaluate(self._round(run, solved[done], done)[None])]
            run.check()
            run.archive.add(run.leftovers.pop())
            run.evaluations += 1
            state["done"] += 1
            if state["done"] % WEIGHTS_A_STEP == 0:
                yield

    def _round(self, run: Run, relaxed: Relaxed, number: int) -> Array:
        problem, rng = cast(LinearProblem, run.problem), np.random.default_rng([run.seed, number])
        rows, stream = problem.rows, rng.integers(2**63, size=1, dtype=np.uint64)
        cost = problem.costs.weighted(relaxed.weight + 1e-6 * problem.costs.scale)  # The others break ties.
        appeal = ratios(rows, cost) * (relaxed.fractions + 0.01)
        start = greedy(rows, cost, relaxed.fractions > 0.999, appeal, stream)
        size = walking_size(rows) if rows.admits(start) else rows.size
        return walk_core(
            rows, cost, start, cheapest(prices(relaxed, start), size, rng), self.passes, stream, run
        )
