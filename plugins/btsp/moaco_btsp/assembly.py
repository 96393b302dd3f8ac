"""Edge assembly crossover (Nagata & Kobayashi 2013).

A child is its first parent with one AB-cycle's edges swapped for the second parent's. That leaves
subtours, which the cheapest exchanges of two edges join. Only the changed edges are ever touched.
"""

from typing import NamedTuple

import numpy as np

from moaco_btsp.ring import Costs, cost
from moaco_core import Array
from moaco_core.kernels import Index, helper

SMALL, NEAREST = 20, 4
"""A subtour of more cities has a cheap join among so few neighbours of each."""


class Child(NamedTuple):
    """The cuts divide the parent's order into segments; segment s follows cut s."""

    links: Array  # [city, side]: its neighbours; in the parent, side 1 leads onwards
    lengths: Array  # [city, side]
    order: Array  # the parent's, twice over
    changes: Array  # [change, 3]: a city, a side, and the neighbour that it had or, once undone, got
    former: Array  # [change]: the length that it had
    notes: Array  # the rows below


PLACE, CUTS, SEGMENTS, SUBTOURS, SIZES, INSIDE, MEMBERS = range(7)
"""Each city's place; the cuts in rising order, and the first again a lap later; the segment that a city
ends; each segment's subtour; each subtour's size; whether a city is in the one being joined; those cities."""


def new_child(size: int) -> Child:
    links, order, changes, notes = (
        np.zeros(shape, np.int32) for shape in ((size, 2), 2 * size, (6 * size, 3), (7, size + 1))
    )
    return Child(links, np.zeros((size, 2)), order, changes, np.zeros(6 * size), notes)


@helper
def adopt(child: Child, costs: Costs, tour: Array) -> float:
    """Take on a parent. Returns its length."""
    links, lengths, order, size = child.links, child.lengths, child.order, len(tour)
    behind, total = np.uint32(tour[-1]), 0.0
    for at in range(size):
        city = np.uint32(tour[at])
        order[at] = order[at + size] = links[behind, 1] = city
        links[city, 0], child.notes[PLACE, city] = behind, at
        lengths[behind, 1] = lengths[city, 0] = cost(costs, behind, city)
        behind, total = city, total + lengths[city, 0]
    return total


@helper
def _link(child: Child, costs: Costs, change: int, city: Index, side: int, other: Index) -> float:
    """Give a city another neighbour. Returns the gain, which the edge's two ends share."""
    changes, tail, head = (
        child.changes,
        np.uint32(city if side else other),
        np.uint32(other if side else city),
    )
    changes[change, 0], changes[change, 1], changes[change, 2] = city, side, child.links[city, side]
    child.former[change] = child.lengths[city, side]
    child.links[city, side], child.lengths[city, side] = other, cost(costs, tail, head)
    return (child.former[change] - child.lengths[city, side]) / 2


@helper
def _toggle(links: Array, changes: Array, change: int) -> None:
    city, side = changes[change, 0], changes[change, 1]
    links[city, side], changes[change, 2] = changes[change, 2], links[city, side]


@helper
def undo(child: Child, count: int) -> None:
    for change in range(count - 1, -1, -1):
        _toggle(child.links, child.changes, change)
        child.lengths[child.changes[change, 0], child.changes[change, 1]] = child.former[change]


@helper
def realise(links: Array, changes: Array, count: int, tour: Array) -> None:
    """Write the tour that undone changes would give."""
    for change in range(count):
        _toggle(links, changes, change)
    behind, city = links[0, 0], np.int32(0)
    for at in range(len(tour)):
        tour[at] = city
        behind, city = city, links[city, 0] ^ links[city, 1] ^ behind
    for change in range(count - 1, -1, -1):
        _toggle(links, changes, change)


@helper
def _find_subtours(links: Array, order: Array, notes: Array, count: int) -> int:
    """Give each of `count` segments its subtour. Returns how many there are."""
    cuts, segments, subtours, found = notes[CUTS], notes[SEGMENTS], notes[SUBTOURS], 0
    for segment in range(count):
        segments[order[cuts[segment] + 1]] = segments[order[cuts[segment + 1]]] = segment
        subtours[segment] = -1
    for first in range(count):
        segment, city, size = first, order[cuts[first] + 1], 0
        behind = links[city, 0]
        while subtours[segment] < 0:
            low, high = cuts[segment] + 1, cuts[segment + 1]
            subtours[segment], size = found, size + high - low + 1
            if low < high:
                forward = city == order[low]
                city, behind = order[high if forward else low], order[high - 1 if forward else low + 1]
            city, behind = links[city, 1 if links[city, 0] == behind else 0], city
            segment = segments[city]
        notes[SIZES, found] = size
        found += size > 0
    return found


