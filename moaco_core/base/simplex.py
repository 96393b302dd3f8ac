"""Weight vectors on the simplex, and regions of them or of a front."""

import functools
import itertools
import math

import numpy as np

from moaco_core.base.arrays import Array


def lattice(divisions: int, objectives: int) -> Array:
    """All weights in steps of 1 / divisions, from (1, 0, ...) to (..., 0, 1)."""
    picks = itertools.combinations_with_replacement(range(objectives), divisions)
    return np.array([np.bincount(pick, minlength=objectives) for pick in picks]) / divisions


@functools.lru_cache(maxsize=64)
def spread(count: int, objectives: int) -> Array:
    """`count` well-spread weights, each close to the one before. One weight is the centre."""
    centre = np.full((1, objectives), 1 / objectives)
    if count == 1 or objectives == 1:
        return centre.repeat(count, 0)
    if objectives == 2:
        second = np.linspace(0, 1, count)
        return np.column_stack([1 - second, second])
    divisions = next(d for d in itertools.count(1) if math.comb(d + objectives - 1, d) >= count)
    weights = lattice(divisions, objectives)
    if len(weights) > count:
        weights = np.vstack([np.eye(objectives), centre, weights])
        gaps, picked = np.full(len(weights), np.inf), [0]
        while len(picked) < count:  # The corners, then always the farthest from those picked.
            gaps = np.minimum(gaps, ((weights - weights[picked[-1]]) ** 2).sum(axis=1))
            picked.append(int(gaps.round(12).argmax()))
        weights = weights[picked]
    order, left = [0], np.ones(count, bool)
    while len(order) < count:
        left[order[-1]] = False
        gaps = ((weights - weights[order[-1]]) ** 2).sum(axis=1).round(12)
        order.append(int(np.where(left, gaps, np.inf).argmin()))
    return weights[order]


def between(cuts: Array) -> Array:
    """The weights that are the pieces of [0, 1] between each row's cuts."""
    return np.diff(np.sort(cuts, axis=1), axis=1, prepend=0, append=1)


def refining(start: int, count: int, objectives: int) -> Array:
    """Part of an endless sequence: the corners, the centre, then weights that fill the gaps."""
    numbers = np.arange(start, start + count)
    # Roberts' generalised golden ratio spreads points evenly in any number of dimensions.
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / max(objectives, 2))
    steps = ratio ** -np.arange(1, objectives)
    weights = between((0.5 + (numbers[:, None] - objectives) * steps) % 1)
    first = np.vstack([np.eye(objectives), np.full(objectives, 1 / objectives)])
    early = numbers <= objectives
    weights[early] = first[numbers[early]]
    return weights


def regions(points: Array, count: int) -> list[Array]:
    """Rows in `count` compact parts of equal size, the lowest in the first coordinate first.

    A two-objective front is sorted and cut. With more objectives the set is halved along one
    objective, each half along the next, and so on.
    """
    objectives = points.shape[1]
    if objectives <= 2:
        return np.array_split(np.argsort(points[:, 0], kind="stable"), count)

    def split(rows: Array, parts: int, axis: int) -> list[Array]:
        if parts == 1:
            return [rows]
        rows = rows[np.argsort(points[rows, axis], kind="stable")]
        half, turn = parts // 2, (axis + 1) % objectives
        cut = -(-len(rows) * half // parts)
        return split(rows[:cut], half, turn) + split(rows[cut:], parts - half, turn)

    return split(np.arange(len(points)), count, 0)
