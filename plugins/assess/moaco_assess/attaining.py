"""The attainment function of sorted, minimised fronts of two objectives. An empty front attains nothing."""

import math

import moocore
import numpy as np

from moaco_core import Array


def surface(fronts: list[Array], share: float) -> Array:
    """The corners of the region that at least this share of the runs attain, and at least one."""
    needed, found = max(math.ceil(share * len(fronts)), 1), [front for front in fronts if len(front)]
    if needed > len(found):
        return np.empty((0, 2))
    runs = np.repeat(np.arange(len(found)), list(map(len, found)))
    corners = moocore.eaf(np.vstack(found), runs, percentiles=[100 * (needed - 0.5) / len(found)])[:, :2]
    return corners[corners[:, 0].argsort()]


def attained(fronts: list[Array], xs: Array, ys: Array) -> Array:
    """[y, x]: the share of the runs that attain each point of a grid."""
    total = np.zeros((len(ys), len(xs)))
    for front in fronts:
        total += np.append(np.inf, front[:, 1])[np.searchsorted(front[:, 0], xs, "right")] <= ys[:, None]
    return total / len(fronts)
