"""What one step of the search hands to the next, and how it adapts as it goes."""

import math
from typing import NamedTuple

from moaco_core import Array
from moaco_core.kernels import helper
from moaco_groups.layout import SIZE, TOUCHED, VIOLATED, Layout, write_row
from moaco_groups.scoring import SIGN

HEAT, COOLING, SAMPLING, USED, PENALTY, FLOOR, MOVES, FEASIBLE, RECORDED = range(9)
SAVED_AT, SAVED_PENALTY, SAVED_GROUPS = range(9, 12)
INTERVAL = 16
"""Moves between two changes of the penalty. The first of them tries every place, to learn how many pay."""
RATE, MOST_PENALTY = 0.04, 1e40
PATIENCE, RAISE = 1000, 1.3
"""A chain is lost after so many infeasible moves, and one more for each item. Its floor rises so much."""
COVERED = 0.98
"""The other moves try so many places in a group as held this part of the best ones."""
UNLIMITED = 1 << 30


class Chain(NamedTuple):
    solution: Array
    saved: Array  # a recent feasible solution, if SAVED_GROUPS is set
    terms: Array
    controls: Array
    ranks: Array  # how often a group's first place was the best, its second, and so on
    steps: Array  # [move, objective]: the changes seen while SAMPLING
    stream: Array


@helper
def depth_of(ranks: Array) -> int:
    left = ranks.sum() * COVERED
    for rank in range(len(ranks) - 1):
        left -= ranks[rank]
        if left < 0:
            return rank + 1
    return UNLIMITED


@helper
def adapt(layout: Layout, chain: Chain, feasible: float) -> bool:
    """Raise the penalty if under this part of the moves end feasible. Returns whether the chain is lost.

    Under a low penalty it may give up a group that it needs, and spread the excess so thinly that no move
    mends it. It must then go back to its saved solution, and the penalty stays above that low.
    """
    controls = chain.controls
    waited, used = controls[MOVES] - controls[SAVED_AT], 0
    for group in range(len(layout.spans)):
        used += layout.spans[group, SIZE] > 0
    lost = (
        layout.counts[VIOLATED] > 0
        and used < controls[SAVED_GROUPS]
        and waited > PATIENCE + len(layout.where)
    )
    if lost:
        controls[FLOOR] = controls[SAVED_PENALTY] = RAISE * controls[SAVED_PENALTY]
        controls[SAVED_AT] = controls[MOVES]
    elif not layout.counts[VIOLATED]:
        write_row(layout, chain.saved)
        controls[SAVED_AT], controls[SAVED_PENALTY], controls[SAVED_GROUPS] = (
            controls[MOVES],
            controls[PENALTY],
            used,
        )
    penalty = controls[PENALTY] * math.exp(RATE * (feasible - controls[FEASIBLE] / INTERVAL))
    controls[PENALTY], controls[FEASIBLE] = min(max(penalty, controls[FLOOR]), MOST_PENALTY), 0
    return bool(lost)


@helper
def record(layout: Layout, chain: Chain) -> None:
    """Note how much the move under way changes each objective."""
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
