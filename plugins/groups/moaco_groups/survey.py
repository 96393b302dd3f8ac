"""What a few calls show of the user's functions. It only guides: each solution is valued by true calls."""

from typing import NamedTuple

import numpy as np

from moaco_core import Array, Run
from moaco_core.kernels import Evaluator, call_evaluate, call_violation, kernel
from moaco_groups.nearness import Nearness, nearness_of
from moaco_groups.prices import room_prices

TABLE_CELLS, TABLE_CELLS_IN_PYTHON = 2**24, 2**17
MOST_TARIFFS, PRICED_CELLS = 8, 40_000
LENGTHS = (0, 1, 1, 2, 3, 5, 9, 20, 50, 150)


class Survey(NamedTuple):
    near: Nearness
    alike: Array  # the groups, with those of a kind side by side; a kind gave the same answers
    kinds: Array  # where each kind starts in `alike`, and where the last ends
    tariffs: Array  # each group's table in `links`
    links: Array
    """[tariff, item, next item, objective]: what the next adds to the costs, if they are sums over such
    pairs; otherwise empty. The number of items stands for a group's start and end."""
    urgency: Array  # [2, item]: the violation that it adds to a full group, and its cost alone
    scales: Array  # what an item typically adds to each cost, and to the violation
    needs: Array  # [group, item]: the violation that it adds there, if its room has a price; or empty
    prices: Array
    fills: (
        Array  # the part of a group that each item fills, if the violation is a load over a limit; or zeros
    )
    counting: Array  # [objective]: whether it only counts the groups in use, each at a price of its own
    tie_break: float  # what a unit of detour counts for; 0 if the links tell places apart


def survey_of(run: Run, near: Nearness, groups: int, ordered: bool, optional: bool) -> Survey:
    items, rng = len(near.neighbours), np.random.default_rng(0)
    samples = [rng.permutation(items)[:length] for length in LENGTHS]
    samples = samples if ordered else [np.sort(sample) for sample in samples]
    answers = np.stack([_ask(run, np.tile(s, (groups, 1)), np.arange(groups)) for s in samples], axis=1)
    kind = _classes(answers)
    alike = np.argsort(kind, kind="stable")
    kinds = np.searchsorted(kind[alike], np.arange(kind.max() + 2))
    tariffs, links = _classes(answers[..., :-1]), np.empty((0, 0, 0, 0))
    room = (
        TABLE_CELLS if run.caller.compiled else min(TABLE_CELLS_IN_PYTHON, (run.budget.calls or np.inf) / 4)
    )
    if ordered and tariffs.max() < MOST_TARIFFS and (tariffs.max() + 1) * items**2 * run.objectives <= room:
        owners = np.unique(tariffs, return_index=True)[1]
        if all(_is_pairwise(run, samples, answers[group], group) for group in owners):
            links = np.stack([_links(run, items, group) for group in owners])
    alone = _ask(run, np.arange(items)[:, None], 0) - answers[0, 0]
    overfull = [(s, over) for s, over in zip(samples[1:], answers[0, 1:, -1], strict=True) if over > 0]
    bulk = _bulk(run, items, overfull[-1][0], 0, ordered) if overfull else np.zeros(items)
    needs, prices = np.empty((0, 0)), np.empty(0)
    if overfull and not ordered and run.objectives == 1 and kind.max() and groups * items <= PRICED_CELLS:
        needs, prices = _priced_room(run, items, samples[-1], answers[:, [0, -1]], optional)
    counting = (np.ptp(answers[:, 1:], axis=1).max(axis=0) == 0) & (answers[:, 1] > answers[:, 0]).any(axis=0)
    scales = np.array([typical(column, 0.5) or 1.0 for column in (*alone[:, :-1].T, bulk)])
    urgency = np.vstack([bulk, (alone[:, :-1] / scales[:-1]).sum(axis=1)])
    directed = bool(links.size and np.ptp(links[:, :-1, :-1], axis=1).max() > 1e-9 * scales[:-1].min())
    if directed and not near.known:
        # For a round trip this leaves the distance between the two.
        near = nearness_of((links[0, :-1, :-1] / scales[:-1]).sum(axis=2) + _halves(urgency[1]), items)
    extent = np.ptp(near.coordinates if near.coordinates.size else near.table) if _measured(near) else 0
    tie_break = 1e-4 / extent if ordered and extent and not directed else 0.0
    return Survey(
        near,
        alike,
        kinds,
        tariffs,
        links,
        urgency,
        scales,
        needs,
        prices,
        _fills(bulk, overfull),
        counting[:-1],
        float(tie_break),
    )


