"""Each configuration's runs. All take the same instances and seeds, in the same order."""

import math
import statistics
from typing import Any, NamedTuple

import attrs

from moaco_core.tuning import BudgetSpent, Configuration, Outcome, Pairs, Trial, Tuner, identity
from moaco_paramils.options import Common

CAP_STEP = 0.001


class Estimate(NamedTuple):
    """Lower is better: of two that were capped, the one that finished more runs."""

    missing: float
    cost: float


REJECTED = Estimate(math.inf, math.inf)


@attrs.define(eq=False)
class Entry:
    configuration: Configuration
    outcomes: list[Outcome] = attrs.field(factory=list)
    asked: int = 0
    """The most runs on which it has been judged, capped or not."""
    cut: float = 0.0
    """The cap that its next run has already failed to meet."""


class Ledger:
    def __init__(self, options: Common, tuner: Tuner) -> None:
        self.options, self.tuner, scenario = options, tuner, tuner.scenario
        self.pairs = Pairs(tuner, options.deterministic)
        self.cutoff = scenario.cutoff if scenario.measure == "time" else None
        self._entries: dict[Any, Entry] = {}

    def __getitem__(self, configuration: Configuration) -> Entry:
        return self._entries.setdefault(identity(configuration), Entry(configuration))

    def remaining(self) -> int:
        """Runs; under a budget of time, as many as the mean time so far allows."""
        tuner, options = self.tuner, self.options
        if not options.max_time:
            return tuner.remaining
        mean = max(tuner.seconds / tuner.used, options.least_time) if tuner.used else options.max_time
        return max(min(tuner.remaining, math.ceil(options.max_time / mean) - tuner.used), 0)

    def costs(self, entry: Entry, count: int) -> list[float]:
        return [self.tuner.cost(self.pairs[row][0], one) for row, one in enumerate(entry.outcomes[:count])]

    def estimate(self, entry: Entry, count: int, bound: float = math.inf) -> Estimate:
        """Its cost on the first `count` runs; it stops once their mean must pass `bound`."""
        entry.asked = max(entry.asked, count)
        if bound == math.inf:
            self.extend([entry], count)
        costs = self.costs(entry, count)
        left = count * bound - sum(costs)
        while len(costs) < count and left >= 0 and self._run_within(entry, left):
            costs.append(self.tuner.cost(self.pairs[len(costs)][0], entry.outcomes[-1]))
            left -= costs[-1]
        if math.inf in costs:
            return REJECTED
        if len(costs) < count:
            return Estimate(count - len(costs), math.inf)
        return Estimate(0, (statistics.median if self.options.statistic == "median" else _mean)(costs))

    def extend(self, entries: list[Entry], count: int) -> None:
        """Bring each that is not rejected up to `count` runs, in batches that workers can share."""
        while due := [
            (entry, row)
            for entry in entries
            if len(entry.outcomes) < count and not self._rejected(entry)
            for row in range(len(entry.outcomes), count)
        ]:
            if not (due := due[: self.remaining()]):
                raise BudgetSpent
            trials = [Trial(entry.configuration, *self.pairs[row], self.cutoff) for entry, row in due]
            for (entry, _), outcome in zip(due, self.tuner.outcomes(trials), strict=True):
                entry.outcomes.append(outcome)
                entry.cut = 0

    def ranked(self) -> list[Entry]:
        """More runs beat fewer, and among equals the lower cost wins. The rejected are left out."""
        entries = [entry for entry in self._entries.values() if entry.outcomes and not self._rejected(entry)]
        return sorted(entries, key=lambda e: (-len(e.outcomes), self.estimate(e, len(e.outcomes))))

    def _rejected(self, entry: Entry) -> bool:
        return math.inf in self.costs(entry, len(entry.outcomes))

    def _run_within(self, entry: Entry, allowance: float) -> bool:
        """Make its next run; False if that is cut off for costing more time than the allowance."""
        cap = min(round(allowance + CAP_STEP, 3), self.cutoff) if self.cutoff else None
        if cap and cap <= entry.cut:
            return False
        if not self.remaining():
            raise BudgetSpent
        (outcome,) = self.tuner.outcomes([Trial(entry.configuration, *self.pairs[len(entry.outcomes)], cap)])
        if cap and cap != self.cutoff and cap <= outcome.cost < math.inf:
            entry.cut = cap
            return False
        entry.outcomes.append(outcome)
        entry.cut = 0
        return True


def _mean(costs: list[float]) -> float:
    return sum(costs) / len(costs)
