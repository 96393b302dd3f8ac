"""One step of Pareto local search. A solution's mark counts the levels already explored."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from moaco_core import Archive, Array, Batch, InputError, Neighbourhood, Run
from moaco_core.kernels import nondominated

CELLS_A_STEP = 2**22
"""A step builds neighbours of this many values in all, at most."""

Spread = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]


def pick(archive: Archive, levels: int, count: int, rng: np.random.Generator) -> tuple[Array, int]:
    """Up to `count` of the least explored rows, and their level; no rows if all are done.

    Rows beside the widest gaps come first, so a search cut short has covered the whole front.
    """
    marks = archive.marks
    level = int(marks.min(initial=levels))
    rows = np.flatnonzero(marks == level)[: None if level < levels else 0]
    if len(rows) > count:
        urgency = rng.random(len(rows))
        if archive.objectives == 2:
            costs, last = archive.costs, len(archive) - 1
            around = costs.take(np.minimum(rows + 1, last), 0) - costs.take(np.maximum(rows - 1, 0), 0)
            urgency = (1 + urgency) * np.abs(around[:, 0] * around[:, 1])
            urgency[(rows == 0) | (rows == last)] = np.inf
        rows = rows[urgency >= np.partition(urgency, -count)[-count]][:count]
    return rows, level


def newcomers(
    run: Run, neighbourhood: Neighbourhood, archive: Archive, parents: Batch, level: int, spread: Spread
) -> list[Batch]:
    """The parents' neighbours that would enter the archive, built and evaluated."""

    def listed(start: int) -> tuple[Array, Array]:
        part = slice(start, start + neighbourhood.batch)
        if run.halt[0] and start:
            return parents.costs[:0], np.empty((0, 1), np.int32)
        costs, moves = neighbourhood.neighbours(
            parents.solutions[part], parents.costs[part], level, archive.front
        )
        costs = np.ascontiguousarray(costs, np.float64)
        if costs.shape != (len(moves), archive.objectives) or np.ndim(moves) != 2:
            raise InputError(f"{run.problem.name}: neighbours must return a row of costs and a move for each")
        rows = archive.uncovered(costs)
        moves = moves[rows].astype(np.int32, copy=False)
        moves[:, 0] += start
        return costs[rows], moves

    parts = [part for part in spread(listed, range(0, len(parents), neighbourhood.batch)) if len(part[0])]
    if not parts:
        return []
    costs, moves = map(np.concatenate, zip(*parts, strict=True))
    rows = nondominated(costs)
    rows = rows[:: len(rows) * parents.solutions.shape[1] // CELLS_A_STEP + 1]
    built = run.problem.encoding.checked(neighbourhood.apply(parents.solutions, moves[rows]))
    # Sums of whole numbers are exact. Others drift, and a drifted copy could pass for new.
    if (costs[rows] == np.rint(costs[rows])).all():
        return [Batch(built, costs[rows])]
    return [run.evaluate(built, trusted=True)]
