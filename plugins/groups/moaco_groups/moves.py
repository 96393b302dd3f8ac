"""The small moves, each of an item and a target: another item, a group, or no group."""

from moaco_core.kernels import Index, helper, inline
from moaco_groups.layout import (
    GROUP,
    OPTIONAL,
    ORDERED,
    POSITION,
    SIZE,
    TOP,
    Layout,
    adopt,
    draft,
    member,
    put,
    put_range,
)

AFTER, SWAP, BEFORE, JOIN = range(4)
"""JOIN reverses a stretch or exchanges two tails, so that the two meet. Sets have only AFTER and SWAP."""


@helper
def replace(layout: Layout, group: Index, first: Index, last: Index, item: Index) -> None:
    """Put `item`, or nothing for -1, in place of the members `first:last`. The group -1 holds no list."""
    if group >= 0:
        adopt(layout, group, draft(layout, group, first, last, item))


@helper
def take_out(layout: Layout, item: Index) -> None:
    position = layout.where[item, POSITION]
    replace(layout, layout.where[item, GROUP], position, position + 1, -1)


@inline
def _reverse(layout: Layout, group: int, first: int, last: int) -> None:
    end = put_range(layout, layout.counts[TOP], group, 0, first)
    for position in range(last - 1, first - 1, -1):
        end = put(layout, end, member(layout, group, position))
    adopt(layout, group, put_range(layout, end, group, last, layout.spans[group, SIZE]))


@helper
def _exchange_tails(layout: Layout, one: int, cut: int, other: int, other_cut: int) -> None:
    middle = put_range(layout, layout.counts[TOP], one, 0, cut)
    middle = put_range(layout, middle, other, other_cut, layout.spans[other, SIZE])
    end = put_range(layout, middle, other, 0, other_cut)
    end = put_range(layout, end, one, cut, layout.spans[one, SIZE])
    adopt(layout, one, middle)
    adopt(layout, other, end)


@inline
def _move_to_group(layout: Layout, kind: int, item: int, group: int) -> bool:
    """The item goes to the group's front, or its group, whole or from the item on, swaps with that one."""
    own = layout.where[item, GROUP]
    if group == len(layout.spans):
        if kind != AFTER or own < 0 or not layout.counts[OPTIONAL]:
            return False
        take_out(layout, item)
    elif kind == AFTER and group != own:
        take_out(layout, item)
        replace(layout, group, 0, 0, item)
    elif kind != BEFORE and group != own and own >= 0:
        cut = layout.where[item, POSITION] * (kind == JOIN)
        _exchange_tails(layout, own, cut, group, 0)
    else:
        return False
    return True


@helper
def make_move(layout: Layout, kind: int, item: int, target: int) -> bool:
    """Targets count the items, then the groups, then no group. False if there is no such move."""
    where = layout.where
    if target >= len(where):
        return _move_to_group(layout, kind, item, target - len(where))
    own, at = where[item, GROUP], where[item, POSITION]
    group, position = where[target, GROUP], where[target, POSITION]
    if item == target or (own == group and (own < 0 or not layout.counts[ORDERED])):
        return False
    if kind == SWAP:
        replace(layout, own, at, at + 1, target)
        replace(layout, group, position, position + 1, item)
    elif group < 0 or (kind == JOIN and own < 0):
        return False
    elif kind != JOIN:
        take_out(layout, item)
        position = where[target, POSITION] + (kind == AFTER)
        replace(layout, group, position, position, item)
    elif own == group:
        _reverse(layout, own, min(at, position) + (at < position), max(at, position) + (at < position))
    else:
        _exchange_tails(layout, own, at + 1, group, position)
    return True