def typical(steps: Array, level: float) -> float:
    """A quantile of the sizes that are not zero, or else zero."""
    sizes = np.abs(steps[steps != 0])
    return float(np.quantile(sizes, level)) if len(sizes) else 0.0


def _measured(near: Nearness) -> bool:
    return bool(near.coordinates.size or near.table.size)


def _halves(alone: Array) -> Array:
    return (alone[:, None] - alone) / 2


def _classes(answers: Array) -> Array:
    return np.unique(answers.reshape(len(answers), -1), axis=0, return_inverse=True)[1].ravel()


def _is_pairwise(run: Run, samples: list[Array], answers: Array, group: int) -> bool:
    for sample, answer in zip(samples, answers, strict=True):
        if len(sample) > 2:
            pairs = _ask(run, np.column_stack([sample[:-1], sample[1:]]), group, False).sum(axis=0)
            inner = _ask(run, sample[1:-1, None], group, False).sum(axis=0)
            if not np.allclose((pairs - inner)[:-1], answer[:-1], rtol=1e-9, atol=0):
                return False
    return True


def _links(run: Run, items: int, group: int) -> Array:
    links, everyone = np.zeros((items + 1, items + 1, run.objectives)), np.arange(items)
    alone = _ask(run, everyone[:, None], group, False)[:, :-1]
    links[items, :items] = alone - _ask(run, np.empty((1, 0)), group, False)[:, :-1]
    for item in range(items):
        others = np.delete(everyone, item)
        pairs = np.column_stack([np.full(items - 1, item), others])
        links[item, others] = _ask(run, pairs, group, False)[:, :-1] - alone[item]
        links[item, item] = links[items, item]
    return links


def _bulk(run: Run, items: int, full: Array, group: int, ordered: bool) -> Array:
    """The violation that each item adds to a sample that has one already."""
    others, bulk = np.setdiff1d(np.arange(items), full), np.zeros(items)
    longer = np.column_stack([np.tile(full, (len(others), 1)), others])
    shorter = np.array([np.delete(full, at) for at in range(len(full))])
    whole = _ask(run, full[None], group)[0, -1]
    bulk[others] = _ask(run, longer if ordered else np.sort(longer), group)[:, -1] - whole
    bulk[full] = whole - _ask(run, shorter, group)[:, -1]
    return bulk


def _priced_room(run: Run, items: int, sample: Array, answers: Array, optional: bool) -> tuple[Array, Array]:
    """Needs and prices, if the costs are sums. `answers` has each group's for no items and for the sample."""
    groups, (empty, full) = range(len(answers)), answers.swapaxes(0, 1)
    costs = np.array([_ask(run, np.arange(items)[:, None], g, False)[:, 0] - empty[g, 0] for g in groups])
    if not np.allclose(costs[:, sample].sum(axis=1), full[:, 0] - empty[:, 0]):
        return np.empty((0, 0)), np.empty(0)
    needs = np.array([_bulk(run, items, sample, group, False) for group in groups]) * (full[:, 1:] > 0)
    limits = needs[:, sample].sum(axis=1) - full[:, 1]
    return needs, room_prices(costs, needs, limits, optional).astype(float)


def _fills(bulk: Array, overfull: list[tuple[Array, float]]) -> Array:
    limits = [bulk[sample].sum() - over for sample, over in overfull[-2:]]
    is_load = limits and limits[-1] > 0 and abs(limits[0] - limits[-1]) < 0.1 * limits[-1]
    return np.clip(bulk / limits[-1], 0, 1) if is_load else np.zeros(len(bulk))


def _ask(run: Run, rows: Array, groups: Array | int, violations: bool = True) -> Array:
    """The costs and the violation of each row as a group's members. An infinite cost counts as 0."""
    answers, owners = np.zeros((len(rows), run.objectives + 1)), np.full(len(rows), groups, np.int64)
    with run.caller.evaluator(rows.shape[1]) as evaluator:
        _answer(evaluator, np.ascontiguousarray(rows, np.int32), owners, violations, answers, run.halt)
    run.check()
    return np.nan_to_num(answers, posinf=0)


@kernel
def _answer(
    evaluator: Evaluator, rows: Array, groups: Array, violations: bool, answers: Array, halt: Array
) -> None:
    for row in range(len(rows)):
        if halt[0] or not call_evaluate(evaluator, rows[row], groups[row]):
            return
        if violations and not call_violation(evaluator, rows[row], groups[row]):
            return
        for k in range(len(evaluator.costs)):
            answers[row, k] = evaluator.costs[k]
        answers[row, -1] = evaluator.violation[0]
