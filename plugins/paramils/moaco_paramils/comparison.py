"""Which of two configurations is better: where the three variants differ."""

import math

from moaco_core import log
from moaco_paramils.ledger import REJECTED, Entry, Estimate, Ledger
from moaco_paramils.options import SearchOptions

MOST_RUNS = 2000
BASIC_RUNS, BASIC_CONFIGURATIONS = 100, 100


class Judge:
    """It also keeps the incumbent: the best of those with the most runs."""

    def __init__(self, options: SearchOptions, ledger: Ledger, start: Entry) -> None:
        self.options, self.ledger, self.incumbent = options, ledger, start
        usual = min(max(ledger.tuner.remaining // BASIC_CONFIGURATIONS, 1), BASIC_RUNS)
        self.most = min(
            options.runs or (usual if options.variant == "basic" else MOST_RUNS), ledger.pairs.limit
        )
        self.bonus = 0
        """The comparisons since the last improvement, which the next one gets as further runs."""
        # Stopping early is sound only for a mean of times, or where the paper accepts the risk.
        wanted = bool(ledger.cutoff) or options.variant == "modified"
        self.capped = options.capping and options.statistic == "mean" and wanted

    def better(self, challenger: Entry, holder: Entry) -> bool:
        """Whether the challenger is at least as good, on at least as many runs."""
        if challenger is holder:
            return False
        basic = self.options.variant == "basic"
        count = self.most if basic else min(challenger.asked, holder.asked)
        self.bonus += 1 + (challenger.asked == holder.asked)
        while True:
            count = min(count + 1, self.most)
            standard = self.estimate(holder, count)
            cost = self.estimate(challenger, count, standard.cost if self.ledger.cutoff else math.inf)
            if cost == REJECTED or (holder.asked >= challenger.asked and standard < cost):
                return False
            if standard == REJECTED or (challenger.asked >= holder.asked and cost <= standard):
                break
            if cost == standard:  # The holder has more runs, so a tie is its win.
                return False
        if self.options.variant == "focused":
            self.estimate(challenger, min(challenger.asked + self.bonus, self.most))
        self.bonus = 0
        return True

    def estimate(self, entry: Entry, count: int, bound: float = math.inf) -> Estimate:
        """Its cost on `count` runs. The incumbent never has fewer runs than another."""
        ledger, incumbent = self.ledger, self.incumbent
        best = ledger.estimate(incumbent, count)
        if entry is incumbent:
            return best
        if self.options.multiplier and best.cost > 0:
            bound = min(bound, self.options.multiplier * best.cost)
        found = ledger.estimate(entry, count, bound if self.capped else math.inf)
        if found < best and (count >= len(incumbent.outcomes) or best == REJECTED):
            self.incumbent, tuner = entry, ledger.tuner
            tuner.lead([entry.configuration])
            log.info(
                "the best is #%d with cost %.6g on %d runs of its own; %d runs",
                tuner.number(entry.configuration), found.cost, count, tuner.used,
            )  # fmt: skip
        return found
