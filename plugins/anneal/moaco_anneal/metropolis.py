"""The annealing loop: move, evaluate, accept or not. It learns which operators pay, and its penalty."""

import math
from typing import NamedTuple

import numpy as np

from moaco_anneal.moves import length_of, move
from moaco_anneal.operators import GIVEN, KIND, Operators
from moaco_core import Array
from moaco_core.kernels import (
    Evaluator,
    Front,
    call_evaluate,
    call_violation,
    covered,
    helper,
    inline,
    kernel,
    offer,
    uniform,
)

CURRENT, BEST, TRIED = range(3)
TEMPERATURE, COOLING, PENALTY, LEAST_PENALTY = range(4)
MOVES, RECORDED, FEASIBLE, INTERVAL, RECORDING = range(5)
TRIES, GAIN, CUMULATIVE = range(3)

LEARNING_INTERVAL = 1024
MEMORY = 0.95
"""What remains of an operator's record after each interval."""
EXPLORATION = 0.15
"""The part of the moves that all operators share evenly."""
FEASIBLE_SHARE = 0.3
PENALTY_STEP = 1.05


class Chain(NamedTuple):
    """All that annealing carries from one move to the next."""

    solutions: Array  # int32: the current, the best and the tried one
    values: Array  # for each of those its costs, then its violation
    weight: Array
    controls: Array  # the temperature, its factor a move, the penalty and its lower limit
    counters: Array
    record: Array  # [operator, 3]
    steps: Array  # the latest differences between neighbours' values, while recording
    stream: Array


class Finds(NamedTuple):
    """The feasible solutions passed that neither `known` nor each other cover."""

    known: Front
    front: Front
    solutions: Array  # [slot]


@inline
def _copy(table: Array, source: int, target: int) -> None:
    for at in range(table.shape[1]):
        table[target, at] = table[source, at]


@inline
def _rise(chain: Chain, start: int, end: int) -> float:
    """Of the weighted sum. From one infinite cost to another it is zero."""
    rise = 0.0
    for k in range(len(chain.weight)):
        if chain.values[end, k] != chain.values[start, k]:
            rise += (chain.weight[k] + 1e-300) * (chain.values[end, k] - chain.values[start, k])
    return rise


@inline
def _draw_operator(chain: Chain) -> int:
    ball, number = uniform(chain.stream), 0
    for other in range(len(chain.record) - 1):
        number += chain.record[other, CUMULATIVE] <= ball
    return number


@helper
def _learn(record: Array) -> None:
    """An operator's chance follows the change that its accepted moves bring, for each try."""
    total, reached = 1e-300, 0.0
    for own in record:
        total += own[GAIN] / (own[TRIES] + 1)
    for own in record:
        share = (own[GAIN] / (own[TRIES] + 1) + 1e-300 / len(record)) / total
        own[CUMULATIVE] = reached = reached + (1 - EXPLORATION) * share + EXPLORATION / len(record)
        own[TRIES] *= MEMORY
        own[GAIN] *= MEMORY


@inline
def _adapt(chain: Chain) -> None:
    controls, counters = chain.controls, chain.counters
    counters[MOVES] += 1
    counters[FEASIBLE] += chain.values[CURRENT, len(chain.weight)] == 0
    controls[TEMPERATURE] *= controls[COOLING]
    if counters[MOVES] % LEARNING_INTERVAL == 0 and not counters[RECORDING]:
        _learn(chain.record)
    if counters[MOVES] & (counters[INTERVAL] - 1) == 0:  # The interval is a power of two.
        factor = (
            PENALTY_STEP if counters[FEASIBLE] < FEASIBLE_SHARE * counters[INTERVAL] else 1 / PENALTY_STEP
        )
        controls[PENALTY] = min(max(controls[PENALTY] * factor, controls[LEAST_PENALTY]), 1e200)
        counters[FEASIBLE] = 0


@inline
def _keep(chain: Chain, finds: Finds) -> None:
    """Note the tried solution if it is the best for this weight, or a new point."""
    values, last = chain.values, len(chain.weight)
    if values[TRIED, last] < values[BEST, last] or (
        values[TRIED, last] == values[BEST, last] and _rise(chain, BEST, TRIED) < 0
    ):
        _copy(chain.solutions, TRIED, BEST)
        _copy(values, TRIED, BEST)
    if len(finds.solutions) and values[TRIED, last] == 0 and not covered(finds.known, values[TRIED, :last]):
        slot = offer(finds.front, values[TRIED, :last])
        for at in range(finds.solutions.shape[1] if slot >= 0 else 0):
            finds.solutions[slot, at] = chain.solutions[TRIED, at]


@inline
def _judge(chain: Chain, evaluator: Evaluator, number: int) -> None:
    values, controls, last = chain.values, chain.controls, len(chain.weight)
    for k in range(last):
        values[TRIED, k] = evaluator.costs[k]
    values[TRIED, last] = evaluator.violation[0]
    if chain.counters[RECORDING]:
        step = chain.steps[chain.counters[RECORDED] % len(chain.steps)]
        for k in range(last + 1):
            step[k] = values[TRIED, k] - values[CURRENT, k]
        chain.counters[RECORDED] += 1
    rise = _rise(chain, CURRENT, TRIED) + controls[PENALTY] * (values[TRIED, last] - values[CURRENT, last])
    # Equal values always pass, for schedules have wide plateaus.
    if rise <= 0 or (
        rise < 20 * controls[TEMPERATURE] and uniform(chain.stream) < math.exp(-rise / controls[TEMPERATURE])
    ):
        _copy(chain.solutions, TRIED, CURRENT)
        _copy(values, TRIED, CURRENT)
        if not chain.counters[RECORDING]:
            chain.record[number, GAIN] += min(abs(rise) / controls[TEMPERATURE], 3.0)


@helper
def _anneal(
    operators: Operators,
    chain: Chain,
    finds: Finds,
    evaluator: Evaluator,
    count: int,
    halt: Array,
    scratch: Array,
) -> int:
    tried = chain.solutions[TRIED]
    for done in range(count):
        if halt[0] or finds.front.size[0] == len(finds.front.slots):
            return done
        number = _draw_operator(chain)
        if operators.table[number, KIND] != GIVEN:
            _copy(chain.solutions, CURRENT, TRIED)
        if move(operators, number, tried, chain.stream, scratch):
            solution = tried[: length_of(tried)]
            if not (call_evaluate(evaluator, solution, 0) and call_violation(evaluator, solution, 0)):
                return done
            chain.record[number, TRIES] += 1
            _judge(chain, evaluator, number)
            _keep(chain, finds)
        _adapt(chain)
    return count


@kernel
def anneal(
    operators: Operators, chain: Chain, finds: Finds, evaluator: Evaluator, count: int, halt: Array
) -> int:
    """Make `count` moves. Returns how many were made before time ended, a call failed or `finds` filled."""
    return _anneal(
        operators, chain, finds, evaluator, count, halt, np.zeros((3, chain.solutions.shape[1]), np.int64)
    )
