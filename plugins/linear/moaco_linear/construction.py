"""Builds a solution: cover each row that falls short, drop what is spare, add what fits and pays."""

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Ants, Index, choice_row, choose, helper, kernel, shuffle, uniform
from moaco_linear.rows import Model, Rows, excess, relief, shift

OPTIONS = 512
"""The most variables of a long row that one choice is made among."""


def ratios(rows: Rows, costs: Array) -> Array:
    """Each variable's appeal [cost, variable]: profit over load when packing, 1 / cost when covering."""
    capacity = rows.model.units * np.isfinite(rows.high), rows.model.units * np.isfinite(rows.low)
    signed, magnitude = rows.matrix.T, abs(rows.matrix).T
    load = (magnitude @ (capacity[0] + capacity[1]) + signed @ (capacity[0] - capacity[1])) / 2
    load, costs = _relative(load), _relative(costs)
    appeal = (np.maximum(-costs, 0) + 1e-3) / (np.maximum(costs, 0) + load + 1e-3)
    return (appeal / appeal.max(axis=-1, keepdims=True)).astype(np.float32)


def _relative(values: Array) -> Array:
    mean = np.abs(values).mean(axis=-1, keepdims=True)
    return values / np.where(mean > 0, mean, 1)


def complete(rows: Rows, costs: Array, solutions: Array, ants: Ants) -> Array:
    """Let each ant complete its row of `solutions`, in place, for its weighted sum of `costs`."""
    for ant, solution in enumerate(solutions):
        sums, cost = rows.sums(solution), np.einsum("k,kv->v", ants.weights[ant], costs)
        order = np.argsort(_cover(rows.model, solution, sums, ants, ant), kind="stable")
        _pack(rows.model, solution, sums, cost, order)
    return solutions


def greedy(rows: Rows, cost: Array, start: Array, appeal: Array, stream: Array) -> Array:
    """`start`, completed by an ant that always takes the best option."""
    choice = np.ascontiguousarray(appeal[None], np.float32)
    ant = Ants(choice, np.zeros(1, int), 1, np.ones((1, 1)), stream, 1.0)
    return complete(rows, cost[None], start[None].astype(np.int32), ant)[0]


def by_ratios(rows: Rows, cost: Array, stream: Array) -> Array:
    return greedy(rows, cost, np.zeros(rows.size), ratios(rows, cost), stream)


@helper
def _helpers(
    model: Model, solution: Array, sums: Array, row: Index, choice: Array, options: Array, appeal: Array
) -> int:
    """List the variables outside the solution that bring a row nearer, and do more good than harm."""
    rows, short, count = model.rows, sums[row] < model.low[row], 0
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        variable = rows.places[entry]
        if not solution[variable] and (rows.values[entry] > 0) == short:
            gain = relief(model, sums, model.units, variable, 1)
            options[count], appeal[count] = variable, max(choice[variable] * gain * gain, 1e-37)
            count += gain > 0
            if count == OPTIONS:
                break
    return count


@kernel
def _cover(model: Model, solution: Array, sums: Array, ants: Ants, ant: int) -> Array:
    """Mend the rows in a random order. Returns the time at which each variable's turn to join comes."""
    stream, order = ants.streams[ant : ant + 1], np.arange(len(sums))
    options, appeal = np.empty(OPTIONS, np.int64), np.empty(OPTIONS, np.float32)
    shuffle(stream, order)
    for row in order:
        while excess(model, row, sums[row]) > 0:
            count = _helpers(model, solution, sums, row, ants.choice[choice_row(ants, ant)], options, appeal)
            option = choose(appeal, count, ants.q0, stream)
            if option < 0:
                break
            solution[options[option]] = 1
            shift(model, sums, options[option], 1)
    # Exponential waiting times give the order of repeated draws by appeal, in one sort.
    turns = np.empty(len(solution))
    for variable in range(len(solution)):
        wait = 1.0 if uniform(stream) < ants.q0 else -np.log(1 - uniform(stream))
        turns[variable] = wait / max(ants.choice[choice_row(ants, ant), variable], 1e-37)
    return turns


@kernel
def _pack(model: Model, solution: Array, sums: Array, cost: Array, order: Array) -> None:
    for variable in order[::-1]:
        if solution[variable] and cost[variable] > 0 and relief(model, sums, model.units, variable, -1) >= 0:
            solution[variable] = 0
            shift(model, sums, variable, -1)
    for variable in order:
        if (
            cost[variable] < 0
            and not solution[variable]
            and relief(model, sums, model.units, variable, 1) >= 0
        ):
            solution[variable] = 1
            shift(model, sums, variable, 1)
