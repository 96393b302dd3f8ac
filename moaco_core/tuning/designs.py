"""Algorithms for a problem as a target: configurations become settings of a starting design."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from moaco_core.api import AlgorithmLike, choose_algorithm
from moaco_core.design.algorithm import Algorithm, flatten
from moaco_core.design.resolution import resolve
from moaco_core.errors import InputError, log, unknown
from moaco_core.experiments.jobs import Job, Parcel
from moaco_core.experiments.workers import Task
from moaco_core.problem import Problem, check_problem
from moaco_core.registry import Registry
from moaco_core.results.checkpoint import fingerprint
from moaco_core.search.budget import Budget
from moaco_core.tuning.conditions import as_number
from moaco_core.tuning.derived import Derivation
from moaco_core.tuning.journal import Outcome
from moaco_core.tuning.pcs import read_pcs
from moaco_core.tuning.scenario import Scenario, Trial
from moaco_core.tuning.scores import COSTS
from moaco_core.tuning.space import Configuration, Space, Variable, widened
from moaco_core.tuning.space_file import read_space_file

TIMEOUT_PENALTY = 10
"""Under the cost "time", a run that misses its target costs this many times its limit."""


@attrs.frozen
class DesignTarget:
    start: Algorithm
    origin: Configuration
    """The start as a configuration. A variable that keeps this value keeps the start's formula."""
    keys: dict[str, str]
    budget: Budget
    timed: bool

    def algorithm(self, configuration: Configuration) -> Algorithm:
        named = {name: _plain(value) for name, value in configuration.items() if not name.startswith("_")}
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
        return Algorithm(settings, "tuned") if changes else self.start

    def task(self, trial: Trial, instance: Parcel) -> Task:
        budget = self.budget if trial.cap is None else attrs.evolve(self.budget, time=trial.cap)
        penalty = TIMEOUT_PENALTY * (self.budget.time or 0) * self.timed
        return _Attempt(Job(instance, self.algorithm(trial.configuration), budget, trial.seed), penalty)

    def describe(self, configuration: Configuration) -> str:
        return self.algorithm(configuration).to_toml()


@attrs.frozen
class _Attempt:
    job: Job
    penalty: float
    """The cost of missing the target, if the cost is time."""

    def __call__(self, registry: Registry) -> Outcome:
        try:
            result = self.job(registry)
        except Exception as error:
            return Outcome(
                math.inf, note=f"a run failed, and its design is rejected: {type(error).__name__}: {error}"
            )
        if self.penalty:
            return Outcome(result.seconds if result.stopped == "target" else self.penalty, result.seconds)
        costs = np.multiply(result.points, self.job.problem.value.signs, dtype=float)
        return Outcome(seconds=result.seconds, front=costs, violation=result.violation)


def design_scenario(
    problems: Sequence[Problem],
    algorithm: AlgorithmLike = None,
    *,
    settings: Mapping[str, Any] | None = None,
    only: Sequence[str] = (),
    space: Space | str | Path | None = None,
    cost: str | None = None,
    test_problems: Sequence[Problem] = (),
    registry: Registry | None = None,
    **limits: Any,
) -> Scenario:
    """The tuning of an algorithm for these instances. `limits` are `solve`'s budgets for a run.

    The space is `space` (an object, a TOML or .pcs file, or a shipped name), or else all that the
    installed components offer. `settings` hold keys fixed, and `only` names those that vary.
    """
    registry, pinned, everyone = registry or Registry(), flatten(settings or {}), [*problems, *test_problems]
    if not problems:
        raise InputError("give at least one instance to tune on")
    for problem in everyone:
        check_problem(problem)
    budget = Budget(**limits).or_default()
    measure = _measure(cost, {len(problem.objectives) for problem in everyone}, budget)
    fixed: dict[str, Any] = {}
    if isinstance(space, str | Path) and ".pcs" in Path(space).name.lower():
        space = read_pcs(space)
    elif isinstance(space, str | Path):
        space, fixed = read_space_file(space)
    start = choose_algorithm(problems[0], algorithm, fixed, registry).changed(pinned)
    keys, *_ = [resolve(start, problem, registry).keys for problem in everyone]
    if space is None:
        space = Space(Derivation(start, everyone, registry, pinned, only).variables())
    else:
        space = Space([_fitted(v, start, keys, pinned, only) for v in space.variables], space.forbidden)
    switches = {variable.name: variable.switch or variable.name for variable in space.variables}
    for key in sorted(set(only) - set(switches.values()) - set(keys)):
        raise InputError(unknown("key to tune", key, sorted({*keys, *switches.values()})))
    if all(variable.fixed for variable in space.variables):
        raise InputError("nothing is left to tune; name more keys in --only, or fewer in --set")
    sized = any(switches[v.name] in ("ants", "colonies") and not v.fixed for v in space.variables)
    if sized and budget.iterations and not (budget.evaluations or budget.time):
        log.warning("under --iterations more ants cost nothing; --evaluations or --time is fairer")
    origin = space.complete()
    target = DesignTarget(start, origin, switches, budget, measure == "time")
    extremes = {problem.size: problem for problem in everyone}

    def cannot_work(configuration: Configuration) -> bool:
        try:
            for size in {min(extremes), max(extremes)}:
                resolve(target.algorithm(configuration), extremes[size], registry)
        except InputError:
            return True
        return False

    # A misspelt key must be an error, not a space in which every change is forbidden.
    for key in sorted({switches[name] for name in origin if not name.startswith("_")} - set(keys)):
        raise InputError(unknown("key", key, keys))
    inputs = {"instances": [fingerprint(problem) for problem in problems], "start": start.settings}
    inputs |= {"limits": attrs.asdict(budget)}
    space = Space(space.variables, [*space.forbidden, cannot_work])
    tested = hashlib.sha256(repr([*map(fingerprint, test_problems)]).encode()).hexdigest()[:16]
    return Scenario(space, target, problems, [origin], test_problems, measure, budget.time, inputs, tested)


def _plain(value: Any) -> Any:
    """Other tuners' files hold every listed value as text."""
    if not isinstance(value, str):
        return value
    if (number := as_number(value)) is None:
        return {"true": True, "false": False}.get(value.lower(), value)
    return int(number) if value.lstrip("+-").isdigit() else number


def _measure(cost: str | None, objectives: set[int], budget: Budget) -> str:
    measure = cost or ("value" if objectives == {1} else "hypervolume")
    if measure not in COSTS:
        raise InputError(unknown("cost", measure, COSTS))
    if measure == "time" and not (budget.target and budget.time):
        raise InputError("the cost 'time' needs --target and --time")
    if measure != "time" and (objectives != {1} if measure == "value" else 1 in objectives):
        raise InputError("use the cost 'value' for one objective, and 'hypervolume' or 'epsilon' for several")
    return measure


def _fitted(
    variable: Variable, start: Algorithm, keys: dict[str, Any], pinned: dict[str, Any], only: Sequence[str]
) -> Variable:
    """A variable of a given space, made to hold the start's value, or only that."""
    key = variable.switch or variable.name
    if key not in keys:
        return variable
    written = start.settings.get(key, keys[key])
    levels = {_plain(level): level for level in variable.values}
    value = levels.get(written, levels.get(keys[key], keys[key]))
    if key in pinned or (only and not any(key == own or key.startswith(f"{own}.") for own in only)):
        return attrs.evolve(variable, type="categorical", values=[value], default=value)
    if variable.condition and variable.numeric and any(parent.startswith("_") for parent in variable.parents):
        return variable  # A switch of the space's own decides whether the start has it.
    return widened(variable, value)
