"""The zones in which a new point could lie: a zone is all that is below its corner in every cost."""

import numpy as np

from moaco_core import Array

SAMPLED = 16


def corners(front: Array, scale: Array, rng: np.random.Generator) -> Array:
    """With one or two objectives all zones, the widest first. With more there are too many: a sample."""
    count = front.shape[1]
    if not len(front):
        return np.full((1, count), np.inf)
    if count == 1:
        return front.copy()
    if count > 2:
        return np.array([_raised(front, rng) for _ in range(SAMPLED)])
    found = np.column_stack([np.append(front[:, 0], np.inf), np.append(np.inf, front[:, 1])])
    areas = np.concatenate([[np.inf], np.abs(np.diff(front * scale, axis=0).prod(axis=1)), [np.inf]])
    return found[np.argsort(-areas, kind="stable")]


def _raised(front: Array, rng: np.random.Generator) -> Array:
    """A random point, raised in one cost after another until a point of the front would fall below it."""
    corner = front[rng.integers(len(front))].copy()
    for objective in rng.permutation(len(corner)):
        corner[objective] = np.inf
        corner[objective] = front[(front < corner).all(axis=1), objective].min(initial=np.inf)
    return corner
