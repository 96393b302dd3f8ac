"""The places where an item might go, each with a key by which the most promising is tried first."""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Index, below, helper, inline
from moaco_groups.layout import BULK, GROUP, LOAD, ORDERED, POSITION, SIZE, TOUCHED, Layout, member
from moaco_groups.nearness import LISTED, detour
from moaco_groups.scoring import fuller, term
from moaco_groups.survey import Survey

FEW_GROUPS = 24
"""Up to so many groups are all tried. Of more, as many kinds are searched for an empty one."""
STRANGERS = 3
"""Groups drawn at random, whose ends are tried: a route may pass an item far from its own."""


class Places(NamedTuple):
    spots: Array  # [place, 2]: a group, and a position in it
    keys: Array
    seen: Array  # for the place after each item, then each group's front: the last turn that listed it
    tries: Array  # [group]: its places tried in this turn
    turn: Array  # [1]


def new_places(items: int, groups: int) -> Places:
    room = min(items + groups, 8 * LISTED + 8 * FEW_GROUPS + 512)
    seen, tries = np.zeros(items + groups, np.int64), np.zeros(groups, np.int64)
    return Places(np.zeros((room, 2), np.int64), np.zeros(room), seen, tries, np.zeros(1, np.int64))


@inline
def _add(layout: Layout, places: Places, count: int, group: Index, position: Index) -> int:
    name = member(layout, group, position - 1) if position else len(layout.where) + group
    if places.seen[name] == places.turn[0]:
        return count
    places.seen[name], places.tries[group] = places.turn[0], 0
    places.spots[count, GROUP], places.spots[count, POSITION] = group, position
    return count + 1


@inline
def _add_ends(layout: Layout, places: Places, count: int, group: Index) -> int:
    count = _add(layout, places, count, group, 0)
    return _add(layout, places, count, group, layout.spans[group, SIZE] * layout.counts[ORDERED])


@helper
def empty_group(layout: Layout, alike: Array, stream: Array) -> int:
    """One of these, or -1 if a short search finds none."""
    at = below(stream, len(alike))
    for _ in range(min(len(alike), 64)):
        if not layout.spans[alike[at], SIZE]:
            return int(alike[at])
        at = at + 1 if at + 1 < len(alike) else 0
    return -1


@helper
def list_places(layout: Layout, survey: Survey, places: Places, item: int, wanted: int, stream: Array) -> int:
    """Beside the nearest items, at the ends of some groups, and in an empty group of each kind."""
    where, neighbours, ordered = layout.where, survey.near.neighbours[item], layout.counts[ORDERED]
    groups, kinds, count = len(layout.spans), len(survey.kinds) - 1, 0
    places.turn[0] += 1
    if not ordered and groups <= FEW_GROUPS:
        first = below(stream, groups)
        for group in range(first, first + groups):
            count = _add(layout, places, count, group - groups * (group >= groups), 0)
        return count
    for group in layout.touched[: layout.counts[TOUCHED]]:
        count = _add_ends(layout, places, count, group)
    wanted *= 1 if survey.near.known else 3
    for rank in range(len(neighbours)):
        other = neighbours[rank] if survey.near.known or len(where) <= wanted else below(stream, len(where))
        group, position = where[other, GROUP], where[other, POSITION]
        if group >= 0:
            if places.seen[len(where) + group] != places.turn[0]:
                count = _add_ends(layout, places, count, group)
            if ordered:
                count = _add(
                    layout, places, _add(layout, places, count, group, position), group, position + 1
                )
            wanted -= 1
            if not wanted:
                break
    for _ in range(STRANGERS):
        group = where[below(stream, len(where)), GROUP]
        if group >= 0:
            count = _add_ends(layout, places, count, group)
    first = below(stream, kinds)
    for turn in range(first, first + min(kinds, FEW_GROUPS)):
        kind = turn % kinds
        group = empty_group(layout, survey.alike[survey.kinds[kind] : survey.kinds[kind + 1]], stream)
        if group >= 0:
            count = _add(layout, places, count, group, 0)
    return count or _add_ends(layout, places, count, below(stream, groups))


@inline
def added_cost(survey: Survey, group: Index, before: Index, item: Index, after: Index, k: int) -> float:
    links, tariff = survey.links, np.uint64(survey.tariffs[np.uint64(group)])
    a, b, c = np.uint64(before), np.uint64(item), np.uint64(after)
    return links[tariff, a, b, k] + links[tariff, b, c, k] - links[tariff, a, c, k]


@helper
def set_keys(
    layout: Layout,
    survey: Survey,
    places: Places,
    count: int,
    item: int,
    terms: Array,
    penalty: float,
    packing: float,
) -> None:
    """With links, a key is the least that the place can add to the score. Otherwise it is the detour."""
    for place in range(count):
        group, position = np.uint64(places.spots[place, GROUP]), places.spots[place, POSITION]
        before, after = member(layout, group, position - 1), member(layout, group, position)
        key = survey.tie_break * detour(survey.near, before, item, after) if survey.tie_break else 0.0
        if len(survey.links):
            key -= penalty * layout.values[group, len(terms)]
            if packing:
                load = layout.spans[group, LOAD]
                key -= packing * fuller(load + layout.where[item, BULK], load)
            for k in range(len(terms)):
                cost = layout.values[group, k]
                added = added_cost(survey, group, before, item, after, k)
                key += term(terms, k, cost + added) - term(terms, k, cost)
        places.keys[place] = key
