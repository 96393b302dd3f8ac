"""What verdicts on many runs share."""

import math

import numpy as np

from moaco_core.base.arrays import Array

MAX_OBJECTIVES = 31
"""The most for which fronts can be scored."""
SAMPLES = 2**15


def sign_test(wins: int, losses: int) -> float:
    """The two-sided p-value."""
    total = wins + losses
    return min(1.0, 2 * sum(math.comb(total, k) for k in range(min(wins, losses) + 1)) / 2**total)


def is_estimated(points: int, objectives: int) -> bool:
    """Whether the exact hypervolume of such a front would take over a tenth of a second or so."""
    if objectives <= 4 or points <= 12:  # moocore has quick methods for these.
        return False
    return sum(math.comb(points, k) for k in range(objectives - 1)) > 2.5e9 / 2.7 ** (objectives - 5)


def hypervolume(costs: Array, corner: Array | float, estimated: bool | None = None) -> float:
    """The volume that the points cover up to `corner`: exact, unless that would take long."""
    import moocore

    corner = np.broadcast_to(corner, costs.shape[1]).astype(float)
    costs = costs[(costs < corner).all(axis=1)]
    if not len(costs) or len(corner) == 1:
        return float(corner[0] - costs.min(initial=corner[0]))
    if not (is_estimated(*costs.shape) if estimated is None else estimated):
        return float(moocore.hypervolume(costs, ref=corner))
    if len(corner) <= 8:
        return float(moocore.hv_approx(costs, ref=corner, nsamples=SAMPLES))
    return _union_of_boxes(corner - costs)


def _union_of_boxes(sides: Array) -> float:
    """Karp and Luby's estimate. It samples inside the boxes, so that it misses no thin one."""
    rng, volumes = np.random.default_rng(0), sides.prod(axis=1)
    boxes = np.searchsorted(volumes.cumsum(), (np.arange(SAMPLES) + 0.5) / SAMPLES * volumes.sum())
    samples = np.ascontiguousarray((sides[boxes] * rng.random((SAMPLES, sides.shape[1]))).T)
    covers = sum((samples <= side[:, None]).all(axis=0) for side in sides)
    return float(volumes.sum() * np.mean(1 / covers))
