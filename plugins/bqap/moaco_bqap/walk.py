"""Steepest descent and robust tabu search (Taillard 1991) on one objective in whole numbers."""

import numpy as np

from moaco_bqap.deltas import Terms, exchange, fill, pair_number, pair_of
from moaco_core import Array
from moaco_core.kernels import below, helper, inline, kernel

CHUNK = 256


@inline
def _least(deltas: Array, free_at: Array, step: np.int32, record: int, ceiling: int) -> int:
    """The least delta that is not tabu or is below `record`. It has no branch, so it vectorises."""
    least = ceiling
    for at in range(len(deltas)):
        delta = deltas[at]
        least = min(least, delta if (free_at[at] <= step) | (delta < record) else ceiling)
    return least


@helper
def _best_move(deltas: Array, free_at: Array, now: int, gap: int) -> int:
    """The pair with the least delta that is not tabu or beats `gap`; -1 if there is none."""
    narrow, ceiling = deltas.dtype.type, np.iinfo(deltas.dtype).max
    step, record = np.int32(now), narrow(max(gap, -ceiling))
    least, chunk = narrow(ceiling), len(deltas)
    for start in range(0, len(deltas), CHUNK):
        end = start + CHUNK
        found = _least(deltas[start:end], free_at[start:end], step, record, narrow(ceiling))
        if found < least:
            least, chunk = found, start
    for pair in range(chunk, len(deltas)):
        if deltas[np.uint64(pair)] == least and (free_at[pair] <= step or least < record):
            return pair
    return -1


@helper
def _ban(banned: Array, free_at: Array, places: Array, facility: int) -> None:
    """An exchange is tabu while it would return both facilities to locations that they just left."""
    here = np.uint32(places[facility])
    for other in range(len(places)):
        if other != facility:
            ends = min(banned[np.uint64(facility), np.uint32(places[other])], banned[other, here])
            free_at[np.uint64(pair_number(facility, other))] = ends


@kernel
def walk(
    terms: Terms, best: Array, steps: int, shortest: int, longest: int, overdue: int,
    barred: Array, path: Array, stream: Array, halt: Array,
) -> int:  # fmt: skip
    """Descend, make `steps` tabu moves, and leave the best solution met, a local optimum, in `best`.

    Tenures are drawn from `shortest` to `longest`. An exchange whose two placements have been
    free for `overdue` steps is forced. `path` gets the first moves; their number is returned.
    The pairs in `barred` are never exchanged.
    """
    size, kind, places = len(best), terms.flow.dtype, best.copy()
    pairs = size * (size - 1) // 2
    load, deltas, work = np.empty((size, size), kind), np.empty(pairs, kind), np.empty((3, size), kind)
    banned, free_at = np.zeros((size, size), np.int32), np.zeros(pairs, np.int32)
    fill(terms, places, load, deltas, halt)
    step, end, gap = 0, -1, 0  # `gap` is the best cost less the present one.
    ceiling = np.iinfo(deltas.dtype).max
    while pairs > len(barred) and not halt[0]:
        for pair in barred:
            deltas[pair] = ceiling
        pair = _best_move(deltas, free_at, step, gap)
        while pair < 0 or deltas[pair] == ceiling:
            pair = below(stream, pairs)
        if deltas[pair] >= gap:
            if end < 0:
                end = step + steps
            if step >= end:
                break
            r, s = pair_of(step % pairs)
            if (
                max(banned[r, places[s]], banned[s, places[r]]) + overdue < step
                and deltas[step % pairs] < ceiling
            ):
                pair = step % pairs
        u, v = pair_of(pair)
        gap -= deltas[pair]
        for facility in (u, v):
            banned[facility, places[facility]] = step + 1 + shortest + below(stream, longest - shortest + 1)
        exchange(terms, places, load, deltas, work, u, v)
        for facility in (u, v):
            _ban(banned, free_at, places, facility)
        if step < len(path):
            path[step] = pair
        step += 1
        if gap > 0:
            gap = 0
            for at in range(size):
                best[at] = places[at]
    return min(step, len(path))


@kernel
def visit(start: Array, path: Array, steps: Array) -> Array:
    """The solutions that a path has reached after each of `steps`, which rise."""
    places, solutions, done = start.copy(), np.empty((len(steps), len(start)), np.int32), 0
    for row in range(len(steps)):
        while done <= steps[row]:
            r, s = pair_of(path[done])
            places[r], places[s] = places[s], places[r]
            done += 1
        for at in range(len(places)):
            solutions[row, at] = places[at]
    return solutions
