"""The outer loop: races, each among the last one's elites and their children."""

import itertools

import attrs

from moaco_core import log
from moaco_core.tuning import Configuration, Tuner, identity
from moaco_irace.options import Options
from moaco_irace.plan import MAX_CONFIGURATIONS, Plan
from moaco_irace.race import Race
from moaco_irace.sampling import Candidate, Sampler, alike
from moaco_irace.track import Track


class IteratedRace:
    def __init__(self, options: Options, tuner: Tuner) -> None:
        self.options, self.tuner = options, tuner
        self.track, self.sampler = Track(options, tuner), Sampler(tuner.space, tuner.rng)
        self.dimensions = max(sum(not variable.fixed for variable in tuner.space.variables), 1)
        self.elites: list[Candidate] = []
        self.past: list[Candidate] = []
        """The elites of every race, the latest first."""
        self.seen = 0
        """How many rows races have used."""

    def run(self) -> list[Configuration]:
        options, track = self.options, self.track
        given = [Candidate(start, self.sampler.model) for start in self.tuner.scenario.start]
        given = self.sampler.distinct(given, len(given), [])
        if options.max_time:
            given = self._time_target(given)
        self.plan = Plan.fitting(options, self.dimensions, track.remaining())
        self._first_race(given)
        for iteration in itertools.count(2):
            if not self.elites or iteration > (options.iterations or iteration):
                break
            self.plan.iterations = max(self.plan.iterations, iteration)
            # A race that its share cannot pay for leaves that share to the next.
            if not self._later_race(iteration) and iteration == self.plan.iterations:
                break
        if self.elites and options.post_selection and options.elitist and not options.max_time:
            self._post_select()
        return [elite.configuration for elite in self.elites]

    def _time_target(self, given: list[Candidate]) -> list[Candidate]:
        """Run two or more candidates, which then join the first race, to learn what a run takes."""
        options, track, timed = self.options, self.track, list[Candidate]()
        rows = range(min(options.first_test * options.block_size, track.pairs.limit))
        waiting = given + self.sampler.scattered(MAX_CONFIGURATIONS // 16, given, sobol=False)
        while waiting and (len(timed) < 2 or self.tuner.seconds < options.estimation * options.max_time):
            candidate = waiting.pop(0)
            if (
                all(track.remaining() and track.run([candidate], row) for row in rows)
                or not track.remaining()
            ):
                timed += [candidate] * bool(candidate.results)
        return timed + [candidate for candidate in given if candidate in waiting]

    def _budget(self, iteration: int) -> int:
        remaining = self.track.remaining()
        return min(self.options.race_budget or self.plan.race_budget(iteration, remaining), remaining)

    def _first_race(self, given: list[Candidate]) -> None:
        budget, remaining = self._budget(1), self.track.remaining()
        size = self.plan.race_size(1, budget)
        size = max(min(self.options.configurations or size, size), min(2, remaining), 1)
        given = given[: max(remaining // self.plan.first_test, size)]
        others = self.sampler.scattered(size - len(given), given, sobol=self.options.elitist)
        self.tuner.lead(candidate.configuration for candidate in (given + others)[:1])
        self._race("race 1", budget, given + others, [])

    def _later_race(self, iteration: int) -> bool:
        """False if there was nothing to race, or too little to race with."""
        options, plan, elites = self.options, self.plan, self.elites
        budget, trial = self._budget(iteration), attrs.evolve(plan)
        size = trial.race_size(iteration, budget, *((len(elites), self.seen) if options.elitist else ()))
        if options.configurations > size or not trial.affords(
            options.configurations or size, budget, len(elites)
        ):
            return False
        plan.new, used = trial.new, self.tuner.used
        if not (children := self._breed(iteration, (options.configurations or size) - len(elites))):
            return False
        if options.elitist:
            opening = [
                *range(self.seen, min(self.seen + plan.new, self.track.pairs.limit)),
                *self._old_rows(),
            ]
        else:
            opening, self.seen = [], 0 if options.deterministic else self.seen
            for elite in elites:
                elite.results.clear()
        self._race(f"race {iteration}", budget, children, opening)
        return self.tuner.used > used

    def _breed(self, iteration: int, count: int) -> list[Candidate]:
        options, sampler, elites = self.options, self.sampler, self.elites
        if self.tuner.space.pool:
            return sampler.scattered(count, elites, sobol=False)
        shrink, ceiling = (
            count ** (-1 / self.dimensions),
            0.2 ** (1 / self.dimensions) if options.elitist else 1,
        )
        for elite in elites:
            elite.model = elite.model.narrowed(
                elite.configuration, shrink, (iteration - 1) / self.plan.iterations, ceiling
            )
        children = list(itertools.islice(sampler.children(elites, count), count))
        twins = alike(elites + children, sampler.space, options.soft_restart_threshold) * options.soft_restart
        if twins:
            log.info("race %d: the samples are too alike, so the model is widened", iteration)
            for elite in elites:
                if any(elite is (twin if twin in elites else twin.parent) for twin in twins):
                    elite.model = elite.model.widened(shrink)
            children = []
        more = itertools.islice(sampler.children(elites, count), 3 * count)
        return sampler.distinct(itertools.chain(children, more), count, elites)

    def _old_rows(self) -> list[int]:
        block = self.options.block_size
        starts = list(range(0, self.seen, block))
        if self.options.shuffle:
            self.tuner.rng.shuffle(starts)
        return [row for start in starts for row in range(start, min(start + block, self.seen))]

    def _post_select(self) -> None:
        """A last race among as many elites, new and old, as can catch up with the leaders."""
        left, entrants = self.track.remaining(), list[Candidate]()
        for candidate in self.sampler.distinct(self.past, len(self.past), []):
            missing = self.seen - len(candidate.results)
            if identity(candidate.configuration) not in self.sampler.rejected and (
                missing <= left or not entrants
            ):
                entrants.append(candidate)
                left -= missing
        if len(entrants) > 1 and self.track.remaining():
            self.elites, self.plan.survivors = entrants, 1
            self._race("last race", self.track.remaining(), [], self._old_rows(), last=True)

    def _race(
        self, title: str, budget: int, others: list[Candidate], opening: list[int], last: bool = False
    ) -> None:
        race = Race(self.track, self.plan, self.elites, others, opening, max([self.seen - 1, *opening]) + 1)
        log.info("%s: %d candidates, %d runs to spend", title, len(race.alive), budget)
        ranked = race.run(title, budget, 0 if last else self.options.elitist_limit * self.options.elitist)
        self.sampler.rejected |= {identity(candidate.configuration) for candidate in race.rejected}
        self.seen = max([self.seen - 1, *race.rows]) + 1
        self.elites = ranked if last else ranked[: self.plan.survivors]
        self.past = self.elites + self.past
        self.tuner.lead(elite.configuration for elite in self.elites)
