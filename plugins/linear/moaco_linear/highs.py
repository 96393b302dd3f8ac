"""HiGHS (Huangfu & Hall 2018), on one thread, within counted limits and the run's time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from moaco_core import Array, Run, RunContext
from moaco_linear.quiet import quiet
from moaco_linear.rows import Rows

MAX_EXTENT, MAX_VARIABLES = 400_000, 20_000
"""On larger models HiGHS takes too much memory and looks at its clock too seldom."""
RETRIES = 8


class Answer(NamedTuple):
    solution: Array | None
    finished: bool
    """Whether the solution is optimal, or else there is none."""
    iterations: int = 0


def fits(rows: Rows) -> bool:
    return rows.extent <= MAX_EXTENT and rows.size <= MAX_VARIABLES


class Highs:
    """One model. Rows and costs are scaled by powers of two into the range that its tolerances suit."""

    def __init__(self, rows: Rows, integral: bool, run: RunContext | None) -> None:
        import highspy

        self.size, self.solver = rows.size, highspy.Highs()
        self._set(output_flag=False, threads=1, mip_rel_gap=0.0, mip_abs_gap=0.0)
        matrix, self.scales = rows.matrix, _scale(rows.largest, 1, 2**20)
        # A limit out of reach is brought nearer, for HiGHS takes 1e20 for infinity.
        low, high = np.minimum(rows.low * self.scales, 1e18), np.maximum(rows.high * self.scales, -1e18)
        zeros, values = np.zeros(rows.size), matrix.data * self.scales[matrix.indices]
        by_column, minimise = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
        self.solver.passModel(
            rows.size, rows.count, matrix.nnz, by_column, minimise, 0.0, zeros, zeros, zeros + 1, low, high,
            matrix.indptr, matrix.indices, values, np.full(rows.size, integral, np.int32),
        )  # fmt: skip
        if run:
            events = self.solver.cbMipInterrupt if integral else self.solver.cbSimplexInterrupt
            events.subscribe(lambda event: event.interrupt(bool(run.halt[0])))

    def relax(self, cost: Array) -> tuple[Array, Array, int] | None:
        """The optimum, the rows' duals and the iterations; None if infeasible or cut short."""
        factor = self._price(cost, 2**10)
        if self._solve() != "kOptimal":
            return None
        found, iterations = self.solver.getSolution(), self.solver.getInfo().simplex_iteration_count
        return np.array(found.col_value), np.array(found.row_dual) * self.scales / factor, iterations

    def branch(
        self, cost: Array, start: Array, nodes: int, accept: Callable[[Array], bool], run: Run
    ) -> Answer:
        """Branch and bound. An answer that owes its place to a tolerance is cut off, and it starts again."""
        everything = np.arange(self.size, dtype=np.int32)
        # The tolerances are absolute, so the smallest cost is made large, if the largest allows.
        cost = cost * _scale(np.abs(cost).min(where=cost != 0, initial=2**10), 2**10, np.inf)
        self._price(cost, 2**30)
        # Strong branching and the jump heuristic would take most of the time of a small core.
        self._set(mip_max_nodes=nodes, mip_pscost_minreliable=0, mip_heuristic_run_feasibility_jump=False)
        for _ in range(RETRIES):
            if run.budget.time:  # Presolve and the heuristics do not ask whether to stop.
                self._set(time_limit=max(run.budget.time - run.clock(), 0.0))
            if accept(start):
                self.solver.setSolution(self.size, everything, start.astype(float))
            status, found = self._solve(), self.solver.getSolution()
            iterations = self.solver.getInfo().simplex_iteration_count
            if status == "kInfeasible" or not found.value_valid:
                return Answer(None, status == "kInfeasible" and not accept(start), iterations)
            solution = (np.array(found.col_value) > 0.5).astype(np.int32)
            if accept(solution):
                return Answer(solution, status == "kOptimal", iterations)
            if status != "kOptimal":
                break
            self.solver.addRow(-np.inf, solution.sum() - 1.0, self.size, everything, 2.0 * solution - 1)
        return Answer(None, False)

    def _price(self, cost: Array, most: float) -> float:
        factor = float(_scale(np.abs(cost).max(), 1, most))
        self.solver.changeColsCost(self.size, np.arange(self.size, dtype=np.int32), cost * factor)
        return factor

    def _solve(self) -> str:
        with quiet:
            self.solver.run()
            if self.solver.getModelStatus().name == "kNotset":
                # The user's own HiGHS has started another number of threads, which cannot change.
                self._set(threads=0)
                self.solver.run()
        return str(self.solver.getModelStatus().name)

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self.solver.setOptionValue(name, value)


def _scale(magnitude: Any, low: float, high: float) -> Array:
    """The power of two that brings each magnitude to about the range from `low` to `high`."""
    magnitude = np.where(magnitude > 0, magnitude, low)
    return np.exp2(np.ceil(np.log2(np.clip(magnitude, low, high) / magnitude)))
