"""A solution as kernels change it: each group's members and values, with a way back.

A changed group is written afresh at the top of a pool, so undoing a move only restores where it starts.
"""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Evaluator, Index, call_evaluate, call_violation, helper, inline

START, SIZE, LOAD, OLD_START, OLD_SIZE, OLD_LOAD = range(6)
GROUP, POSITION, BULK = range(3)
TOP, TOUCHED, VIOLATED, ORDERED, OPTIONAL = range(5)
FULL = 2**20
"""The LOAD of a full group: the sum of its members' BULK, where that is known."""
MOST_REMOVED = 128
RULED_OUT = 1e9
"""The violation that stands for an infinite cost, which no difference could be taken of."""


class Layout(NamedTuple):
    pool: Array  # int32
    spans: Array  # [group, 6]; OLD_SIZE is -1 unless the move under way has touched the group
    where: Array  # [item, 3]; GROUP is -1 for an item in none
    values: Array  # [group, objective + 1]: the costs, then the violation
    old_values: Array
    touched: Array
    counts: Array


def new_layout(items: int, groups: int, objectives: int, ordered: bool, optional: bool) -> Layout:
    """With every group empty. The pool has room for the longest move, and is seldom used that far."""
    spans, values = np.zeros((groups, 6), np.int64), np.zeros((groups, objectives + 1))
    spans[:, OLD_SIZE] = -1
    return Layout(
        np.empty((2 * MOST_REMOVED + 16) * (items + 8), np.int32), spans, np.full((items, 3), -1, np.int64),
        values, values.copy(), np.zeros(groups, np.int64), np.array([0, 0, 0, ordered, optional], np.int64),
    )  # fmt: skip


@inline
def member(layout: Layout, group: Index, position: Index) -> int:
    """The item there; beyond either end, the number of items."""
    if 0 <= position < layout.spans[group, SIZE]:
        return int(layout.pool[np.uint64(layout.spans[group, START] + position)])
    return len(layout.where)


@inline
def put(layout: Layout, end: int, item: Index) -> int:
    """Add to the draft, a list of members from the pool's top to `end`. Returns its new end."""
    layout.pool[end] = item
    return end + 1


@inline
def put_range(layout: Layout, end: int, group: Index, first: Index, last: Index) -> int:
    start = layout.spans[group, START] + first
    for at in range(last - first):  # Unsigned indices need no test for wrap-around.
        layout.pool[np.uint64(end + at)] = layout.pool[np.uint64(start + at)]
    return end + last - first


@inline
def draft(layout: Layout, group: Index, first: Index, last: Index, item: Index) -> int:
    """Draft the group with `item`, or with nothing for -1, in place of its members `first:last`."""
    end = put_range(layout, layout.counts[TOP], group, 0, first)
    if item >= 0:
        end = put(layout, end, item)
    end = put_range(layout, end, group, last, layout.spans[group, SIZE])
    if not layout.counts[ORDERED]:
        _sort(layout.pool, layout.counts[TOP], end)
    return end


@helper
def _sort(pool: Array, start: int, end: int) -> None:
    """A set is kept in order, so that a sum of reals over it never varies. Few items are out of place."""
    for at in range(start + 1, end):
        item = pool[at]
        while at > start and pool[at - 1] > item:
            pool[at] = pool[at - 1]
            at -= 1
        pool[at] = item


@helper
def _locate(pool: Array, where: Array, span: Array, group: Index, present: bool) -> None:
    load = 0
    for position in range(span[SIZE]):
        item = np.uint64(pool[np.uint64(span[START] + position)])
        if present:
            where[item, GROUP], where[item, POSITION] = group, position
            load += where[item, BULK]
        elif where[item, GROUP] == group:
            where[item, GROUP] = -1
    span[LOAD] = load


@helper
def adopt(layout: Layout, group: Index, end: int) -> None:
    """Make the draft this group's members. Its values are stale until `revalue`."""
    span, counts = layout.spans[group], layout.counts
    if span[OLD_SIZE] < 0:
        span[OLD_START], span[OLD_SIZE], span[OLD_LOAD] = span[START], span[SIZE], span[LOAD]
        for k in range(layout.values.shape[1]):
            layout.old_values[group, k] = layout.values[group, k]
        layout.touched[counts[TOUCHED]] = group
        counts[TOUCHED] += 1
    _locate(layout.pool, layout.where, span, group, False)
    span[START], span[SIZE], counts[TOP] = counts[TOP], end - counts[TOP], end
    _locate(layout.pool, layout.where, span, group, True)


@inline
def set_values(layout: Layout, group: Index, costs: Array, violation: float) -> None:
    ruled_out = len(costs) > 0 and costs[0] == np.inf
    for k in range(len(costs)):
        layout.values[group, k] = 0.0 if ruled_out else costs[k]
    layout.counts[VIOLATED] += int(violation > 0) - int(layout.values[group, -1] > 0)
    layout.values[group, -1] = violation + RULED_OUT * ruled_out


@helper
def revalue(layout: Layout, evaluator: Evaluator) -> bool:
    """Evaluate the touched groups. False if a call failed."""
    for group in layout.touched[: layout.counts[TOUCHED]]:
        start = layout.spans[group, START]
        members = layout.pool[start : start + layout.spans[group, SIZE]]
        if not (call_evaluate(evaluator, members, group) and call_violation(evaluator, members, group)):
            return False
        set_values(layout, group, evaluator.costs, evaluator.violation[0])
    return True


@helper
def settle(layout: Layout, keep: bool) -> None:
    """End a move: keep it, or undo it."""
    pool, spans, counts = layout.pool, layout.spans, layout.counts
    touched = layout.touched[: counts[TOUCHED]]
    for group in touched:
        span, old = spans[group], layout.old_values[group]
        if not keep:
            _locate(pool, layout.where, span, group, False)
            span[START], span[SIZE] = span[OLD_START], span[OLD_SIZE]
            _locate(pool, layout.where, span, group, True)
            set_values(layout, group, old[:-1], old[-1])
        span[OLD_SIZE] = -1
    counts[TOUCHED] = 0
    if counts[TOP] > 8 * (len(layout.where) + 8):
        end = counts[TOP]
        for group in range(len(spans)):
            start = end - counts[TOP]
            end = put_range(layout, end, group, 0, spans[group, SIZE])
            spans[group, START] = start
        for at in range(end - counts[TOP]):
            pool[at] = pool[counts[TOP] + at]
        counts[TOP] = end - counts[TOP]


@helper
def read_row(layout: Layout, row: Array) -> None:
    """Stand at a solution, with every group touched. A row of bars alone leaves all items out."""
    group, end = 0, layout.counts[TOP]
    for item in row:
        if item < len(layout.where):
            end = put(layout, end, item)
        else:
            if not layout.counts[ORDERED]:
                _sort(layout.pool, layout.counts[TOP], end)
            adopt(layout, group, end)
            group += 1


@helper
def write_row(layout: Layout, row: Array) -> None:
    items, at = len(layout.where), 0
    for group in range(len(layout.spans)):
        for position in range(layout.spans[group, SIZE] + 1):
            row[at] = member(layout, group, position)
            at += 1
    for item in range(items if at < len(row) else 0):
        if layout.where[item, GROUP] < 0:
            row[at] = item
            at += 1
