"""Predicts which moves will help, from all the runs so far. The published ParamILS has nothing like it."""

from collections.abc import Iterable

import numpy as np

from moaco_core import Array
from moaco_core.tuning import Configuration, Variable
from moaco_paramils.ledger import Entry, Ledger

KNOTS = np.linspace(0, 1, 5)
"""Where on a range its effect is estimated; between these it is smooth."""
RIDGE = 1.0
GROWTH = 1.05
"""The model is fitted again when the runs have grown by this factor."""
DOUBT = 1.0


class Guide:
    """A Bayesian linear model, in which a cost is its instance's level plus an effect of each value."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.tuner, self.fitted = ledger, ledger.tuner, -1
        self._known: dict[Entry, Array] = {}

    def promising(self, centre: Entry, others: Iterable[Entry]) -> list[Entry]:
        """Those that one plausible set of effects puts ahead of the centre, the best first."""
        if self.tuner.used > GROWTH * self.fitted:
            self._fit()
        effects = self.effects + self.doubt @ self.tuner.rng.standard_normal(len(self.effects))
        # Rounded, so that the order does not hang on the last bits of the linear algebra.
        gains = {
            other: round((self._features(centre) - self._features(other)) @ effects, 6) for other in others
        }
        return sorted((other for other in gains if gains[other] >= 0), key=lambda other: -gains[other])

    def _fit(self) -> None:
        runs = [
            (entry, row, cost)
            for entry in self.ledger
            for row, cost in enumerate(
                self.ledger.costs(entry, len(entry.outcomes)) + [entry.cut] * bool(entry.cut)
            )
        ]
        entries, rows, costs = zip(*runs, strict=True)
        features, places = np.array([self._features(entry) for entry in entries]), np.array(rows)
        response = _tamed(np.array(costs), places)
        # Taking each row's mean from its runs removes the instance's level.
        table = np.column_stack([features, response])
        sums = np.zeros((places.max() + 1, table.shape[1]))
        np.add.at(sums, places, table)
        table -= sums[places] / np.bincount(places)[places, None]
        features, response = table[:, :-1], table[:, -1]
        covariance = np.linalg.inv(features.T @ features + RIDGE * np.eye(features.shape[1]))
        self.effects = covariance @ (features.T @ response)
        self.doubt = DOUBT * np.linalg.cholesky(covariance) * (response - features @ self.effects).std()
        self.fitted = self.tuner.used

    def _features(self, entry: Entry) -> Array:
        if entry not in self._known:
            parts = [_encoded(variable, entry.configuration) for variable in self.tuner.space.variables]
            self._known[entry] = np.concatenate(parts)
        return self._known[entry]


def _encoded(variable: Variable, configuration: Configuration) -> Array:
    value = configuration.get(variable.name)
    if variable.type == "categorical":
        return np.array([level == value for level in variable.values], float)
    if value is None:
        return np.zeros(len(KNOTS))
    return np.exp(-0.5 * ((variable.position(value, configuration) - KNOTS) / KNOTS[1]) ** 2)


def _tamed(costs: Array, rows: Array) -> Array:
    """How far each cost is from the best of its row, on a scale on which disasters weigh little."""
    finite = np.isfinite(costs)
    costs = np.where(finite, costs, costs[finite].max(initial=0))
    best = np.full(rows.max() + 1, np.inf)
    np.minimum.at(best, rows, costs)
    gaps = costs - best[rows]
    return np.arcsinh(gaps / np.median(gaps[gaps > 0])) if gaps.any() else gaps
