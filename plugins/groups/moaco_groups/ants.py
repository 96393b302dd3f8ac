"""How ants split items among groups.

An ant picks an item to start with and a group for it, and goes on from neighbour to neighbour until it
chooses to stop. It passes over a step that would add to a group's violation.
"""

import numpy as np

from moaco_core import Array, Graph, Run
from moaco_core.kernels import Ants, Evaluator, call_violation, choice_row, choose, helper, kernel, shuffle
from moaco_groups.layout import GROUP, OPTIONAL, SIZE, TOP, Layout, adopt, draft, read_row, settle, write_row

# An item's components: these, then one for each neighbour that may follow it, then one for each group.
STARTS, STOPS, LEFT_OUT, FOLLOWERS = range(4)
COLUMNS = 64
"""More groups than this share their components, so that trails stay linear in the items."""
OPENERS, TRIES = 32, 16


class GroupGraph(Graph):
    def __init__(self, run: Run, empty: Layout, neighbours: Array, near: bool) -> None:
        self.run, self.empty, self.neighbours = run, empty, np.ascontiguousarray(neighbours)
        (self.steps, listed), self.groups = neighbours.shape, len(empty.spans)
        self.width = FOLLOWERS + listed + min(self.groups, COLUMNS)
        self.size, self.options = self.steps * self.width, max(listed / 2 if listed else self.groups, 2)
        if near and listed:
            appeal = np.ones((self.steps, self.width), np.float32)
            appeal[:, FOLLOWERS : FOLLOWERS + listed], appeal[:, STOPS] = (
                1 / np.arange(1, listed + 1),
                1 / listed,
            )
            self.heuristic = appeal.reshape(1, -1)

    def construct(self, ants: Ants) -> Array:
        solutions = np.empty((len(ants.rows), self.steps + self.groups), np.int32)
        layout = Layout(np.empty_like(self.empty.pool), *(array.copy() for array in self.empty[1:]))
        scratch = np.empty(self.steps, np.int32), np.empty(max(self.width, self.groups + 1, OPENERS))
        with self.run.caller.evaluator(self.steps) as evaluator:
            _build(ants, layout, evaluator, self.neighbours, *scratch, solutions)
        return solutions

    def components(self, solutions: Array) -> Array:
        items, listed = self.neighbours.shape
        present = solutions < items
        item, group = (array[present].reshape(-1, items) for array in (solutions, (~present).cumsum(axis=1)))
        placed = group < self.groups
        columns = [np.where(placed, FOLLOWERS + listed + group % COLUMNS, LEFT_OUT)]
        if listed:
            following = np.roll(solutions, -1, axis=1)[present].reshape(-1, items)
            matches = (self.neighbours[item] == following[..., None]) & placed[..., None]
            linked = matches.any(axis=2)
            columns.append(np.where(linked, FOLLOWERS + matches.argmax(axis=2), np.where(placed, STOPS, -1)))
            columns.append(np.where(np.roll(linked, 1, axis=1), -1, STARTS))
        return np.hstack([np.where(c < 0, -1, item * self.width + c) for c in columns]).astype(np.int32)


@helper
def _append(layout: Layout, evaluator: Evaluator, item: int, group: int, forced: bool) -> bool:
    """False if it would add to the group's violation. After a failed call, no more are made."""
    size = layout.spans[group, SIZE]
    end = draft(layout, group, size, size, item)
    members = layout.pool[layout.counts[TOP] : end]
    valued = not evaluator.status[0] and call_violation(evaluator, members, group)
    if valued and evaluator.violation[0] > layout.values[group, -1] and not forced:
        return False
    adopt(layout, group, end)
    settle(layout, True)
    layout.values[group, -1] = evaluator.violation[0]
    return True


@helper
def _place(
    layout: Layout,
    evaluator: Evaluator,
    item: int,
    own: Array,
    first: int,
    appeal: Array,
    q0: float,
    stream: Array,
) -> None:
    """Give the item a group, or none. `own` is its components' appeal, with the groups' from `first`."""
    groups = len(layout.spans)
    for group in range(groups):
        appeal[group] = own[first + group % COLUMNS]
    appeal[groups] = own[LEFT_OUT] * layout.counts[OPTIONAL]
    for left in range(min(groups, TRIES) - 1, -1, -1):
        group = max(choose(appeal, groups + 1, q0, stream), 0)
        if group == groups or _append(
            layout, evaluator, item, group, not left and not layout.counts[OPTIONAL]
        ):
            return
        appeal[group] = 0


@kernel
def _build(
    ants: Ants,
    layout: Layout,
    evaluator: Evaluator,
    neighbours: Array,
    order: Array,
    appeal: Array,
    solutions: Array,
) -> None:
    items, listed = neighbours.shape
    width, is_open = ants.choice.shape[1] // items, np.empty(items, np.bool_)
    for ant in range(len(solutions)):
        stream, row = ants.streams[ant : ant + 1], solutions[ant]
        for at in range(len(row)):
            row[at] = items
        read_row(layout, row[: len(layout.spans)])
        settle(layout, True)
        for group in range(len(layout.spans)):
            layout.values[group, -1] = 0
        for item in range(items):
            order[item], is_open[item] = item, True
        shuffle(stream, order)
        for first in range(items):
            while is_open[order[first]]:
                choice, count = (
                    ants.choice[choice_row(ants, ant)],
                    min(OPENERS if listed else 1, items - first),
                )
                for at in range(count):
                    appeal[at] = choice[order[first + at] * width + STARTS] * is_open[order[first + at]]
                item = order[first + max(choose(appeal, count, ants.q0, stream), 0)]
                is_open[item] = False
                _place(
                    layout,
                    evaluator,
                    item,
                    choice[item * width :],
                    FOLLOWERS + listed,
                    appeal,
                    ants.q0,
                    stream,
                )
                while listed and layout.where[item, GROUP] >= 0:
                    choice, group = ants.choice[choice_row(ants, ant)], layout.where[item, GROUP]
                    own, column = choice[item * width :], FOLLOWERS + listed + group % COLUMNS
                    for at, other in enumerate(neighbours[item]):  # A follower joins the group too.
                        appeal[at] = own[FOLLOWERS + at] * choice[other * width + column] * is_open[other]
                    appeal[listed] = own[STOPS] * own[column]
                    pick = choose(appeal, listed + 1, ants.q0, stream)
                    if not 0 <= pick < listed or not _append(
                        layout, evaluator, neighbours[item, pick], group, False
                    ):
                        break
                    item = neighbours[item, pick]
                    is_open[item] = False
        write_row(layout, row)
