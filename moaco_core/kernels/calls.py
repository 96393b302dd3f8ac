"""How a kernel calls a user's functions, compiled or not. `run.caller.evaluator()` gives it the means."""

from typing import NamedTuple

import numpy as np

from moaco_core.base.arrays import Array, Index
from moaco_core.kernels.jit import helper, inline, kernel
from moaco_core.kernels.memory import call_address
from moaco_core.kernels.reals import NO_VIOLATION

FAILED, LENGTH, INDEX, CALLS = range(4)


class Evaluator(NamedTuple):
    """One thread's. After a call that returns False, the kernel must return at once."""

    functions: (
        Array  # the addresses of evaluate and of violation, or 0 for none; then whether they are Python's
    )
    signs: Array
    costs: Array  # float64, of the latest call
    violation: Array  # float64 [1], of the latest call
    row: Array  # int32: the solution that Python is to see
    status: Array  # whether a call failed, its length and index, and the calls of evaluate


@helper
def _show(evaluator: Evaluator, solution: Array, index: Index) -> None:
    for at in range(len(solution)):
        evaluator.row[at] = solution[at]
    evaluator.status[LENGTH], evaluator.status[INDEX] = len(solution), index


@inline
def _fail(evaluator: Evaluator, solution: Array, index: Index) -> bool:
    _show(evaluator, solution, index)
    evaluator.status[FAILED] = 1
    return False


@inline
def _call(evaluator: Evaluator, function: int, solution: Array, index: Index, results: Array) -> bool:
    if evaluator.functions[2]:
        _show(evaluator, solution, index)
    return call_address(evaluator.functions[function], solution, index, results) == 1


@inline
def call_violation(evaluator: Evaluator, solution: Array, index: Index) -> bool:
    """Set `evaluator.violation[0]`, which is 0 if it is feasible. `index` goes to a function of a part."""
    violation = evaluator.violation
    violation[0] = 0.0
    if evaluator.functions[1] and not (
        _call(evaluator, 1, solution, index, violation) and violation[0] < np.inf
    ):
        return _fail(evaluator, solution, index)
    violation[0] *= violation[0] >= NO_VIOLATION
    return True


@inline
def call_evaluate(evaluator: Evaluator, solution: Array, index: Index) -> bool:
    """Set `evaluator.costs`. Those of an infeasible solution may be +inf."""
    costs, finite = evaluator.costs, True
    evaluator.status[CALLS] += 1
    if not _call(evaluator, 0, solution, index, costs):
        return _fail(evaluator, solution, index)
    for k in range(len(costs)):
        costs[k] *= evaluator.signs[k]
        finite &= abs(costs[k]) < np.inf
    return finite or _ruled_out(evaluator, solution, index)


@helper
def _ruled_out(evaluator: Evaluator, solution: Array, index: Index) -> bool:
    allowed = call_violation(evaluator, solution, index) and evaluator.violation[0] > 0
    for k in range(len(evaluator.costs)):
        allowed &= not np.isnan(evaluator.costs[k])
        evaluator.costs[k] = np.inf
    return allowed or _fail(evaluator, solution, index)


@kernel
def call_rows(evaluator: Evaluator, solutions: Array, index: int) -> tuple[Array, Array]:
    """Each row's costs and violation. A row ends at its first -1."""
    costs, violations = np.zeros((len(solutions), len(evaluator.costs))), np.zeros(len(solutions))
    for row in range(len(solutions)):
        length = solutions.shape[1]
        while length and solutions[row, length - 1] < 0:
            length -= 1
        solution = solutions[row, :length]
        if not (call_evaluate(evaluator, solution, index) and call_violation(evaluator, solution, index)):
            break
        for k in range(costs.shape[1]):
            costs[row, k] = evaluator.costs[k]
        violations[row] = evaluator.violation[0]
    return costs, violations
