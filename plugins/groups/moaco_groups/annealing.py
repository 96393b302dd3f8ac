"""The compiled loop: ruin and recreate, then some small moves, each accepted as in simulated annealing."""

import math
from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Evaluator, Front, below, helper, inline, kernel, uniform
from moaco_groups.layout import (
    LOAD,
    OLD_LOAD,
    OPTIONAL,
    ORDERED,
    TOUCHED,
    VIOLATED,
    Layout,
    read_row,
    revalue,
    settle,
    write_row,
)
from moaco_groups.moves import make_move, replace
from moaco_groups.nearness import Nearness
from moaco_groups.places import Places, empty_group
from moaco_groups.recreate import FAILED, Rule, insert
from moaco_groups.ruin import arrange, ruin
from moaco_groups.scoring import SIGN, collect, fuller, score, set_levels
from moaco_groups.survey import Survey

HEAT, COOLING, SAMPLING, USED, PENALTY, LEAST_PENALTY, MOVES, FEASIBLE, RECORDED = range(9)
INTERVAL = 16
"""Moves between two changes of the penalty. The first of them tries every place, to learn how many pay."""
COVERED = 0.98
"""The other moves try so many places in a group as held this part of the best ones."""
FORCED, OPENING = 0.2, 0.05
"""The chances that some optional items go in at a loss, and that an item opens a group: the first in an area
or a group seldom pays."""


class Chain(NamedTuple):
    """All that one step of the search hands to the next."""

    solution: Array
    terms: Array
    controls: Array
    ranks: Array  # how often a group's first place was the best, its second, and so on
    steps: Array  # [move, objective]: the changes seen while SAMPLING
    stream: Array


class Settings(NamedTuple):
    removed: float
    string: int
    small_moves: int
    feasible: float
    rate: float


class Finds(NamedTuple):
    known: Front
    found: Front
    store: Array


@inline
def _depth(ranks: Array) -> int:
    left = ranks.sum() * COVERED
    for rank in range(len(ranks) - 1):
        left -= ranks[rank]
        if left < 0:
            return rank + 1
    return 1 << 30


@helper
def _adapt(chain: Chain, settings: Settings) -> None:
    """The penalty rises while too few moves end feasible."""
    controls = chain.controls
    penalty = controls[PENALTY] * math.exp(settings.rate * (settings.feasible - controls[FEASIBLE] / INTERVAL))
    controls[PENALTY] = min(max(penalty, controls[LEAST_PENALTY]), 1e15 * controls[LEAST_PENALTY])
    controls[FEASIBLE] = 0


@helper
def _record(layout: Layout, chain: Chain) -> None:
    steps = chain.steps[int(chain.controls[RECORDED]) % len(chain.steps)]
    chain.controls[RECORDED] += 1
    for k in range(len(steps)):
        total = largest = size = 0.0
        for group in layout.touched[: layout.counts[TOUCHED]]:
            change = layout.values[group, k] - layout.old_values[group, k]
            total, largest = total + change, max(largest, abs(change))
            size += abs(layout.values[group, k])
        step = largest if chain.terms[k, SIGN] else total
        steps[k] = step if abs(step) > 1e-10 * size else 0.0  # The rounding of a sum is no step.


@helper
def _judge(layout: Layout, chain: Chain, rule: Rule, finds: Finds) -> None:
    """Keep the move that has been made and valued, or undo it."""
    change = 0.0
    for group in layout.touched[: layout.counts[TOUCHED]]:
        new, old = layout.values[group], layout.old_values[group]
        change += score(chain.terms, new) - score(chain.terms, old) + rule.penalty[0] * (new[-1] - old[-1])
        change -= rule.packing * fuller(layout.spans[group, LOAD], layout.spans[group, OLD_LOAD])
    heat = 0.0 if chain.controls[SAMPLING] else chain.controls[HEAT]
    keep = change <= 0 or (change < 30 * heat and uniform(chain.stream) < math.exp(-change / heat))
    if keep or len(chain.terms) > 1:
        collect(layout, chain.terms[:, SIGN], finds.known, finds.found, finds.store, rule.best[:-1])
    settle(layout, keep)


