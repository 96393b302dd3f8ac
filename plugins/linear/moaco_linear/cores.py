"""A core is the variables that are worth deciding anew; the others keep their values."""

from collections.abc import Callable

import numpy as np

from moaco_core import Array, Run
from moaco_linear.highs import Answer, Highs
from moaco_linear.rows import Rows
from moaco_linear.walk import walk

MAX_WORK = 4 * 10**8


def cheapest(price: Array, count: int, rng: np.random.Generator) -> Array:
    """The `count` flips of least price, give or take some chance, so that a second try differs."""
    noisy = np.maximum(price, 0) + 1e-6 * np.abs(price).sum() / max(len(price), 1)
    noisy *= rng.lognormal(0, 0.5, len(price))
    return np.sort(np.lexsort((rng.random(len(price)), noisy))[:count])


def walking_size(rows: Rows) -> int:
    """A relaxation has at most a fraction a row, and good solutions differ from it in a few times that."""
    return 3 * rows.count + 50


def walk_core(
    rows: Rows, cost: Array, start: Array, free: Array, passes: int, stream: Array, run: Run
) -> Array:
    core, found = rows.among(free, start), start.copy()
    found[free] = walk(core, cost[free], start[free], min(passes * core.extent, MAX_WORK), stream, run.halt)
    return found


def branch_core(
    rows: Rows, cost: Array, start: Array, free: Array, nodes: int, accept: Callable[[Array], bool], run: Run
) -> Answer:
    def whole(part: Array) -> Array:
        solution = start.copy()
        solution[free] = part
        return solution

    if not len(free):
        return Answer(start if accept(start) else None, True)
    highs = Highs(rows.among(free, start), True, run)
    answer = highs.branch(cost[free], start[free], nodes, lambda part: accept(whole(part)), run)
    return answer if answer.solution is None else answer._replace(solution=whole(answer.solution))
