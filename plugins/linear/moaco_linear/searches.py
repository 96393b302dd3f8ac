"""The local searches for weighted sums."""

from typing import ClassVar, cast

import attrs

from moaco_core import Array, Improver, Run, parameter
from moaco_linear.cores import MAX_WORK
from moaco_linear.exact import declare_infeasible
from moaco_linear.highs import MAX_EXTENT, Highs
from moaco_linear.problem import LinearProblem, needs_linear
from moaco_linear.walk import walk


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
        rows, work = problem.rows, min(self.passes * problem.rows.extent, MAX_WORK)

        def improve(solutions: Array, weights: Array, streams: Array) -> Array:
            for ant, weight in enumerate(weights):
                cost = problem.costs.weighted(weight)
                solutions[ant] = walk(rows, cost, solutions[ant], work, streams[ant : ant + 1], run.halt)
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
        problem, walk_on = cast(LinearProblem, run.problem), RowWeighting(1000).start(run)
        rows = problem.rows

        def settle(solution: Array, weight: Array) -> bool:
            """Improve a solution in place. Returns whether there is no more to find."""
            if len(rows.impossible):
                declare_infeasible(run)
                return True
            if rows.extent > MAX_EXTENT or run.halt[0]:
                return False
            cost = problem.costs.weighted(weight)
            found, finished, _ = Highs(rows, True, run).branch(cost, solution, self.nodes, rows.admits)
            if found is None and finished:
                declare_infeasible(run)
            elif found is not None and (not rows.admits(solution) or (cost * (found - solution)).sum() <= 0):
                solution[:] = found
            return finished

        def improve(solutions: Array, weights: Array, streams: Array) -> Array:
            for ant in range(len(solutions)):
                if not settle(solutions[ant], weights[ant]):
                    walk_on(*(part[ant : ant + 1] for part in (solutions, weights, streams)))
            return solutions

        return improve
