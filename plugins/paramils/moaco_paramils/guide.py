"""Predicts which values are good, from all the runs so far. The published ParamILS has nothing like it."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from moaco_core import Array
from moaco_core.tuning import Configuration, Variable
from moaco_paramils.grid import Grid
from moaco_paramils.ledger import Entry, Ledger

KNOTS = np.linspace(0, 1, 5)
"""Where on a range its effect is estimated; between these it is smooth."""
RIDGE = 1.0
DIGITS = 6
"""Predictions are rounded, so that their order does not hang on the last bits of the linear algebra."""
GROWTH = 1.1
"""The model is fitted again when the runs have grown by this factor."""


class Guide:
    """A Bayesian linear model, in which a cost is its instance's level plus an effect of each value."""

    def __init__(self, ledger: Ledger, grid: Grid) -> None:
        self.ledger, self.grid, self.tuner, self.fitted = ledger, grid, ledger.tuner, -1
        self._known: dict[Entry, Array] = {}

    def favourite(self, doubt: float = 1.0) -> Entry:
        """The best configuration under one plausible set of effects; with no doubt, under the likeliest."""
        space, effects = self.tuner.space, self._drawn(doubt)
        if space.pool:
            return min(map(self.ledger.__getitem__, space.pool), key=lambda entry: self._cost(entry, effects))
        ends = np.cumsum([len(_encoded(variable, {})) for variable in space.variables])
        own = dict(zip(space.named, np.split(effects, ends[:-1]), strict=True))

        def pick(variable: Variable, so_far: Configuration) -> Any:
            def cost(level: Any) -> float:
                return round(_encoded(variable, so_far | {variable.name: level}) @ own[variable.name], DIGITS)

            return min(self.grid.levels(variable, so_far), key=cost, default=None)

        best = space.build(pick)
        return self.ledger[best if space.allows(best) else self.grid.sample(self.tuner.rng)]

    def ordered(self, entries: Iterable[Entry]) -> list[Entry]:
        """The best first, under one plausible set of effects."""
        effects = self._drawn(1.0)
        return sorted(entries, key=lambda entry: self._cost(entry, effects))

    def _cost(self, entry: Entry, effects: Array) -> float:
        return round(float(self._features(entry) @ effects), DIGITS)

    def _drawn(self, doubt: float) -> Array:
        if self.tuner.used > (GROWTH if doubt else 1) * self.fitted:
            self._fit()
        return self.effects + doubt * (self.spread @ self.tuner.rng.standard_normal(len(self.effects)))

    def _fit(self) -> None:
        runs = []
        for entry in filter(lambda entry: entry.asked, self.ledger):
            # A run that was cut off costs at least its cap.
            known = self.ledger.costs(entry, len(entry.outcomes)) + [entry.cut] * bool(entry.cut)
            runs += [(entry, row, cost) for row, cost in enumerate(known)]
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
        self.spread = np.linalg.cholesky(covariance) * (response - features @ self.effects).std()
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
