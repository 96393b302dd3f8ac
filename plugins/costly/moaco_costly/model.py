"""A Gaussian process over solutions' features."""

import numpy as np

from moaco_core import Array

REACH = 15.0
"""The kernel's length, in mean squared distances between the solutions seen. So long, it is nearly linear."""
NOISE = 5e-4


class Model:
    def __init__(self, seen: Array, targets: Array) -> None:
        self._centre = seen.mean(axis=0)
        self._seen = seen - self._centre
        self._norms = (self._seen**2).sum(axis=1)
        self._length = REACH * 2 * float(self._norms.mean()) or 1.0
        self._mean = targets.mean(axis=0)
        self._factors = np.linalg.solve(self._kernel(seen) + NOISE * np.eye(len(seen)), targets - self._mean)

    def predict(self, given: Array) -> Array:
        return np.asarray(self._mean + self._kernel(given) @ self._factors)

    def _kernel(self, given: Array) -> Array:
        given = given - self._centre
        distances = (given**2).sum(axis=1)[:, None] + self._norms - 2 * given @ self._seen.T
        return np.exp(-np.maximum(distances, 0).astype(float) / self._length)
