"""An algorithm as a target: a configuration becomes settings of the start."""

import contextlib
import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from moaco_core.base.errors import InputError
from moaco_core.engine.algorithm import Algorithm
from moaco_core.engine.budget import Budget
from moaco_core.engine.parcels import Parcel
from moaco_core.engine.registry import Registry
from moaco_core.engine.workers import Task
from moaco_core.experiments.jobs import Job
from moaco_core.tuning.conditions import as_number
from moaco_core.tuning.journal import FAILED, Outcome
from moaco_core.tuning.scenario import Trial
from moaco_core.tuning.space import Configuration

TIMEOUT_PENALTY = 10
"""Under the cost "time", a run that misses its target costs this many times its limit."""


@attrs.frozen
class AlgorithmTarget:
    start: Algorithm
    origin: Configuration
    """The start as a configuration. A variable that keeps this value keeps the start's formula."""
    keys: dict[str, str]
    budget: Budget
    timed: bool
    written: Callable[[Algorithm], dict[str, Any]]
    """Every key of an algorithm, so that best.toml depends on no default."""
    effort: float = 1.0
    """The share of a whole run's work that a run does."""

    def algorithm(self, configuration: Configuration) -> Algorithm:
        named = {name: plain(value) for name, value in configuration.items() if not name.startswith("_")}
        changes = {
            self.keys[name]: named[name] for name in named if self.origin.get(name) != configuration[name]
        }
        changed = self.start.changed(changes)
        # A change of component has dropped the start's settings below it.
        lost = self.start.settings.keys() - changed.settings.keys()
        below = {
            key: value
            for name, value in named.items()
            if (key := self.keys[name]) in lost or key.rpartition(".")[0] in changes
        }
        settings = changed.settings | below
        return Algorithm(settings, "tuned", defaults=self.start.defaults) if changes else self.start

    def task(self, trial: Trial, instance: Parcel) -> Task:
        budget = self.budget if trial.cap is None else attrs.evolve(self.budget, time=trial.cap)
        penalty = TIMEOUT_PENALTY * (self.budget.time or 0) * self.timed
        algorithm = self.algorithm(trial.configuration)
        if self.effort < 1:
            algorithm, budget = self._lightened(algorithm, budget)
        return _Attempt(Job(instance, algorithm, budget, trial.seed), penalty)

    def lighter(self, effort: float) -> "AlgorithmTarget":
        if self.timed:
            raise InputError("with the cost 'time' a run must go on to its target; leave effort at 1")
        return attrs.evolve(self, effort=self.effort * effort)

    def describe(self, configuration: Configuration) -> str:
        algorithm = self.algorithm(configuration)
        return attrs.evolve(algorithm, settings=self.written(algorithm)).to_toml()

    def _lightened(self, algorithm: Algorithm, budget: Budget) -> tuple[Algorithm, Budget]:
        """Fewer ants if that can work, for what suits the trails depends on how often they are updated."""
        counts = ["evaluations", "calls", "iterations"]
        if ants := algorithm.settings.get("ants"):
            with contextlib.suppress(InputError):
                self.written(fewer := algorithm.changed({"ants": f"ceil(({ants}) * {self.effort})"}))
                algorithm, counts = fewer, counts[:-1]
        less: dict[str, Any] = {
            name: math.ceil(count * self.effort) for name in counts if (count := getattr(budget, name))
        }
        return algorithm, attrs.evolve(budget, time=budget.time and budget.time * self.effort, **less)


@attrs.frozen
class _Attempt:
    job: Job
    penalty: float
    """The cost of missing the target, if the cost is time."""

    def __call__(self, registry: Registry) -> Outcome:
        try:
            result = self.job(registry)
        except Exception as first:
            try:
                if isinstance(first, InputError | TimeoutError):
                    raise
                result = self.job(registry)  # The fault may have passed, as a full disk does.
            except Exception as error:
                return Outcome(
                    math.inf, note=f"{FAILED}, and is made again on --resume: {type(error).__name__}: {error}"
                )
        if self.penalty:
            return Outcome(result.seconds if result.stopped == "target" else self.penalty, result.seconds)
        costs = np.multiply(result.points, self.job.problem.value.signs, dtype=float)
        return Outcome(seconds=result.seconds, front=costs, violation=result.violation)


def plain(value: Any) -> Any:
    """Other tuners' files hold every listed value as text."""
    if not isinstance(value, str):
        return value
    if (number := as_number(value)) is None:
        return {"true": True, "false": False}.get(value.lower(), value)
    return int(number) if value.lstrip("+-").isdigit() else number
