"""From problems, algorithms and varied keys to a checked plan."""

import contextlib
import itertools
import json
import math
import secrets
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from moaco_assess.plan import MAX_RUNS, Cell, Plan, Subject, distinct
from moaco_core import Algorithm, InputError, Problem, Registry, read_result
from moaco_core.experiments import (
    Budget,
    check_algorithm,
    check_problem,
    choose_algorithm,
    identify,
    mismatch,
    other_inputs,
    stored_algorithm,
)

DEFAULT_RUNS = 10
MAX_VARIANTS = 1000


@attrs.frozen
class Lineup:
    """Named problems, and each named algorithm as it runs on each."""

    problems: dict[str, Problem]
    levels: dict[str, dict[str, str]]
    algorithms: dict[tuple[str, str], Algorithm]
    registry: Registry

    def continued(self, old: Plan, folder: Path) -> "Lineup":
        """With the algorithms that the comparison in `folder` began with, if the instances are the same."""
        for name, problem in self.problems.items():
            if reason := mismatch(old.identities.get(name, {}), problem):
                raise other_inputs(f"another instance {name}: {reason}", folder)
        levels, algorithms = self.levels, dict(self.algorithms)
        if (
            len(old.algorithms) == 1
            and not any(each.given["extends"] for each in algorithms.values())
            and [*levels.values()] == [{}]
        ):
            levels = old.algorithms  # The default algorithm may have another name by now.
            algorithms = {(on, next(iter(levels))): each for (on, _), each in algorithms.items()}
        for (on, name), asked in algorithms.items():
            if stored := old.settings.get(on, {}).get(name) or _recorded(Cell(on, name, 0), folder):
                earlier = Algorithm(stored["resolved"], name, given=stored["given"])
                algorithms[on, name] = stored_algorithm(
                    earlier, asked, self.problems[on], self.registry, folder
                )
        return attrs.evolve(self, levels=levels, algorithms=algorithms)

    def plan(self, runs: int | None, seed: int | None, budget: Budget, old: Plan | None) -> Plan:
        """What is not given comes from the comparison being resumed, or is a default."""
        if runs is None:
            runs = old.runs if old else DEFAULT_RUNS
        if seed is None:
            seed = old.seed if old else secrets.randbits(31)
        most = max(MAX_RUNS // len(self.algorithms), 1)
        for name, value, low, high in (("runs", runs, 1, most), ("seed", seed, 0, 2**62)):
            if not hasattr(value, "__index__") or not low <= value <= high:
                raise InputError(f"{name} is {value}; give a whole number from {low} to {high}")
        limits = old.budget if old and budget == Budget() else attrs.asdict(budget.or_default())
        if budget.time is not None:
            limits["time"] = float(budget.time)
        subjects = {name: _subject(problem) for name, problem in self.problems.items()}
        limits = json.loads(json.dumps(limits, default=int))
        identities = {name: identify(problem) for name, problem in self.problems.items()}
        settings: dict[str, Any] = {name: {} for name in self.problems}
        for (on, name), algorithm in self.algorithms.items():
            keys = check_algorithm(algorithm, self.problems[on], self.registry)
            settings[on][name] = {"given": algorithm.given, "resolved": keys}
        versions = self.registry.versions()
        return Plan(int(seed), int(runs), limits, subjects, self.levels, identities, settings, versions)


def line_up(
    problems: Problem | Sequence[Problem] | Mapping[str, Problem],
    algorithms: Any,
    vary: Mapping[str, Sequence[Any]],
    settings: Mapping[str, Any],
    registry: Registry,
    budget: Budget,
) -> Lineup:
    """Every mistake that a run would meet at its start is raised here."""
    named = _name_problems(problems)
    first = {key: levels[0] for key, levels in vary.items() if len(levels)}
    defaults = (
        choose_algorithm(each, None, {**settings, **first}, registry, budget).name for each in named.values()
    )
    variants = _variants(_name_algorithms(algorithms, defaults, registry), vary, settings)
    chosen = {}
    for instance, problem in named.items():
        for name, (base, levels) in variants.items():
            try:
                algorithm = choose_algorithm(problem, base, {**settings, **levels}, registry, budget)
                check_algorithm(algorithm, problem, registry)
            except InputError as error:
                raise InputError(f"{name} on {instance}: {error}") from None
            chosen[instance, name] = attrs.evolve(algorithm, name=name, source=None)
    texts = {name: {key: str(at) for key, at in levels.items()} for name, (_, levels) in variants.items()}
    return Lineup(named, texts, chosen, registry)


def _recorded(cell: Cell, folder: Path) -> dict[str, Any] | None:
    """An algorithm's keys from one of its runs, where a plan of format 1 left them."""
    for place in cell.folder(folder).parent.glob("seed-*"):
        with contextlib.suppress(InputError):
            return {"given": {}, "resolved": read_result(place)[1]["algorithm"]}
    return None


def _name_problems(given: Any) -> dict[str, Problem]:
    if isinstance(given, Mapping):
        problems = list(given.values())
    else:
        problems = list(given) if isinstance(given, Sequence) else [given]
    if not problems:
        raise InputError("give at least one instance to compare on")
    for problem in problems:
        check_problem(problem)
    names = [(problem.instance and problem.instance.name) or problem.name for problem in problems]
    names = list(map(str, given)) if isinstance(given, Mapping) else names
    return dict(zip(distinct(names), problems, strict=True))


def _name_algorithms(given: Any, defaults: Iterable[str], registry: Registry) -> dict[str, Any]:
    if isinstance(given, Mapping):
        names, algorithms = list(map(str, given)), [registry.algorithm(each) for each in given.values()]
    else:
        listed = given if isinstance(given, Sequence) and not isinstance(given, str) else [given]
        algorithms = [registry.algorithm(each) for each in listed if each is not None]
        names = [algorithm.name for algorithm in algorithms]
    if not algorithms:
        own = set(defaults)
        return {own.pop() if len(own) == 1 else "default": None}
    return dict(zip(distinct(names), algorithms, strict=True))


def _variants(
    algorithms: dict[str, Any], vary: Mapping[str, Sequence[Any]], settings: Mapping[str, Any]
) -> dict[str, tuple[Any, dict[str, Any]]]:
    if not vary:
        return {name: (algorithm, {}) for name, algorithm in algorithms.items()}
    if len(algorithms) > 1:
        raise InputError("--vary makes variants of one algorithm; give -a once")
    for key, levels in vary.items():
        if key.lower() in map(str.lower, settings):
            raise InputError(f"{key} is both set and varied; drop one")
        if isinstance(levels, str) or not 2 <= len(set(map(str, levels)) - {""}) == len(levels):
            raise InputError(f"give {key} two or more different values, as in --vary {key}=A,B")
    if (count := math.prod(map(len, vary.values()))) > MAX_VARIANTS:
        raise InputError(f"--vary makes {count} algorithms, over the limit of {MAX_VARIANTS}; try moaco tune")
    (base,) = algorithms.values()
    rows = [dict(zip(vary, row, strict=True)) for row in itertools.product(*vary.values())]
    names = distinct([",".join(f"{key}={level}" for key, level in row.items()) for row in rows])
    return {name: (base, row) for name, row in zip(names, rows, strict=True)}


def _subject(problem: Problem) -> Subject:
    words = []
    if instance := problem.instance:
        words = attrs.evolve(instance, files=tuple(file.absolute() for file in instance.files)).words
    return Subject(problem.name, words, list(map(str, problem.objectives)), (problem.signs < 0).tolist())
