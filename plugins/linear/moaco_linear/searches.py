"""The local searches for weighted sums."""

from typing import ClassVar, cast

import attrs

from moaco_core import Array, Improver, Run, parameter
from moaco_linear.construction import by_ratios
from moaco_linear.exact import declare_infeasible
from moaco_linear.highs import Highs, fits
from moaco_linear.problem import LinearProblem, needs_linear
from moaco_linear.rows import Rows
from moaco_linear.walk import walk

MAX_WORK = 3 * 10**7


@attrs.frozen
class RowWeighting:
    """Flip variables to undercut the best cost, then mend the rows, whose penalties grow while broken."""

    name: ClassVar[str] = "row-weighting"
    passes: int = parameter(
        30, "The length of the walk, in passes over the matrix.", low=1, high=10**6, tune=(5, 1000), log=True
    )

    refuses = staticmethod(needs_linear)

    def start(self, run: Run) -> Improver:
        problem = cast(LinearProblem, run.problem)

        def improve(solutions: Array, weights: Array, streams: Array) -> Array:
            for ant, weight in enumerate(weights):
                cost, stream = problem.costs.weighted(weight), streams[ant : ant + 1]
                solutions[ant] = _walked(run, problem.rows, cost, solutions[ant], self.passes, stream)
            return solutions

        return improve


@attrs.frozen
class BranchAndBound:
    """Solve the weighted sum with HiGHS. Where that stalls, or the model is too large, walk on."""

    name: ClassVar[str] = "highs"
    nodes: int = parameter(
        1000, "The most nodes of one branch and bound.", low=1, high=2**31 - 1, tune=(1, 10_000), log=True
    )

    refuses = staticmethod(needs_linear)

    def start(self, run: Run) -> Improver:
        problem = cast(LinearProblem, run.problem)

        def improve(solutions: Array, weights: Array, streams: Array) -> Array:
            for ant, weight in enumerate(weights):
                cost = problem.costs.weighted(weight)
                solutions[ant] = self._solve(run, problem.rows, cost, solutions[ant], streams[ant : ant + 1])
            return solutions

        return improve

    def _solve(self, run: Run, rows: Rows, cost: Array, start: Array, stream: Array) -> Array:
        def better(first: Array, second: Array | None) -> Array:
            if second is None or not rows.admits(second):
                return first
            return first if rows.admits(first) and (cost * (first - second)).sum() <= 0 else second

        # A good start, for time may end before HiGHS has found anything.
        best = _walked(run, rows, cost, better(start, by_ratios(rows, cost, stream)), 100, stream)
        if len(rows.impossible):
            declare_infeasible(run)
            return best
        if fits(rows) and not run.halt[0]:
            found, finished, _ = Highs(rows, True, run).branch(cost, best, self.nodes, rows.admits, run)
            if finished and found is None and rows.provable:
                declare_infeasible(run)
            best = better(best, found)
            if finished:
                return best
        return _walked(run, rows, cost, best, 10_000, stream)


def _walked(run: Run, rows: Rows, cost: Array, start: Array, passes: int, stream: Array) -> Array:
    return walk(rows, cost, start, min(passes * rows.extent, MAX_WORK), stream, run.halt)
