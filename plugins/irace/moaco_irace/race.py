"""One race: run those alive on one instance after another, and drop those shown to be worse."""

import itertools

import numpy as np

from moaco_core import log
from moaco_irace import statistics
from moaco_irace.plan import Plan
from moaco_irace.sampling import Candidate
from moaco_irace.track import Track


class Race:
    """It takes the `opening` rows first, and then those from `unseen` on."""

    def __init__(
        self,
        track: Track,
        plan: Plan,
        elites: list[Candidate],
        others: list[Candidate],
        opening: list[int],
        unseen: int,
    ) -> None:
        self.track, self.plan, self.opening = track, plan, opening
        self.order = itertools.chain(opening, range(unseen, track.pairs.limit))
        self.alive = elites + others
        self.survivors = max(min(plan.survivors, len(self.alive) - 1), 1)
        self.protection = {
            elite: max((step for step, row in enumerate(opening, 1) if row in elite.results), default=0)
            for elite in elites
        }
        """An elite cannot be dropped before this step: the last on which it has a result already."""
        self.rows: list[int] = []
        self.dropped: list[Candidate] = []
        self.rejected: list[Candidate] = []
        self.idle_tests = 0

    def run(self, title: str, budget: int, patience: int) -> list[Candidate]:
        """The survivors, best first. It ends after `patience` tests in a row that drop nobody."""
        track = self.track
        last_run = track.tuner.used + budget
        for row in self.order:
            due = sum(row not in candidate.results for candidate in self.alive)
            if due or not self._protected().any():
                if due > track.remaining() or self._over(due, last_run - track.tuner.used, patience):
                    break
                self._step(row)
                if not self.alive:
                    break
                self._eliminate()
                self._show(title)
            else:
                self.rows.append(row)
        return track.ranked(self.alive or self.dropped)

    def _protected(self) -> np.ndarray:
        return np.array([self.protection.get(candidate, 0) > len(self.rows) for candidate in self.alive])

    def _over(self, due: int, budget: int, patience: int) -> bool:
        done, each = len(self.rows), self.plan.each_test
        if not done or not all(any(row in one.results for one in self.alive) for row in self.opening):
            return False
        if self.opening and done % each:
            return False
        unaffordable = done >= self.plan.first_test and not done % each and each * due > budget
        return len(self.alive) <= self.survivors or unaffordable or 0 < patience <= self.idle_tests

    def _step(self, row: int) -> None:
        track, earlier, entered = self.track, list(self.rows), self.alive
        elites = list(itertools.compress(entered, self._protected()))
        self.rows.append(row)
        caps = []
        if track.capping and elites and (elites := track.run(elites, row)):
            times, spent = (
                track.times(elites, self.rows),
                track.times(entered, earlier).reshape(-1, len(entered)),
            )
            caps = [track.capping.cap(times, seconds) for seconds in spent.sum(axis=0)]
        self.alive = track.run(entered, row, caps)
        self.rejected += [candidate for candidate in entered if candidate not in self.alive]

    def _eliminate(self) -> None:
        track, plan, options, step = self.track, self.plan, self.track.options, len(self.rows)
        keep, protected = np.ones(len(self.alive), bool), self._protected()
        tested = step >= plan.first_test and not step % plan.each_test and len(self.alive) > 1
        if tested:
            keep = statistics.survivors(
                track.costs(self.alive, self.rows), track.test, 1 - options.confidence
            )
        early = options.capping_after_first_test and step < plan.first_test
        if track.capping and len(self.alive) > self.survivors and not step % options.block_size and not early:
            cheap = track.capping.keeps(track.costs(self.alive, self.rows), protected, self.survivors)
            keep = keep & cheap if (keep & cheap).any() else cheap
        keep |= protected
        if tested and step > plan.first_test and not protected.any():
            self.idle_tests = self.idle_tests + 1 if keep.all() else 0
        self.dropped += itertools.compress(self.alive, ~keep)
        self.alive = list(itertools.compress(self.alive, keep))

    def _show(self, title: str) -> None:
        tuner, costs = self.track.tuner, self.track.costs(self.alive, self.rows)
        best = statistics.scores(costs, self.track.test).argmin()
        if not self.protection:  # Until there are elites, this is what a broken-off tuning leaves.
            tuner.lead([self.alive[best].configuration])
        log.info(
            "%s, instance %2d: %3d alive; the best is #%d with mean cost %.6g; %d runs",
            title, len(self.rows), len(self.alive), tuner.number(self.alive[best].configuration),
            costs[:, best].mean(), tuner.used,
        )  # fmt: skip
