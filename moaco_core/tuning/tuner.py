"""What a configurator works with."""

import copy
import json
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

import attrs
import numpy as np

from moaco_core.arrays import Array
from moaco_core.errors import InputError, log
from moaco_core.experiments.jobs import Parcel
from moaco_core.experiments.workers import Task, Workers
from moaco_core.tuning.journal import Journal, Outcome
from moaco_core.tuning.scores import Scores
from moaco_core.tuning.space import Configuration, Space


class Trial(NamedTuple):
    configuration: Configuration
    instance: int
    """A place in the tuner's `instances`."""
    seed: int
    cap: float | None = None
    """Seconds after which the run is cut off."""


class Target(Protocol):
    """What is tuned."""

    def task(self, trial: Trial, instance: Parcel) -> Task:
        """A function of the registry that makes the run and returns its `Outcome`.

        If it raises, the tuning stops with that error.
        """

    def describe(self, configuration: Configuration) -> str:
        """The configuration as the target's users write it."""


@attrs.frozen
class Scenario:
    """A tuning problem."""

    space: Space
    target: Target
    instances: Sequence[Any]
    start: Sequence[Configuration] = ()
    """Candidates to begin with; the first is the one to beat."""
    test_instances: Sequence[Any] = ()
    measure: str = "value"
    """How outcomes become costs: value, hypervolume, epsilon or time."""
    cutoff: float | None = None
    """The most seconds that a run gets."""
    inputs: dict[str, Any] = attrs.field(factory=dict)
    """What a resumed tuning must have in common with the first, as JSON."""
    budget: int | None = None
    seed: int | None = None
    options: dict[str, Any] = attrs.field(factory=dict)
    """Settings of the configurator that a scenario file gave."""


class Configurator(Protocol):
    """A frozen attrs class, whose parameters `--option` sets.

    It may also define the static methods `read_scenario(path)` and `read_space(path)`.
    """

    name: ClassVar[str]

    def tune(self, tuner: "Tuner") -> list[Configuration]:
        """The elites, best first. It takes its chance from `tuner.rng` alone, so that it replays."""


class BudgetSpent(Exception):
    """A configurator asked for more new runs than the budget has left."""


class Tuner:
    def __init__(
        self, scenario: Scenario, budget: int, seed: int, workers: Workers, journal: Journal
    ) -> None:
        self.scenario, self.budget, self.rng = scenario, budget, np.random.default_rng(seed)
        self.registry, self.used = workers.registry, 0
        self.trials: dict[str, tuple[str, Trial]] = {}
        """Every run so far with the label of its tuner, in the order in which they were asked for."""
        self.label, self._workers, self._journal = "", workers, journal
        self._parent: Tuner | None = None
        self._parcels = [Parcel(instance) for instance in scenario.instances]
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

    def outcomes(self, trials: Sequence[Trial]) -> list[Outcome]:
        """Make the runs, in parallel. One that was asked for before costs nothing."""
        keys = [json.dumps([self.label, *trial], sort_keys=True, default=np.generic.item) for trial in trials]
        new = {key: trial for key, trial in zip(keys, trials, strict=True) if key not in self.trials}
        if len(new) > self.remaining:
            raise BudgetSpent
        journal, target = self._journal, self.scenario.target
        due = [key for key in new if key not in journal.outcomes]
        for index, outcome in self._workers.run(
            [target.task(new[k], self._parcels[new[k].instance]) for k in due]
        ):
            if isinstance(outcome, BaseException):
                raise outcome
            if outcome.note:
                log.warning("%s", outcome.note)
            journal.add(due[index], outcome)
        for key, trial in new.items():
            self.trials[key] = (self.label, trial._replace(configuration=dict(trial.configuration)))
            self._scores[self.label, trial.instance].add(journal.outcomes[key])
        self._spend(len(new))
        return [journal.outcomes[key] for key in keys]

    def costs(self, trials: Sequence[Trial]) -> Array:
        """As `outcomes`, but scored; lower is better.

        A front's cost depends on the bounds of all runs on its instance so far, so ask again
        for old trials whenever you compare them with new ones.
        """
        pairs = zip(trials, self.outcomes(trials), strict=True)
        return np.array([self.cost(trial.instance, outcome) for trial, outcome in pairs])

    def cost(self, instance: int, outcome: Outcome) -> float:
        """An outcome's cost on today's bounds."""
        return self._scores[self.label, instance].cost(outcome)

    def records(self) -> list[tuple[str, Trial, Outcome, float]]:
        """The label, trial, outcome and cost of every run."""
        found = [(label, trial, self._journal.outcomes[key]) for key, (label, trial) in self.trials.items()]
        return [(label, t, o, self._scores[label, t.instance].cost(o)) for label, t, o in found]

    def child(self, label: str, budget: int, **changes: Any) -> "Tuner":
        """A tuner on a changed scenario that spends from this one. Other instances need another label."""
        child: Any = copy.copy(self)
        child.scenario = attrs.evolve(self.scenario, **changes)
        child.label, child.budget, child.used, child._parent = label, budget, 0, self
        if "instances" in changes:
            child._parcels = [Parcel(instance) for instance in child.scenario.instances]
        return child

    def _spend(self, runs: int) -> None:
        self.used += runs
        if self._parent:
            self._parent._spend(runs)


@attrs.frozen
class FunctionTarget:
    """`function(configuration, instance, seed)` returns a cost, or a cost and seconds.

    When a configurator caps runs, it also gets the keyword `cap`.
    """

    function: Callable[..., Any]

    def task(self, trial: Trial, instance: Parcel) -> Task:
        function = self.function

        def call(_: Any) -> Outcome:
            capped = {} if trial.cap is None else {"cap": trial.cap}
            answer = function(dict(trial.configuration), instance.value, trial.seed, **capped)
            cost, seconds = answer if isinstance(answer, tuple) else (answer, 0.0)
            if not isinstance(cost, int | float | np.number) or math.isnan(cost):
                raise InputError(f"the function gave {cost!r} for {trial.configuration}; return a number")
            return Outcome(float(cost), float(seconds))

        return call

    def describe(self, configuration: Configuration) -> str:
        return "".join(f"{json.dumps(name)} = {json.dumps(value)}\n" for name, value in configuration.items())
