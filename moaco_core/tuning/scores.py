"""Turns the fronts found on one instance into costs, on bounds that they all share."""

import math

import numpy as np

from moaco_core.base.arrays import Array, scaled
from moaco_core.experiments.statistics import hypervolume
from moaco_core.tuning.journal import Outcome

COSTS = ("value", "hypervolume", "epsilon", "time")
REFERENCE = 1.1


class Scores:
    """A cost may change when another front widens the bounds, so it is worked out on demand."""

    def __init__(self, measure: str) -> None:
        self.measure = measure
        self._best: Array | None = None  # The ideal point, or for epsilon the joint front.
        self._high = np.zeros(0)
        self._known: dict[Outcome, float] = {}

    def add(self, outcome: Outcome) -> None:
        front = outcome.front
        if front is None or not len(front):
            return
        best, high = front, front.max(axis=0)
        if self._best is not None:
            best, high = np.vstack([self._best, front]), np.maximum(self._high, high)
        if self.measure == "epsilon":
            import moocore

            best = moocore.filter_dominated(best)
        else:
            best = best.min(axis=0, keepdims=True)
        if self._best is None or not (np.array_equal(best, self._best) and np.array_equal(high, self._high)):
            self._known.clear()
        self._best, self._high = best, high

    def cost(self, outcome: Outcome) -> float:
        if outcome.front is None:
            return outcome.cost
        if outcome not in self._known:
            self._known[outcome] = self._score(outcome.front, outcome.violation)
        return self._known[outcome]

    def _score(self, front: Array, violation: float) -> float:
        if not len(front):  # Behind every feasible run, by its violation.
            worst = float(self._high[0]) if self.measure == "value" and len(self._high) else 1.0
            return worst + max(abs(worst), 1) * (1 + math.log1p(violation))
        if self.measure == "value":
            return float(front[0, 0])
        import moocore

        assert self._best is not None
        bounds = np.vstack([self._best, self._high])
        if self.measure == "epsilon":
            return float(moocore.epsilon_additive(scaled(front, bounds), scaled(self._best, bounds)))
        volume = hypervolume(scaled(front, bounds), REFERENCE)
        return float(1 - volume / REFERENCE ** len(self._high))
