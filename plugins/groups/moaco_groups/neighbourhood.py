"""A solution's neighbours for Pareto local search. Each takes calls for the groups that it changes."""

import numpy as np

from moaco_core import Array, Run
from moaco_core.kernels import Evaluator, Front, covered, kernel
from moaco_groups.encoding import Groups
from moaco_groups.layout import VIOLATED, Layout, read_row, revalue, settle
from moaco_groups.moves import make_move
from moaco_groups.scoring import combine

ITEMS_A_LEVEL = 16
TARGETS = 24
"""An item's moves are with so many of its neighbours, and to so many empty groups, at most."""


class SmallMoves:
    """A level holds the moves of some of the items."""

    batch = 1

    def __init__(self, run: Run, encoding: Groups, peaks: Array) -> None:
        self.run, self.encoding, self.peaks, self.survey = run, encoding, peaks, encoding.survey(run)
        self.levels = -(-encoding.items // ITEMS_A_LEVEL)

    def neighbours(self, solutions: Array, costs: Array, level: int, front: Front) -> tuple[Array, Array]:
        encoding, run, found = self.encoding, self.run, []
        for row, solution in enumerate(np.array(solutions, np.int32)):
            moves = self._moves(solution, np.arange(level, encoding.items, self.levels))
            points, layout = np.full((len(moves), run.objectives), np.nan), encoding.layout(run.objectives)
            with run.caller.evaluator(encoding.items) as evaluator:
                _try_moves(layout, evaluator, solution, moves, self.peaks, front, points, run.halt)
            new = ~np.isnan(points[:, 0])
            found.append((points[new], np.insert(moves[new], 0, row, axis=1).astype(np.int32)))
        return np.concatenate([each[0] for each in found]), np.concatenate([each[1] for each in found])

    def apply(self, solutions: Array, moves: Array) -> Array:
        return self.encoding.moved(solutions[moves[:, 0]], moves[:, 1:])[0]

    def _moves(self, solution: Array, items: Array) -> Array:
        encoding, survey = self.encoding, self.survey
        sizes, groups = encoding.sizes(solution), survey.alike
        empty = np.flatnonzero(sizes[groups] == 0)
        one_a_kind = empty[np.unique(np.searchsorted(survey.kinds, empty, "right"), return_index=True)[1]]
        places = [*np.flatnonzero(sizes)[: 4 * TARGETS], *groups[one_a_kind[:TARGETS]], encoding.groups]
        others = survey.near.neighbours[items, : TARGETS if survey.near.known else None]
        targets = np.hstack([others, np.tile(encoding.items + np.array(places), (len(items), 1))])
        columns = np.broadcast_arrays(np.arange(encoding.kinds)[:, None, None], items[:, None], targets)
        return np.stack(columns, axis=-1).reshape(-1, 3)


@kernel
def _try_moves(
    layout: Layout, evaluator: Evaluator, solution: Array, moves: Array,
    peaks: Array, front: Front, points: Array, halt: Array,
) -> None:  # fmt: skip
    """Leave nan as the first cost of a move that is void, infeasible or covered."""
    read_row(layout, solution)
    if not revalue(layout, evaluator):
        return
    settle(layout, True)
    for at in range(len(moves)):
        if make_move(layout, moves[at, 0], moves[at, 1], moves[at, 2]):
            if halt[0] or not revalue(layout, evaluator):
                return
            if not layout.counts[VIOLATED]:
                combine(peaks, layout.values, points[at])
                if covered(front, points[at]):
                    points[at, 0] = np.nan
            settle(layout, False)
