"""The iterated local search."""

import contextlib
import itertools

from moaco_core import log
from moaco_core.tuning import BudgetSpent, Configuration, Tuner, good_configurations
from moaco_paramils.comparison import Judge
from moaco_paramils.grid import Grid
from moaco_paramils.guide import Guide
from moaco_paramils.ledger import Entry, Ledger
from moaco_paramils.options import SearchOptions

ELITES = 5
SURVEY_ROWS, SURVEY_SHARE = 10, 0.7
"""A survey's probes for each parameter, and the most of the budget that it takes."""
TRUSTED_RUNS = 15
"""The runs of the survey's result. An incumbent with very many would be too costly to replace."""
IDLE_ITERATIONS = 50
"""After this many in a row without a new run, the space is used up."""


class IteratedSearch:
    def __init__(self, options: SearchOptions, tuner: Tuner) -> None:
        self.options, self.tuner, self.rng = options, tuner, tuner.rng
        self.starts = list(tuner.scenario.start) or [tuner.space.central()]
        self.grid, self.ledger = Grid(tuner.space, options.grid, self.starts), Ledger(options, tuner)
        self.judge = Judge(options, self.ledger, self.ledger[self.starts[0]])
        self.guide = Guide(self.ledger, self.grid) if options.guided else None

    def run(self) -> list[Configuration]:
        self.tuner.lead(self.starts[:1])
        with contextlib.suppress(BudgetSpent):
            self._search()
        ranked = self.ledger.ranked()
        ranked.sort(key=lambda entry: entry is not self.judge.incumbent)
        elites = [entry.configuration for entry in ranked[:ELITES]]
        if elites and self.options.variant == "modified":
            return good_configurations(self.tuner, elites[0], self.options.factor)
        return elites

    def _search(self) -> None:
        options, tuner, ledger, better = self.options, self.tuner, self.ledger, self.judge.better
        current = self.judge.incumbent
        self.judge.estimate(current, 1)
        drawn = (self.grid.sample(self.rng) for _ in range(options.random_starts))
        for configuration in itertools.chain(self.starts[1:], drawn):
            if better(ledger[configuration], current):
                current = ledger[configuration]
        if self.guide:
            current = self._survey(self.guide)
        current, idle = self._descend(current), 0
        for iteration in range(1, options.iterations + 1) if options.iterations else itertools.count(1):
            used, optimum = tuner.used, self._descend(self._perturb(current))
            if better(optimum, current):
                current = optimum
            if options.variant != "modified" and self.rng.random() < options.restart:
                current = ledger[self.grid.sample(self.rng)]
            if (idle := idle + 1 if tuner.used == used else 0) >= IDLE_ITERATIONS:
                return
            if not idle:
                best = tuner.number(self.judge.incumbent.configuration)
                log.info("iteration %d: the best is #%d; %d runs", iteration, best, tuner.used)

    def _survey(self, guide: Guide) -> Entry:
        """Single runs on ever new instances teach the guide more than long comparisons would."""
        judge, ledger = self.judge, self.ledger
        for row in range(SURVEY_ROWS * len(self.tuner.space.variables)):
            if ledger.spent() >= SURVEY_SHARE:
                break
            guide.probe(row % ledger.pairs.limit)
        most = min(TRUSTED_RUNS, judge.most)
        # The incumbent may only have been lucky on its few runs.
        judge.estimate(guide.favourite(doubt=0), max(judge.incumbent.asked, most))
        return judge.incumbent

    def _descend(self, current: Entry) -> Entry:
        """First improvement. Ties count as improvements, so none is visited twice."""
        visited = {current}
        while True:
            entries = map(self.ledger.__getitem__, self.grid.neighbours(current.configuration, self.rng))
            for entry in self.guide.ordered(entries) if self.guide else entries:
                if entry not in visited:
                    visited.add(entry)
                    if self.judge.better(entry, current):
                        current = entry
                        break
            else:
                return current

    def _perturb(self, current: Entry) -> Entry:
        """A pool falls into islands that no moves join, so there it is a jump to any member."""
        configuration = current.configuration
        for _ in range(0 if self.tuner.space.pool else self.options.strength):
            configuration = next(self.grid.neighbours(configuration, self.rng), configuration)
        stuck = configuration is current.configuration
        return self.ledger[self.grid.sample(self.rng) if stuck else configuration]
