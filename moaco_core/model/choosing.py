"""Picks rows of a front by weights and limits."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from moaco_core.base.arrays import Array, scaled
from moaco_core.base.errors import InputError, excerpt, unknown
from moaco_core.kernels.reals import comparable

ByName = Mapping[str, Any] | None


def shortlist(
    points: Array, signs: Array, names: Sequence[str], weights: ByName, limits: ByName, count: int
) -> list[int]:
    """The best row within the limits, and then those farthest from the rows before them."""
    if not len(points):
        raise InputError("nothing was feasible, so there is no solution to choose; loosen the constraints")
    if not isinstance(count, int | np.integer) or count < 1:
        raise InputError(f"count is {excerpt(count)}; give a whole number from 1")
    factors = _by_objective(weights, names, "weight", np.ones(len(names)))
    if not (np.isfinite(factors).all() and factors.min() >= 0 and factors.max() > 0):
        raise InputError("weights must be finite and not negative, and one must be above 0")
    costs = points * signs.astype(float)
    shortfalls, rows = scaled(costs), np.arange(len(costs))
    if limits:
        worst = _by_objective(limits, names, "limit", np.inf * signs) * signs
        rows = np.flatnonzero((comparable(costs) <= comparable(worst)).all(axis=1))
        if not len(rows):
            closest = int((shortfalls - scaled(worst, costs)).max(axis=1).argmin())
            values = ", ".join(
                f"{name} {value:.12g}" for name, value in zip(names, points[closest], strict=True)
            )
            raise InputError(
                f"no point meets the limits; the closest, on row {closest + 1} of front.csv, has {values}"
            )
    within = shortfalls[rows]
    picked, gaps = [int((within * factors).max(axis=1).argmin())], np.full(len(rows), np.inf)
    while len(picked) < min(count, len(rows)):
        gaps = np.minimum(gaps, ((within - within[picked[-1]]) ** 2).sum(axis=1))
        gaps[picked[-1]] = -1
        picked.append(int(gaps.argmax()))
    return rows[picked].tolist()


def _by_objective(given: ByName, names: Sequence[str], what: str, values: Array) -> Array:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"give each {what} by its objective's name, as in {{{names[0]!r}: 2}}")
    for name, value in (given or {}).items():
        if name not in names:
            raise InputError(unknown("objective", str(name), names))
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if math.isnan(number):
            raise InputError(f"the {what} of {name} is {excerpt(value)}; give a number")
        values[[name == each for each in names]] = number
    return values
