"""Predicts which values are good, from all the runs so far. The published ParamILS has nothing like it."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from moaco_core import Array
from moaco_core.tuning import BudgetSpent, Configuration, Outcome, Trial, Variable
from moaco_paramils.grid import Grid
from moaco_paramils.ledger import CAP_STEP, Entry, Ledger

KNOTS = np.linspace(0, 1, 5)
"""Where on a range its effect is estimated; between these it is smooth."""
RIDGE = 1.0
RIVALS = 10
"""The plausible sets of effects whose favourites a probe runs."""
PATIENCE = 4
"""Where the cost is time, a probe's rivals get this many times what its leader took."""
DIGITS = 6
"""Predictions are rounded, so that their order does not hang on the last bits of the linear algebra."""
GROWTH = 1.1
"""The model is fitted again when the runs have grown by this factor."""


class Guide:
    """A Bayesian linear model, in which a cost is its instance's level plus an effect of each value."""

    def __init__(self, ledger: Ledger, grid: Grid) -> None:
        self.ledger, self.grid, self.tuner, self.fitted = ledger, grid, ledger.tuner, -1
        self._known: dict[Entry, Array] = {}
        self._tables: dict[Any, Array] = {}
        self._ends = np.cumsum([len(_encoded(variable, {})) for variable in self.tuner.space.variables])
        self._probes: dict[tuple[Entry, int], Outcome] = {}

    def probe(self, row: int) -> None:
        """On one instance and seed, run the likeliest best, and others that could be the best."""
        ledger, leader = self.ledger, self.favourite(doubt=0)
        rivals = [*dict.fromkeys(self.favourite() for _ in range(RIVALS))]
        self._run([leader], row, cap := ledger.cutoff)
        if cap:
            cap = min(cap, round(PATIENCE * self._probes[leader, row].cost + CAP_STEP, 3))
        self._run(rivals, row, cap)

    def favourite(self, doubt: float = 1.0) -> Entry:
        """The best configuration under one plausible set of effects; with no doubt, under the likeliest."""
        space, effects = self.tuner.space, self._drawn(doubt)
        if space.pool:
            return min(map(self.ledger.__getitem__, space.pool), key=lambda entry: self._cost(entry, effects))
        own = dict(zip(space.named, np.split(effects, self._ends[:-1]), strict=True))

        def pick(variable: Variable, so_far: Configuration) -> Any:
            if not (levels := self.grid.levels(variable, so_far)):
                return None
            if (key := (variable.name, *levels)) not in self._tables:
                rows = [_encoded(variable, so_far | {variable.name: level}) for level in levels]
                self._tables[key] = np.array(rows)
            return levels[(self._tables[key] @ own[variable.name]).round(DIGITS).argmin()]

        best = space.build(pick)
        return self.ledger[best if space.allows(best) else self.grid.sample(self.tuner.rng)]

    def ordered(self, entries: Iterable[Entry]) -> list[Entry]:
        """The best first, under one plausible set of effects."""
        effects = self._drawn(1.0)
        return sorted(entries, key=lambda entry: self._cost(entry, effects))

    def _run(self, entries: list[Entry], row: int, cap: float | None) -> None:
        due = [entry for entry in entries if (entry, row) not in self._probes]
        if due and not (due := due[: self.ledger.remaining()]):
            raise BudgetSpent
        trials = [Trial(entry.configuration, *self.ledger.pairs[row], cap) for entry in due]
        for entry, outcome in zip(due, self.tuner.outcomes(trials), strict=True):
            if math.isinf(outcome.cost):
                entry.outcomes[:] = [outcome]  # So that the ledger rejects it on any number of runs.
            self._probes[entry, row] = Outcome(cap) if cap and cap < outcome.cost < math.inf else outcome

    def _cost(self, entry: Entry, effects: Array) -> float:
        return round(float(self._features(entry) @ effects), DIGITS)

    def _drawn(self, doubt: float) -> Array:
        if self.tuner.used > (GROWTH if doubt else 1) * self.fitted:
            self._fit()
        return self.effects + doubt * (self.spread @ self.tuner.rng.standard_normal(len(self.effects)))

    def _fit(self) -> None:
        pairs = self.ledger.pairs
        runs = {key: self.tuner.cost(pairs[key[1]][0], outcome) for key, outcome in self._probes.items()}
        for entry in filter(lambda entry: entry.asked, self.ledger):
            # A run that was cut off costs at least its cap.
            known = self.ledger.costs(entry, len(entry.outcomes)) + [entry.cut] * bool(entry.cut)
            runs |= {(entry, row): cost for row, cost in enumerate(known)}
        (entries, rows), costs = zip(*runs, strict=True), [*runs.values()]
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