@helper
def _cheapest_join(child: Child, costs: Costs, size: int) -> tuple[Index, int, Index, int]:
    """A member of the subtour and the side to cut there, then the same for a city outside."""
    links, lengths, near, notes = child.links, child.lengths, costs.near, child.notes
    width = NEAREST if size > SMALL and near.shape[1] > NEAREST else near.shape[1]
    most, best = -np.inf, (near[0, 0], 0, near[0, 0], 0)
    for at in range(size):
        a = np.uint32(notes[MEMBERS, at])
        # The parent's next city is the last resort: for some member it is outside.
        for k in range(width + (most == -np.inf)):
            c = near[a, k] if k < width else np.uint32(child.order[notes[PLACE, a] + 1])
            if notes[INSIDE, c]:
                continue
            added = costs.near_costs[a, k] if k < width else cost(costs, a, c)
            for sides in range(4 if costs.symmetric else 1):
                own, other = 1 - (sides >> 1), sides & 1
                b, d = np.uint32(links[a, own]), np.uint32(links[c, other])
                gain = lengths[a, own] + lengths[c, other] - added
                if gain - costs.near_costs[d, 0] > most:
                    gain -= cost(costs, d, b)
                    if gain > most:
                        most, best = gain, (a, own, c, other)
    return best


@helper
def _gather_smallest(order: Array, notes: Array, count: int, found: int) -> tuple[int, int]:
    """Note the smallest subtour's cities. Returns its number and size."""
    smallest, size = 0, 0
    for subtour in range(found):
        smallest = subtour if notes[SIZES, subtour] < notes[SIZES, smallest] else smallest
    for segment in range(count):
        if notes[SUBTOURS, segment] == smallest:
            for at in range(notes[CUTS, segment] + 1, notes[CUTS, segment + 1] + 1):
                city = np.uint32(order[np.uint64(at)])
                notes[MEMBERS, np.uint64(size)], notes[INSIDE, city], size = city, 1, size + 1
    return smallest, size


@helper
def _merge(notes: Array, count: int, smallest: int, place: int) -> None:
    """Count the smallest subtour as part of the one that holds a place."""
    subtours, sizes = notes[SUBTOURS], notes[SIZES]
    for at in range(sizes[smallest]):
        notes[INSIDE, np.uint32(notes[MEMBERS, at])] = 0
    target = subtours[count - 1]
    for segment in range(count):
        target = subtours[segment] if notes[CUTS, segment] < place else target
    for segment in range(count):
        subtours[segment] = target if subtours[segment] == smallest else subtours[segment]
    sizes[target], sizes[smallest] = sizes[target] + sizes[smallest], len(sizes)


@helper
def assemble(child: Child, costs: Costs, cycle: Array) -> tuple[float, int]:
    """Swap a cycle's edges, and join the subtours. Returns the gain, and how many changes it made."""
    links, order, notes = child.links, child.order, child.notes
    place, cuts, gain, count, changes = notes[PLACE], notes[CUTS], 0.0, len(cycle) >> 1, len(cycle)
    for at in range(0, changes, 2):
        a, b = cycle[at], cycle[at + 1]
        forward = 1 if order[place[a] + 1] == b else 0
        gain += _link(child, costs, at, np.uint32(a), forward, np.uint32(cycle[at - 1]))
        gain += _link(child, costs, at + 1, np.uint32(b), 1 - forward, np.uint32(cycle[at + 2 - changes]))
        cut, rank = place[a if forward else b], at >> 1
        while rank and cuts[rank - 1] > cut:
            cuts[rank], rank = cuts[rank - 1], rank - 1
        cuts[rank] = cut
    cuts[count] = cuts[0] + len(links)
    found = _find_subtours(links, order, notes, count)
    for _ in range(found - 1):
        smallest, size = _gather_smallest(order, notes, count, found)
        a, own, c, other = _cheapest_join(child, costs, size)
        b, d = np.uint32(links[a, own]), np.uint32(links[c, other])
        for city, side, new in (
            (b, 1 - own if links[b, 1 - own] == a else own, d),
            (d, 1 - other if links[d, 1 - other] == c else other, b),
            (a, own, c),
            (c, other, a),
        ):
            gain, changes = gain + _link(child, costs, changes, city, side, new), changes + 1
        _merge(notes, count, smallest, place[c])
    return gain, changes
