"""tau^alpha * eta^beta for a colony's weights."""

from typing import Any

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError
from moaco_core.base.memo import Memo
from moaco_core.colony.pheromone import Trails
from moaco_core.colony.protocols import Aggregation
from moaco_core.colony.setup import Setup
from moaco_core.kernels.powers import weighted_sum

ONE = np.ones((1, 1))


class Desirability:
    def __init__(self, setup: Setup, trails: Trails) -> None:
        self.setup, self.trails, self.graph = setup, trails, trails.graph
        self.guided = self.graph.heuristic is not None and setup.beta > 0
        self.heuristics = Memo()  # The heuristic never changes, and most weights recur.
        self.last: tuple[Any, Array] = (None, ONE)

    def table(self, colony: int, weights: Array, scale: Array | None) -> Array:
        """float32 [weight, layer, component]; an axis that does not vary has length 1."""
        key = (weights.tobytes(), scale is None or scale.tobytes())
        known, choice = self.last
        if known == (colony, self.trails.version, key):
            return choice
        setup, tau = self.setup, self.trails.tau[colony]
        if len(tau) > 1 and self.graph.reads is not None:
            tau = np.where(self.graph.reads, tau, tau.max())
        choice = _merge(setup.aggregation, tau, weights, setup.alpha)
        if self.guided:
            choice = choice * self.heuristics.get(key, lambda: self._heuristic(weights, scale))
        self.last = (colony, self.trails.version, key), choice
        return choice

    def _heuristic(self, weights: Array, scale: Array | None) -> Array:
        setup, eta = self.setup, self.graph.heuristic
        if setup.heuristic == "single":
            weights = np.full((1, weights.shape[1]), 1 / weights.shape[1])
        if callable(eta):
            guides = [eta(weight) for weight in (weights if scale is None else weights * scale)]
            rows = [weighted_sum(np.array(row, np.float32, ndmin=2), ONE, setup.beta) for row in guides]
            return np.concatenate(rows)
        assert eta is not None
        if setup.heuristic == "single" and len(eta) > 1:
            return weighted_sum(eta, weights, setup.beta)
        return _merge(setup.heuristic_aggregation or setup.aggregation, eta, weights, setup.beta)


def _merge(aggregation: Aggregation, matrices: Array, weights: Array, exponent: float) -> Array:
    if len(matrices) == 1:
        return weighted_sum(matrices, ONE, exponent)
    merged = np.ascontiguousarray(aggregation.combine(matrices, weights, exponent), np.float32)
    allowed = ((1, len(weights)), (1, len(matrices)), matrices.shape[1:])
    if merged.ndim != 3 or any(n not in sizes for n, sizes in zip(merged.shape, allowed, strict=True)):
        raise InputError(f"aggregation={aggregation.name} must return [weight, layer, component]")
    return merged
