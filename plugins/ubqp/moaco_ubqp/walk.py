"""One-flip tabu search on a landscape. With no patience it is steepest descent."""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import below, helper, inline, kernel, uniform
from moaco_ubqp.choice import LAST, build, enter, rank, scan, winner
from moaco_ubqp.landscape import Landscape, flip, go_to

MAX_STEPS = 2**30
SHORTEST_TENURE = 3


class Position(NamedTuple):
    ways: Array
    deltas: Array
    free_at: Array  # The step at which each variable stops being tabu.
    undo: Array  # The flips since the best solution, which saves copying that at each gain.


@inline
def _tenure(size: int, longest: int, stream: Array) -> int:
    return min(SHORTEST_TENURE + below(stream, longest), size // 2)


@helper
def _scanning(land: Landscape, here: Position, longest: int, stream: Array, halt: Array) -> int:
    """Walk until `undo` is full. Returns how many flips it holds."""
    ways, deltas, free_at, undo = here
    gap, stale = 0, 0  # `gap` is the best cost less the present one.
    for step in range(MAX_STEPS):
        variable = scan(deltas, free_at, step, gap, stream)
        if halt[0] or (deltas[variable] >= gap and stale == len(undo)):
            break
        gap -= deltas[variable]
        flip(land, ways, deltas, variable)
        if len(undo):
            free_at[variable] = step + 1 + _tenure(len(ways), longest, stream)
        if gap > 0:
            gap, stale = 0, 0
        else:
            undo[stale] = variable
            stale += 1
    return stale


@helper
def _ranking(
    land: Landscape, here: Position, longest: int, tree: Array, due: Array, stream: Array, halt: Array
) -> int:
    """The same with a tournament, which tabu variables leave; `due` says who returns at each step.

    Only the partners of the last flip can override their tabu, for only they are looked at.
    """
    ways, deltas, free_at, undo = here
    size, gap, stale, aspirant = len(ways), 0, 0, -1
    for i in range(size):
        tree[size + i], due[i] = rank(deltas[i], stream), -1
    build(tree)
    for step in range(MAX_STEPS):
        back, due[step % size] = due[step % size], -1
        if back >= 0 and free_at[back] <= step:
            enter(tree, back, rank(deltas[back], stream))
        variable = winner(tree)
        if aspirant >= 0 and deltas[aspirant] < deltas[variable]:
            variable = aspirant
        if halt[0] or (deltas[variable] >= gap and stale == len(undo)):
            break
        gap -= deltas[variable]
        flip(land, ways, deltas, variable)
        if gap > 0:
            gap, stale = 0, 0
        else:
            undo[stale] = variable
            stale += 1
        end = step + 1 + (_tenure(size, longest, stream) if len(undo) else 0)
        while due[end % size] >= 0:  # One returns at each step.
            end += 1
        free_at[variable], due[end % size], aspirant = end, variable, -1
        enter(tree, variable, LAST)
        for i in land.partners[land.starts[variable] : land.starts[variable + 1]]:
            if free_at[i] <= step:
                enter(tree, i, rank(deltas[i], stream))
            elif deltas[i] < gap:
                aspirant = i
    return stale


@kernel
def walk(
    land: Landscape, solutions: Array, patience: int, low: float, high: float, ranked: bool,
    streams: Array, halt: Array,
) -> None:  # fmt: skip
    """Improve each solution in place, until `patience` flips in a row bring no new best.

    Each search draws its longest tenure from `low` to `high`, evenly on a log scale.
    """
    size = solutions.shape[1]
    ways, deltas = np.ones(size, np.int8), land.linear.copy()
    here = Position(ways, deltas, np.empty(size, np.int32), np.empty(patience, np.int32))
    tree, due = np.empty(2 * size * ranked, np.int64), np.empty(size * ranked, np.int64)
    for row in range(len(solutions)):
        stream = streams[row : row + 1]
        go_to(land, ways, deltas, solutions[row])
        for i in range(size):
            here.free_at[i] = 0
        longest = int(low * (high / low) ** uniform(stream))
        if ranked:
            stale = _ranking(land, here, longest, tree, due, stream, halt)
        else:
            stale = _scanning(land, here, longest, stream, halt)
        for i in range(size):
            solutions[row, i] = ways[i] < 0
        for variable in here.undo[:stale]:
            solutions[row, variable] ^= 1
