"""The problem: linear objectives and rows over binary variables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moaco_core import Array, InputError, Listing, Neighbourhood, Problem, RunContext, State, excerpt
from moaco_linear import arguments
from moaco_linear.bounds import staircase
from moaco_linear.costs import Costs
from moaco_linear.encoding import Decisions
from moaco_linear.neighbourhood import CheapFlips
from moaco_linear.relaxation import Relaxations
from moaco_linear.rows import Rows


class LinearProblem(Problem):
    """The values of `x` are `objectives @ x`, and it is feasible when `lower <= matrix @ x <= upper`.

    The matrix is dense or a scipy sparse one. A limit is a number, or one a row. `names` are the
    objectives', and `labels` the variables'.
    """

    name = "linear"
    constrained = True
    local_search = "highs"
    offsets: Any = 0
    """A constant for each objective, as a file may state."""
    row_names: Sequence[str] = ()

    def __init__(
        self,
        objectives: ArrayLike,
        matrix: Any,
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        maximise: bool | Sequence[bool] = False,
        names: Sequence[str] | None = None,
        labels: Sequence[Any] | None = None,
    ) -> None:
        table = arguments.objectives(objectives)
        count, size = table.shape
        flags = np.asarray(maximise)
        if flags.dtype.kind not in "bi" or flags.shape not in ((), (1,), (count,)) or (flags < 0).any():
            raise InputError(f"`maximise` needs one flag, or one for each of {count} objectives")
        self.objectives = arguments.named(names, count, "names", "f")
        self.labels, self.maximise = arguments.named(labels, size, "labels", "x"), maximise
        matrix = arguments.matrix(matrix, size)
        self.lower = arguments.limits(lower, matrix.shape[0], "lower", np.inf)
        self.upper = arguments.limits(upper, matrix.shape[0], "upper", -np.inf)
        self.rows, self.costs = Rows.tolerant(matrix, self.lower, self.upper), Costs(table, self.signs)
        self.encoding = Decisions(self.rows, self.costs.table)
        self.algorithms = ("linear", "linear-basic") if count > 1 else ("linear-basic",)

    def evaluate(self, solutions: Array) -> Array:
        return self.costs.values(self.encoding.checked(solutions)) + self.offsets

    def violation(self, solutions: Array) -> Array:
        return self._excess(self.rows.sums(self.encoding.checked(solutions))).sum(axis=1)

    def explain(self, solution: Array) -> str:
        sums = self.rows.sums(solution)
        broken = np.flatnonzero(self._excess(sums))
        if not len(broken):
            return ""
        row = next(iter(np.intersect1d(broken, self.rows.impossible)), broken[0])
        name = excerpt(self.row_names[row]) if self.row_names else f"row {row + 1}"
        side, limit = ("least", self.lower) if sums[row] < self.rows.low[row] else ("most", self.upper)
        others = f" (one of {len(broken)} broken rows)" if len(broken) > 1 else ""
        return f"{name} is {sums[row]:.12g} but must be at {side} {limit[row]:.12g}{others}"

    def chosen(self, solution: ArrayLike) -> list[str]:
        """The labels of the variables that are 1."""
        return [self.labels[at] for at in np.flatnonzero(self.encoding.checked(np.atleast_2d(solution))[0])]

    def picture(self, solution: Array) -> Listing:
        return Listing(["chosen"], [[label] for label in self.chosen(solution)])

    def defining_data(self) -> dict[str, Any]:
        matrix = self.rows.matrix
        return {
            "objectives": [self.costs.table, np.asarray(self.offsets)],
            "matrix": [matrix.indptr, matrix.indices, matrix.data],
            "limits": [self.lower, self.upper],
        }

    def neighbourhood(self, run: RunContext, state: State) -> Neighbourhood:
        return CheapFlips(self.relaxations(run), self.offsets * self.signs, run)

    def relaxations(self, run: RunContext) -> Relaxations:
        return run.shared(Relaxations, lambda: Relaxations(self.rows, self.costs, run))

    def bound_set(self) -> Array:
        return staircase(Relaxations(self.rows, self.costs)) * self.signs + self.offsets

    def _excess(self, sums: Array) -> Array:
        short, over = sums < self.rows.low, sums > self.rows.high
        return np.where(short, self.lower - sums, np.where(over, sums - self.upper, 0))


def needs_linear(problem: Problem) -> str | None:
    return None if isinstance(problem, LinearProblem) else "it needs a linear problem"
