"""Puts an item back at the best of its places, with as few calls as it can."""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Evaluator, Index, call_evaluate, call_violation, helper, inline, uniform
from moaco_groups.layout import (
    BULK,
    GROUP,
    LOAD,
    POSITION,
    RULED_OUT,
    SIZE,
    TOP,
    Layout,
    draft,
    member,
    set_values,
)
from moaco_groups.moves import replace
from moaco_groups.places import Places, added_cost, list_places, set_keys
from moaco_groups.scoring import WEIGHT, fuller, score
from moaco_groups.survey import Survey

TIE = 1e-9
FAILED, LEFT_OUT = -2, -1


class Rule(NamedTuple):
    """How a place is chosen."""

    terms: Array
    penalty: Array  # [1]: the price of a unit of violation
    packing: float  # the reward for a fuller group
    neighbours: int
    blink: float  # the chance of passing a place over
    best: Array  # room for the values of the best place


@inline
def _next_place(places: Places, count: int, bound: float, depth: int) -> int:
    """Drop the places that cannot win, and move the one of least key to the end. Returns how many stay."""
    spots, keys, kept, least, lowest = places.spots, places.keys, 0, 0, np.inf
    for place in range(count):
        group, key, to = spots[place, GROUP], keys[place], np.uint64(kept)
        stays = (key < bound) & (places.tries[np.uint64(group)] < depth)
        spots[to, GROUP], spots[to, POSITION], keys[to] = group, spots[place, POSITION], key
        least, lowest = (kept, key) if stays & (key < lowest) else (least, lowest)
        kept += stays
    if kept:
        last = kept - 1
        keys[least] = keys[last]
        for column in range(2):
            spots[least, column], spots[last, column] = spots[last, column], spots[least, column]
    return kept


@helper
def insert(
    layout: Layout, survey: Survey, places: Places, rule: Rule, evaluator: Evaluator,
    item: Index, best: float, depth: int, stream: Array,
) -> int:  # fmt: skip
    """Try up to `depth` places in each group, for one that adds less than `best` to the score.

    Returns how many of its group's places came before the one taken, or LEFT_OUT or FAILED.
    """
    terms, penalty, costs, linked = rule.terms, rule.penalty[0], evaluator.costs, len(survey.links) > 0
    count = list_places(layout, survey, places, item, rule.neighbours, stream)
    sifts = linked or survey.tie_break > 0
    if sifts:
        set_keys(layout, survey, places, count, item, terms, penalty, rule.packing)
    rank, chosen, chosen_position, bulk = LEFT_OUT, 0, 0, layout.where[item, BULK]
    while count := _next_place(places, count, best - TIE if linked else np.inf, depth) if sifts else count:
        count -= 1
        group, position = places.spots[count, GROUP], places.spots[count, POSITION]
        spare = count > 0 and layout.spans[group, SIZE] > 0  # An empty group may be the only feasible place.
        if spare and uniform(stream) < rule.blink and (rank >= 0 or not places.tries[group]):
            continue
        places.tries[group] += 1
        members, now = (
            layout.pool[layout.counts[TOP] : draft(layout, group, position, position, item)],
            layout.values[group],
        )
        if linked:
            before, after = member(layout, group, position - 1), member(layout, group, position)
            for k in range(len(costs)):
                costs[k] = now[k] + added_cost(survey, group, before, item, after, k)
        elif not call_evaluate(evaluator, members, group):
            return FAILED
        change = penalty * RULED_OUT if costs[0] == np.inf else score(terms, costs)
        load = layout.spans[group, LOAD]
        change -= score(terms, now) + penalty * now[-1] + rule.packing * fuller(load + bulk, load)
        need, price = (
            (survey.needs[group, item], terms[0, WEIGHT] * survey.prices[group])
            if len(survey.needs)
            else (0.0, 0.0)
        )
        change += price * need
        if change < best - TIE:
            if not call_violation(evaluator, members, group):
                return FAILED
            change += penalty * evaluator.violation[0] - price * min(need, evaluator.violation[0])
            if change < best - TIE:
                best, rank, chosen, chosen_position = change, places.tries[group] - 1, group, position
                for k in range(len(costs)):
                    rule.best[k] = costs[k]
                rule.best[-1] = evaluator.violation[0]
    if rank == LEFT_OUT and best == np.inf:  # Only an overflow makes every place infinitely bad.
        rank, chosen, chosen_position = 0, places.spots[0, GROUP], places.spots[0, POSITION]
    if rank >= 0:
        replace(layout, chosen, chosen_position, chosen_position, item)
        set_values(layout, chosen, rule.best[:-1], rule.best[-1])
    return rank
