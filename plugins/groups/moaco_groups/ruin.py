"""Takes items out of a few groups around one item (Christiaens & Vanden Berghe 2020)."""

from moaco_core import Array
from moaco_core.kernels import below, helper, inline, shuffle, uniform
from moaco_groups.layout import (
    GROUP,
    MOST_REMOVED,
    OLD_SIZE,
    OPTIONAL,
    ORDERED,
    POSITION,
    SIZE,
    TOP,
    Layout,
    adopt,
    member,
    put,
)
from moaco_groups.nearness import Nearness

SPLIT, WHOLE = 0.5, 0.02
"""The chances that a string spares a stretch in its middle, and that the first group is emptied."""


@inline
def _around(near: Nearness, centre: int, rank: int, stream: Array) -> int:
    """The centre, then the items ever further from it."""
    if not rank:
        return centre
    return int(near.neighbours[centre, rank - 1]) if near.known else below(stream, len(near.neighbours))


@helper
def _cut(layout: Layout, item: int, length: int, pending: Array, stream: Array) -> None:
    """Move `length` members of the item's group to `pending`: a string, or from a set any with the item."""
    group, position = layout.where[item, GROUP], layout.where[item, POSITION]
    size, end, taken = layout.spans[group, SIZE], layout.counts[TOP], 0
    spared = 1 + below(stream, size - length) if 1 < length < size and uniform(stream) < SPLIT else 0
    lowest, highest = max(position - length - spared + 1, 0), min(position, size - length - spared)
    first = lowest + below(stream, highest - lowest + 1)
    gap = first + 1 + below(stream, length - 1)
    for at in range(size):
        if layout.counts[ORDERED]:
            goes = first <= at < first + length + spared and not gap <= at < gap + spared
        else:
            ahead = at < position
            goes = at == position or below(stream, size - at - ahead) < length - taken - ahead
        if goes:
            pending[taken] = member(layout, group, at)
            taken += 1
        else:
            end = put(layout, end, member(layout, group, at))
    adopt(layout, group, end)


@helper
def ruin(layout: Layout, near: Nearness, removed: float, string: int, pending: Array, stream: Array) -> int:
    """Put about `removed` items in `pending`, and some nearby from no group. Returns how many."""
    where, reach, count = layout.where, near.neighbours.shape[1] + 1, 0
    centre = below(stream, len(where))
    wanted = below(stream, int(removed) + 1) + 1 if layout.counts[OPTIONAL] else 0
    for rank in range(min(reach, 3 * wanted)):
        item = _around(near, centre, rank, stream)
        if count < wanted and where[item, GROUP] < 0 and not _holds(pending[:count], item):
            pending[count] = item
            count += 1
    own = where[centre, GROUP]
    longest = min(string, max(layout.spans[own, SIZE], 3)) if own >= 0 else string
    if near.known and not layout.counts[ORDERED] and uniform(stream) < 0.5:
        longest = 1  # The nearest items, and no others.
    strings = 1 + int(uniform(stream) * max(4 * removed / (1 + longest) - 1, 1))
    for turn in range(2 * reach):  # A group gives a second string only if too few groups are near.
        item = _around(near, centre, turn % reach, stream)
        group = where[item, GROUP]
        if group >= 0 and (layout.spans[group, OLD_SIZE] < 0 or turn >= reach or longest == 1):
            size = layout.spans[group, SIZE]
            length = size if not turn and uniform(stream) < WHOLE else 1 + below(stream, min(size, longest))
            length = min(length, MOST_REMOVED - count)
            _cut(layout, item, length, pending[count:], stream)
            count, strings = count + length, strings - 1
            if not strings or count == MOST_REMOVED:
                break
    return count


@inline
def _holds(items: Array, item: int) -> bool:
    held = False
    for each in items:
        held |= each == item
    return held


@helper
def arrange(pending: Array, urgency: Array, stream: Array) -> None:
    """At random, or first the bulkiest, the costliest or the cheapest, in the paper's shares."""
    shuffle(stream, pending)
    draw = below(stream, 11)
    keys, sign = urgency[int(draw >= 8)], -1 if draw == 10 else 1
    for at in range(1, len(pending) if draw >= 4 else 0):
        while at and sign * keys[pending[at - 1]] < sign * keys[pending[at]]:
            pending[at - 1], pending[at] = pending[at], pending[at - 1]
            at -= 1
