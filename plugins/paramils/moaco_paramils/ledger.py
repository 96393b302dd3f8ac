"""Each configuration's runs. All take the same instances and seeds, in the same order."""

import math
import statistics
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs

from moaco_core import InputError
from moaco_core.tuning import BudgetSpent, Configuration, Outcome, Pairs, Trial, Tuner, identity
from moaco_paramils.options import Common

CAP_STEP = 0.001
LEAST_COST = 1e-6
"""A cost of 0 would hide all others in a geometric mean."""
CLOCK_BATCH = 64
"""The clock is read at least once in this many runs, for those replayed from a journal took no time."""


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
        self._began = time.monotonic()
        self._entries: dict[Any, Entry] = {}

    def __getitem__(self, configuration: Configuration) -> Entry:
        return self._entries.setdefault(identity(configuration), Entry(configuration))

    def __iter__(self) -> Iterator[Entry]:
        return iter(self._entries.values())

    def remaining(self) -> int:
        """The runs to ask for at once; under a budget of time, what the mean time so far allows."""
        tuner, options, runs = self.tuner, self.options, self.tuner.remaining
        if options.max_time:
            mean = max(tuner.seconds / tuner.used, options.least_time) if tuner.used else options.max_time
            runs = min(runs, math.ceil(options.max_time / mean) - tuner.used)
        if options.wall_time:
            elapsed = max(time.monotonic() - self._began, 1e-9)
            affordable = math.ceil(tuner.used * (options.wall_time / elapsed - 1)) if tuner.used else 1
            runs = min(runs, affordable, CLOCK_BATCH)
        return max(runs, 0)

    def spent(self) -> float:
        """The share of the budget that is gone, by the limit that is nearest."""
        tuner, options = self.tuner, self.options
        seconds = max(tuner.seconds, tuner.used * options.least_time)
        elapsed = time.monotonic() - self._began
        limits = (tuner.used, tuner.budget), (seconds, options.max_time), (elapsed, options.wall_time)
        return max((used / limit for used, limit in limits if limit), default=1)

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
        return Estimate(0, self._summary(costs))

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
        entries = [entry for entry in self if entry.outcomes and not self._rejected(entry)]
        return sorted(entries, key=lambda e: (-len(e.outcomes), self.estimate(e, len(e.outcomes))))

    def _summary(self, costs: list[float]) -> float:
        match self.options.statistic:
            case "median":
                return statistics.median(costs)
            case "q90":
                return sorted(costs)[math.ceil(0.9 * len(costs)) - 1]
            case "geomean":
                if min(costs) < 0:
                    raise InputError(f"a run cost {min(costs):g}, and geomean needs 0 or more; use mean")
                return statistics.geometric_mean(max(cost, LEAST_COST) for cost in costs)
            case "adj_mean":  # Solving none must be worse than solving one.
                return sum(costs) / max(sum(cost < (self.cutoff or math.inf) for cost in costs), 0.5)
        return sum(costs) / len(costs)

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
