"""The scenario in which an algorithm is tuned for a set of instances."""

import functools
import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from moaco_core.base.errors import InputError, log, unknown
from moaco_core.engine.algorithm import Algorithm, flatten
from moaco_core.engine.budget import Budget
from moaco_core.engine.defaults import AlgorithmLike, choose_algorithm
from moaco_core.engine.design import declared_defaults, resolve
from moaco_core.engine.registry import Registry
from moaco_core.experiments.statistics import MAX_OBJECTIVES
from moaco_core.model.problem import Problem, check_problem
from moaco_core.solving.identity import fingerprint, first_fingerprints, identify, mismatch
from moaco_core.solving.settings import other_inputs, stored_algorithm
from moaco_core.tuning.algorithm_target import AlgorithmTarget, plain
from moaco_core.tuning.derived import Derivation
from moaco_core.tuning.pcs import read_pcs
from moaco_core.tuning.scenario import Scenario
from moaco_core.tuning.scores import COSTS
from moaco_core.tuning.space import Configuration, Space, Variable, widened
from moaco_core.tuning.space_file import read_space_file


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
    named = [v.switch or v.name for v in space.variables if v.name[0] != "_"] if space else []
    asked = choose_algorithm(
        problems[0], algorithm, fixed, registry, budget, [*only, *pinned, *named]
    ).changed(pinned)
    request = _Request(problems, test_problems, registry, pinned, only, space, budget, measure)
    inputs = {"instances": [*map(identify, problems)], "start": asked.settings, "given": asked.given}
    scenario = request.scenario(asked, inputs | {"defaults": declared_defaults(registry)}, resumed=False)
    sized = any(
        (v.switch or v.name) in ("ants", "colonies") and not v.fixed for v in scenario.space.variables
    )
    if sized and budget.iterations and not (budget.evaluations or budget.time):
        log.warning("under --iterations more ants cost nothing; --evaluations or --time is fairer")
    return attrs.evolve(scenario, continued=functools.partial(request.continued, asked))


@attrs.frozen
class _Request:
    """The checked arguments of `design_scenario`."""

    problems: Sequence[Problem]
    test_problems: Sequence[Problem]
    registry: Registry
    pinned: dict[str, Any]
    only: Sequence[str]
    space: Space | None
    budget: Budget
    measure: str

    def continued(self, asked: Algorithm, stored: dict[str, Any], folder: Path) -> Scenario:
        if len(stored["instances"]) != len(self.problems):
            raise other_inputs(f"{len(stored['instances'])} instances", folder)
        for number, (identity, problem) in enumerate(zip(stored["instances"], self.problems, strict=True), 1):
            if reason := mismatch(identity, problem):
                raise other_inputs(f"other instances: number {number}: {reason}", folder)
        start = Algorithm(stored["start"], asked.name, given=stored["given"], defaults=stored["defaults"])
        start = stored_algorithm(start, asked, self.problems[0], self.registry, folder)
        return self.scenario(start, stored, resumed=True)

    def scenario(self, start: Algorithm, inputs: dict[str, Any], resumed: bool) -> Scenario:
        registry, budget, everyone = self.registry, self.budget, [*self.problems, *self.test_problems]
        keys, *_ = [resolve(start, problem, registry).keys for problem in everyone]
        if self.space is None:
            stored = {name: rest for name, *rest in inputs["space"]} if resumed else None
            space = Space(Derivation(start, everyone, registry, self.pinned, self.only, stored).variables())
        else:
            fitted = [_fitted(v, start, keys, self.pinned, self.only) for v in self.space.variables]
            space = Space(fitted, self.space.forbidden)
        switches, origin = self._switches(space, keys), space.complete()
        target = AlgorithmTarget(
            start, origin, switches, budget, self.measure == "time",
            lambda algorithm: resolve(algorithm, everyone[0], registry).written,
        )  # fmt: skip
        extremes = {problem.size: problem for problem in everyone}

        def cannot_work(configuration: Configuration) -> bool:
            try:
                for size in {min(extremes), max(extremes)}:
                    resolve(target.algorithm(configuration), extremes[size], registry)
            except InputError:
                return True
            return False

        first_format = "fingerprint" in inputs["instances"][0]
        marks = [next(first_fingerprints(p)) if first_format else fingerprint(p) for p in self.test_problems]
        kept = {name: inputs[name] for name in ("instances", "start", "given", "defaults")}
        return Scenario(
            Space(space.variables, [*space.forbidden, cannot_work]), target, self.problems, [origin],
            self.test_problems, self.measure, budget.time,
            inputs=kept | {"only": sorted(self.only), "limits": attrs.asdict(budget)},
            test_inputs=hashlib.sha256(repr(marks).encode()).hexdigest()[:16],
        )  # fmt: skip

    def _switches(self, space: Space, keys: dict[str, Any]) -> dict[str, str]:
        """Each variable's key."""
        switches = {v.name: v.switch or v.name for v in space.variables}
        for key in sorted(set(self.only) - set(switches.values()) - set(keys)):
            raise InputError(unknown("key to tune", key, sorted({*keys, *switches.values()})))
        if all(variable.fixed for variable in space.variables):
            raise InputError("nothing is left to tune; name more keys in --only, or fewer in --set")
        # A misspelt key must be an error, not a space in which every change is forbidden.
        for key in sorted(
            {switches[name] for name in space.complete() if not name.startswith("_")} - set(keys)
        ):
            raise InputError(unknown("key", key, keys))
        return switches


def _measure(cost: str | None, objectives: set[int], budget: Budget) -> str:
    measure = cost or ("value" if objectives == {1} else "hypervolume")
    if measure not in COSTS:
        raise InputError(unknown("cost", measure, COSTS))
    if measure != "time" and max(objectives) > MAX_OBJECTIVES:
        raise InputError(f"fronts of up to {MAX_OBJECTIVES} objectives can be scored; merge or drop some")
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
    levels = {plain(level): level for level in variable.values}
    value = levels.get(written, levels.get(keys[key], keys[key]))
    if key in pinned or (only and not any(key == own or key.startswith(f"{own}.") for own in only)):
        return attrs.evolve(variable, type="categorical", values=[value], default=value)
    if variable.condition and variable.numeric and any(parent.startswith("_") for parent in variable.parents):
        return variable  # A switch of the space's own decides whether the start has it.
    return widened(variable, value)
