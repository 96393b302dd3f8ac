"""The Gilmore-Lawler bound over weights (López-Ibáñez 2004, section 5.2.1)."""

import numpy as np

from moaco_core import Array, InputError, refining
from moaco_core.kernels import nondominated

MAX_POINTS = 2000


def gilmore_lawler(flows: Array, distance: Array, weights: int) -> Array:
    """Points that cover every solution's costs.

    Each objective is at least that of a linear assignment problem. No assignment beats a weighted
    optimum of those in every objective, so the corners between such optima cover them all.
    """
    from scipy.optimize import linear_sum_assignment

    if not isinstance(weights, int | np.integer) or not 1 <= weights <= 10**6:
        raise InputError(f"weights is {weights!r}; give a whole number from 1 to a million")
    linear = np.array([_placement_bounds(flow, distance) for flow in flows])

    def optimum(weight: Array) -> Array:
        facilities, locations = linear_sum_assignment(np.einsum("k,kij->ij", weight, linear))
        return linear[:, facilities, locations].sum(axis=1)

    corners = np.array([optimum(corner) for corner in np.eye(len(flows))]).diagonal()[None].copy()
    for weight in refining(0, weights if len(flows) > 1 else 1, len(flows)):
        if len(corners) >= MAX_POINTS:
            break
        corners = _cut(corners, optimum(weight))
    return corners


def _placement_bounds(flow: Array, distance: Array) -> Array:
    """[facility, location]: the least that its outgoing flows can cost, the largest going nearest."""
    size = len(flow)
    flows, lengths = (np.sort(m[~np.eye(size, dtype=bool)].reshape(size, size - 1)) for m in (flow, distance))
    return np.outer(flow.diagonal(), distance.diagonal()) + flows[:, ::-1] @ lengths.T


def _cut(corners: Array, point: Array) -> Array:
    """Corners that cover the same region, less all that is below `point` in every objective."""
    below = (corners < point).all(axis=1)
    if not below.any():
        return corners
    raised = np.where(np.eye(len(point), dtype=bool), point, corners[below, None]).reshape(-1, len(point))
    corners = np.vstack([corners[~below], raised])
    return corners[nondominated(corners.astype(np.float64))]
