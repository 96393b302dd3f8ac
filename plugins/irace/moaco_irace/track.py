"""Runs candidates on the tuning's instances, and tabulates what they did."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from moaco_core import Array
from moaco_core.tuning import Pairs, Trial, Tuner
from moaco_irace import statistics
from moaco_irace.capping import Capping
from moaco_irace.options import Options
from moaco_irace.sampling import Candidate


class Track:
    """A row is a place in the stream of pairs of instance and seed."""

    def __init__(self, options: Options, tuner: Tuner) -> None:
        self.options, self.tuner, scenario = options, tuner, tuner.scenario
        self.pairs = Pairs(tuner, options.deterministic, options.shuffle, options.block_size)
        self.limit = scenario.cutoff if scenario.measure == "time" else None
        self.capping = (
            Capping(options, self.limit) if self.limit and options.capping and options.elitist else None
        )
        self.test = options.test if options.test != "auto" else "t-test" if self.capping else "F-test"

    def remaining(self) -> int:
        """Runs; under a budget of time, as many as the mean time so far allows."""
        tuner, seconds = self.tuner, self.options.max_time
        if not seconds or not tuner.used:
            return tuner.remaining
        mean = max(tuner.seconds / tuner.used, self.options.least_time)
        return max(min(tuner.remaining, math.floor(seconds / mean) - tuner.used), 0)

    def run(self, candidates: list[Candidate], row: int, caps: Sequence[float] = ()) -> list[Candidate]:
        """Give each its result on this row, and return those that it does not reject."""
        instance, seed = self.pairs[row]
        offered: Sequence[float | None] = caps or [self.limit] * len(candidates)
        trials = [
            Trial(each.configuration, instance, seed, each.results[row][1] if row in each.results else cap)
            for each, cap in zip(candidates, offered, strict=True)
        ]
        for candidate, trial, outcome in zip(candidates, trials, self.tuner.outcomes(trials), strict=True):
            candidate.results[row] = outcome, trial.cap
        return [each for each in candidates if math.isfinite(self.tuner.cost(instance, each.results[row][0]))]

    def costs(self, candidates: list[Candidate], rows: Sequence[int]) -> Array:
        def cost(candidate: Candidate, row: int) -> float:
            outcome, cap = candidate.results[row]
            plain = self.tuner.cost(self.pairs[row][0], outcome)
            return Capping(self.options, self.limit).penalised(plain, cap) if self.limit and cap else plain

        return np.array([[cost(candidate, row) for candidate in candidates] for row in rows])

    def times(self, candidates: list[Candidate], rows: Sequence[int]) -> Array:
        results = [[candidate.results[row] for candidate in candidates] for row in rows]
        return np.array([[min(outcome.seconds, cap or math.inf) for outcome, cap in row] for row in results])

    def ranked(self, candidates: list[Candidate]) -> list[Candidate]:
        """More results beat fewer; among equals the test's own score decides."""
        order = []
        by_results = sorted(candidates, key=lambda candidate: -len(candidate.results))
        for _, equals in itertools.groupby(by_results, lambda candidate: len(candidate.results)):
            group = list(equals)
            if rows := sorted(set(group[0].results).intersection(*(each.results for each in group))):
                scores = statistics.scores(self.costs(group, rows), self.test)
                group = [group[at] for at in scores.argsort(kind="stable")]
            order += group
        return order
