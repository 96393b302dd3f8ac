"""The compiled loop: ruin and recreate, then some small moves, each accepted as in simulated annealing."""

import math
from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Evaluator, Front, below, helper, inline, kernel, uniform
from moaco_groups.chain import (
    COOLING,
    FEASIBLE,
    HEAT,
    INTERVAL,
    MOVES,
    PENALTY,
    SAMPLING,
    UNLIMITED,
    USED,
    Chain,
    adapt,
    depth_of,
    record,
)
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

FORCED, OPENING = 0.2, 0.05
"""The chances that some optional items go in at a loss, and that an item opens a group: the first in an area
or a group seldom pays."""


class Settings(NamedTuple):
    removed: float
    string: int
    small_moves: int
    feasible: float


class Finds(NamedTuple):
    known: Front
    found: Front
    store: Array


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
    if (keep and change) or len(chain.terms) > 1:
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
def _open_group(layout: Layout, alike: Array, pending: Array, stream: Array) -> bool:
    """Now and then, put the last pending item in an empty group."""
    group = empty_group(layout, alike, stream) if len(pending) and uniform(stream) < OPENING else -1
    if group >= 0:
        replace(layout, group, 0, 0, np.int64(pending[-1]))
    return group >= 0


@helper
def _rebuild(
    layout: Layout, survey: Survey, places: Places, rule: Rule, evaluator: Evaluator,
    chain: Chain, pending: Array, depth: int, daring: float,
) -> bool:  # fmt: skip
    """Insert the pending items. A `depth` of 0 tries every place, and notes which were best.

    `daring` is the chance that some optional items go in at a loss.
    """
    stream, forced = chain.stream, len(pending)
    if layout.counts[OPTIONAL]:
        forced = 1 + int(uniform(stream) ** 3 * forced) if uniform(stream) < daring else 0
    for at in range(len(pending)):
        bound = np.inf if at < forced else 0.0
        rank = insert(
            layout, survey, places, rule, evaluator, np.int64(pending[at]), bound, depth or UNLIMITED, stream
        )
        if rank == FAILED:
            return False
        if rank >= 0 and not depth:
            chain.ranks[min(rank, len(chain.ranks) - 1)] += 1
    return revalue(layout, evaluator)


@helper
def _stand_at(layout: Layout, evaluator: Evaluator, row: Array) -> bool:
    read_row(layout, row)
    valued = revalue(layout, evaluator)
    settle(layout, True)
    return valued


@kernel
def anneal(
    layout: Layout, survey: Survey, places: Places, rule: Rule, evaluator: Evaluator,
    chain: Chain, settings: Settings, finds: Finds, pending: Array, absent: Array, moves: int, halt: Array,
) -> None:  # fmt: skip
    """Insert the `absent` items in the chain's solution, and make so many moves, or until a call fails."""
    controls, stream, depth = chain.controls, chain.stream, depth_of(chain.ranks)
    if not _stand_at(layout, evaluator, chain.solution[: len(chain.solution) - len(absent)]):
        return
    rule.penalty[0] = 1e6 * controls[PENALTY]  # A first solution should be feasible.
    for at in range(len(absent)):
        if at % (1 + len(layout.spans) // 256) == 0:
            set_levels(chain.terms, layout.values, controls[HEAT], controls[USED])
        if halt[0] or not _rebuild(
            layout, survey, places, rule, evaluator, chain, absent[at : at + 1], UNLIMITED, 0.0
        ):
            return
        settle(layout, True)
    collect(layout, chain.terms[:, SIGN], finds.known, finds.found, finds.store, rule.best[:-1])
    for move in range(moves):
        due = int(controls[MOVES]) % INTERVAL == 0
        if due and adapt(layout, chain, settings.feasible) and not _stand_at(layout, evaluator, chain.saved):
            return
        if due or not move:
            set_levels(chain.terms, layout.values, controls[HEAT], controls[USED])
            rule.penalty[0], depth = controls[PENALTY], depth_of(chain.ranks)
        count = ruin(layout, survey.near, settings.removed, settings.string, pending, stream)
        arrange(pending[:count], survey.urgency, stream)
        count -= _open_group(layout, survey.alike, pending[:count], stream)
        if halt[0] or not revalue(layout, evaluator):
            return
        if not _rebuild(
            layout, survey, places, rule, evaluator, chain, pending[:count], 0 if due else depth, FORCED
        ):
            return
        if controls[SAMPLING]:
            record(layout, chain)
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
