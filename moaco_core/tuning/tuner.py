"""What a configurator works with."""

import copy
import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import log
from moaco_core.engine.parcels import Parcel
from moaco_core.engine.workers import Task, Workers
from moaco_core.tuning.journal import Journal, Outcome
from moaco_core.tuning.scenario import Scenario, Trial
from moaco_core.tuning.scores import Scores
from moaco_core.tuning.space import Configuration, Space, identity

MAX_NOTES = 5


class Configurator(Protocol):
    """A frozen attrs class, whose parameters `--option` sets.

    It may also define the static methods `read_scenario(path)` and `read_space(path)`. A
    `slot` of the kind "configurator" holds another; `inner_options` may then give, by name,
    the options that it has there by default.
    """

    name: ClassVar[str]

    def tune(self, tuner: "Tuner") -> list[Configuration]:
        """The elites, best first. It takes its chance from `tuner.rng` alone, so that it replays."""


class BudgetSpent(Exception):
    """A configurator asked for more new runs than the budget has left."""


class Record(NamedTuple):
    stage: str
    trial: Trial
    outcome: Outcome
    cost: float


class Tuner:
    """Makes the runs that a configurator asks for, counts them, and keeps them in the journal."""

    def __init__(
        self, scenario: Scenario, budget: int, seed: int, workers: Workers, journal: Journal
    ) -> None:
        self.scenario, self.budget, self.rng = scenario, budget, np.random.default_rng(seed)
        self.registry, self.stage, self.used = workers.registry, "tuning", 0
        self.seconds = 0.0
        """What the target has spent."""
        self.leaders: list[Configuration] = []
        self._workers, self._journal = workers, journal
        self._parent: Tuner | None = None
        self._parcels = [Parcel(instance) for instance in scenario.instances]
        self._trials: dict[str, tuple[str, Trial]] = {}
        self._numbers: dict[Any, int] = {}
        self._notes: set[str] = set()
        self._rescored: dict[Outcome, float] = {}
        self._scores: dict[tuple[str, int], Scores] = defaultdict(lambda: Scores(scenario.measure))

    @property
    def space(self) -> Space:
        return self.scenario.space

    @property
    def instances(self) -> Sequence[Any]:
        return self.scenario.instances

    @property
    def remaining(self) -> int:
        return self.budget - self.used

    def number(self, configuration: Configuration) -> int:
        """Its name in progress lines and in runs.csv."""
        return self._numbers.setdefault(identity(configuration), len(self._numbers) + 1)

    def lead(self, elites: Iterable[Configuration]) -> None:
        """Name the best so far, which are written out if the tuning breaks off."""
        self.leaders[:] = elites

    def outcomes(self, trials: Sequence[Trial]) -> list[Outcome]:
        """Make the runs, in parallel. One that was asked for before costs nothing."""
        keys = [json.dumps([self.stage, *trial[:4]], sort_keys=True, default=str) for trial in trials]
        if len(set(keys).difference(self._trials)) > self.remaining:
            raise BudgetSpent
        asked = {
            key: trial._replace(configuration=dict(trial[0]), number=self.number(trial[0]))
            for key, trial in zip(keys, trials, strict=True)
        }
        new, target = [key for key in asked if key not in self._trials], self.scenario.target
        try:
            self._perform(new, lambda key: target.task(asked[key], self._parcels[asked[key].instance]))
        finally:  # If the tuning breaks off, the runs that ended still count.
            for key in new:
                if outcome := self._journal.outcomes.get(key):
                    self._trials[key] = (self.stage, asked[key])
                    self._scores[self.stage, asked[key].instance].add(outcome)
                    self._spend(outcome.seconds)
        if hasattr(target, "rescoring"):
            self._rescore(asked, target.rescoring)
        return [self._journal.outcomes[key] for key in keys]

    def costs(self, trials: Sequence[Trial]) -> Array:
        """As `outcomes`, but scored; lower is better, and an infinite cost rejects."""
        pairs = zip(trials, self.outcomes(trials), strict=True)
        return np.array([self.cost(trial.instance, outcome) for trial, outcome in pairs])

    def cost(self, instance: int, outcome: Outcome, stage: str = "") -> float:
        """A front's cost depends on all runs on its instance so far, so ask anew for each comparison."""
        if outcome.front is not None:
            return self._scores[stage or self.stage, instance].cost(outcome)
        cost = self._rescored.get(outcome, outcome.cost)
        return math.inf if cost == -math.inf else cost

    def records(self) -> list[Record]:
        """Every run of every stage, in the order in which they were asked for."""
        found = [(stage, trial, self._journal.outcomes[key]) for key, (stage, trial) in self._trials.items()]
        return [Record(stage, t, o, self.cost(t.instance, o, stage)) for stage, t, o in found]

    def child(self, stage: str, budget: int, **changes: Any) -> "Tuner":
        """A tuner on a changed scenario that spends from this one. Other instances need another stage."""
        child: Any = copy.copy(self)
        child.scenario = attrs.evolve(self.scenario, **changes)
        child.stage, child.budget, child.used, child.seconds, child._parent = stage, budget, 0, 0.0, self
        if "instances" in changes:
            child._parcels = [Parcel(instance) for instance in child.scenario.instances]
        return child

    def _perform(self, keys: Iterable[str], task: Callable[[str], Task]) -> None:
        due = [key for key in keys if key not in self._journal.outcomes]
        for index, outcome in self._workers.run([task(key) for key in due]):
            if isinstance(outcome, BaseException):
                raise outcome
            self._journal.add(due[index], outcome)
            if outcome.note and outcome.note not in self._notes and len(self._notes) < MAX_NOTES:
                self._notes.add(outcome.note)
                last = "\n(further such warnings are only in the journal)" * (len(self._notes) == MAX_NOTES)
                log.warning("%s%s", outcome.note, last)

    def _rescore(self, asked: dict[str, Trial], rescoring: Callable[..., Task]) -> None:
        rivals = defaultdict(list)
        for trial in asked.values():
            rivals[trial.instance, trial.seed].append(trial.number)
        for run, trial in asked.items():  # In turn, for they may share files.
            numbers = rivals[trial.instance, trial.seed]
            key, task = f"{run} among {numbers}", rescoring(trial, self._parcels[trial.instance], numbers)
            self._perform([key], {key: task}.__getitem__)
            self._rescored[self._journal.outcomes[run]] = self._journal.outcomes[key].cost

    def _spend(self, seconds: float) -> None:
        self.used += 1
        self.seconds += seconds
        if self._parent:
            self._parent._spend(seconds)