@inline
def _small_move(layout: Layout, near: Nearness, stream: Array) -> bool:
    items, listed = len(layout.where), near.neighbours.shape[1]
    item, kind = below(stream, items), below(stream, 4 if layout.counts[ORDERED] else 2)
    if not listed or uniform(stream) < 0.1:
        leaves = layout.counts[OPTIONAL] and uniform(stream) < 0.5
        target = items + (len(layout.spans) if leaves else below(stream, len(layout.spans)))
    elif near.known:
        target = near.neighbours[item, int(uniform(stream) ** 2 * min(listed, 30))]
    else:
        target = below(stream, items)
    return make_move(layout, kind, item, target)


@helper
def _rebuild(
    layout: Layout, survey: Survey, places: Places, rule: Rule, evaluator: Evaluator,
    chain: Chain, pending: Array, depth: int,
) -> bool:  # fmt: skip
    """Insert the pending items. A `depth` of 0 tries every place, and notes which were best."""
    stream, forced = chain.stream, len(pending)
    if layout.counts[OPTIONAL]:
        forced = 1 + int(uniform(stream) ** 3 * forced) if uniform(stream) < FORCED else 0
    for at in range(len(pending)):
        bound = np.inf if at < forced else 0.0
        rank = insert(layout, survey, places, rule, evaluator, np.int64(pending[at]), bound, depth or 1 << 30, stream)
        if rank == FAILED:
            return False
        if rank >= 0 and not depth:
            chain.ranks[min(rank, len(chain.ranks) - 1)] += 1
    return revalue(layout, evaluator)


@kernel
def anneal(
    layout: Layout, survey: Survey, places: Places, rule: Rule, evaluator: Evaluator,
    chain: Chain, settings: Settings, finds: Finds, pending: Array, absent: Array, moves: int, halt: Array,
) -> None:  # fmt: skip
    """Make so many moves from the chain's solution; or from nothing, after inserting the `absent` items."""
    controls, stream, depth = chain.controls, chain.stream, _depth(chain.ranks)
    read_row(layout, chain.solution[: len(chain.solution) - len(absent)])
    if not revalue(layout, evaluator):
        return
    settle(layout, True)
    rule.penalty[0] = 1e6 * controls[PENALTY]  # A first solution should be feasible.
    for at in range(len(absent)):
        if at % (1 + len(layout.spans) // 256) == 0:
            set_levels(chain.terms, layout.values, controls[HEAT], controls[USED])
        if halt[0] or not _rebuild(layout, survey, places, rule, evaluator, chain, absent[at : at + 1], 1 << 30):
            return
        settle(layout, True)
    collect(layout, chain.terms[:, SIGN], finds.known, finds.found, finds.store, rule.best[:-1])
    for move in range(moves):
        due = int(controls[MOVES]) % INTERVAL == 0
        if due and controls[MOVES]:
            _adapt(chain, settings)
            depth = _depth(chain.ranks)
        if due or not move:
            set_levels(chain.terms, layout.values, controls[HEAT], controls[USED])
            rule.penalty[0] = controls[PENALTY]
        count = ruin(layout, survey.near, settings.removed, settings.string, pending, stream)
        arrange(pending[:count], survey.urgency, stream)
        if count and uniform(stream) < OPENING and (group := empty_group(layout, survey.alike, stream)) >= 0:
            count -= 1
            replace(layout, group, 0, 0, np.int64(pending[count]))
        if halt[0] or not revalue(layout, evaluator):
            return
        if not _rebuild(layout, survey, places, rule, evaluator, chain, pending[:count], 0 if due else depth):
            return
        if controls[SAMPLING]:
            _record(layout, chain)
        _judge(layout, chain, rule, finds)
        for _ in range(settings.small_moves):
            if _small_move(layout, survey.near, stream):
                if not revalue(layout, evaluator):
                    return
                _judge(layout, chain, rule, finds)
        controls[FEASIBLE] += not layout.counts[VIOLATED]
        controls[HEAT] *= controls[COOLING]
        controls[MOVES] += 1
    write_row(layout, chain.solution)
