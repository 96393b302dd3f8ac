"""Random and exhaustive search: every configuration gets the same runs."""

import contextlib
import itertools
from collections.abc import Iterator

from moaco_core import InputError, log
from moaco_core.tuning import BudgetSpent, Configuration, Tuner
from moaco_paramils.grid import Grid, distinct
from moaco_paramils.ledger import Ledger
from moaco_paramils.options import Common

ELITES, BATCH, REPEATS = 5, 20, 1000
MOST_CONFIGURATIONS = 10**6


def search_randomly(options: Common, tuner: Tuner, runs: int) -> list[Configuration]:
    drawn = (tuner.space.sample(tuner.rng) for _ in itertools.count())
    candidates = distinct(itertools.chain(tuner.scenario.start, drawn), REPEATS)
    return _compare(Ledger(options, tuner), candidates, min(runs, max(tuner.remaining // 2, 1)))


def search_exhaustively(options: Common, tuner: Tuner, runs: int, grid: int) -> list[Configuration]:
    starts, most = list(tuner.scenario.start), min(tuner.remaining, MOST_CONFIGURATIONS)
    everything = distinct(itertools.chain(starts, Grid(tuner.space, grid, starts)))
    candidates = list(itertools.islice(everything, most + 1))
    if len(candidates) > most:
        cure = "raise --budget, or narrow the space with --only or --option grid=3"
        raise InputError(f"the grid has more than {most} configurations, and each needs a run; {cure}")
    runs = min(runs, tuner.remaining // max(len(candidates), 1))
    return _compare(Ledger(options, tuner), iter(candidates), runs)


def _compare(ledger: Ledger, candidates: Iterator[Configuration], runs: int) -> list[Configuration]:
    tuner, runs, done = ledger.tuner, min(runs, ledger.pairs.limit), 0
    with contextlib.suppress(BudgetSpent):
        # Batches grow, so that ranking all after each stays a small part of the work.
        while tuner.remaining >= runs and (
            batch := list(itertools.islice(candidates, min(max(BATCH, done // 4), tuner.remaining // runs)))
        ):
            tuner.lead(tuner.leaders[:] or batch[:1])
            ledger.extend([ledger[configuration] for configuration in batch], runs)
            done += len(batch)
            tuner.lead(entry.configuration for entry in ledger.ranked()[:ELITES])
            for best in tuner.leaders[:1]:
                cost = ledger.estimate(ledger[best], runs).cost
                log.info(
                    "of %d, the best is #%d with cost %.6g; %d runs",
                    done,
                    tuner.number(best),
                    cost,
                    tuner.used,
                )
    return [entry.configuration for entry in ledger.ranked()[:ELITES]]
