"""A solution as numbers that a model can learn from."""

import functools

import numpy as np

from moaco_core import Array, Encoding, Joined, Order, Path, Tour

WIDTH = 2048
"""Beyond this many features of a kind, some are left out or share a column."""


def features(encoding: Encoding, solutions: Array) -> Array:
    """float32 [solution, feature]."""
    if isinstance(encoding, Joined):
        return np.hstack(
            [features(*pair) for pair in zip(encoding.parts, encoding.split(solutions), strict=True)]
        )
    values, size = solutions.astype(np.int64), encoding.size
    if isinstance(encoding, Order):
        positions, (first, second) = np.argsort(solutions, axis=1).astype(np.float32), _pairs(size)
        # Together the positions count for about as much as the pairs.
        return np.hstack(
            [
                positions * np.float32((1.5 * max(len(first), 1) / size**3) ** 0.5),
                positions[:, first] < positions[:, second],
            ]
        )
    if isinstance(encoding, Tour | Path):
        following = np.roll(values, -1, axis=1)
        ends = (
            np.sort([values, following], axis=0)
            if isinstance(encoding, Tour) and encoding.symmetric
            else [values, following]
        )
        return _counted(
            ends[0] * encoding.values + ends[1], (values >= 0) & (following >= 0), encoding.values**2
        )
    return _counted(
        np.arange(values.shape[1]) * encoding.values + values,
        values >= 0,
        np.inf if encoding.ragged else size * encoding.values,
    )


@functools.lru_cache(maxsize=8)
def _pairs(size: int) -> Array:
    if size * (size - 1) // 2 <= WIDTH:
        return np.array(np.triu_indices(size, 1))
    return np.random.default_rng(0).integers(size, size=(2, WIDTH))


def _counted(codes: Array, present: Array, kinds: float) -> Array:
    width = int(min(kinds, WIDTH))
    columns = (
        codes if kinds <= WIDTH else (codes % 2**31 * 2654435761 >> 16) % WIDTH
    )  # Knuth's multiplicative hash.
    cells = (np.arange(len(codes))[:, None] * width + columns)[present]
    return np.bincount(cells, minlength=len(codes) * width).reshape(-1, width).astype(np.float32)
