"""One tuning, from its scenario to its files."""

import collections
import contextlib
import secrets
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from moaco_core.base.errors import InputError, log, unknown
from moaco_core.base.parameters import Parameter, configure, parameters
from moaco_core.engine.registry import Registry
from moaco_core.engine.workers import Workers
from moaco_core.solving.api import SEED
from moaco_core.solving.folder import claim
from moaco_core.solving.settings import other_inputs
from moaco_core.tuning.journal import Journal
from moaco_core.tuning.outputs import RESULTS, write_results
from moaco_core.tuning.scenario import Scenario
from moaco_core.tuning.scores import COSTS
from moaco_core.tuning.space import Configuration
from moaco_core.tuning.tuner import Record, Tuner
from moaco_core.tuning.verdict import Verdict, judge

JOURNAL = "journal.jsonl"
BUDGET = Parameter(1, "", low=1, type=int)


@attrs.frozen
class Tuned:
    elites: list[Configuration]
    """The best first."""
    text: str
    """The content of best.toml."""
    runs: int
    seconds: float
    """What the target spent in those runs."""
    seed: int
    verdict: Verdict | None
    records: list[Record] = attrs.field(repr=False, eq=False)
    """The rows of runs.csv."""

    @property
    def best(self) -> Configuration:
        return self.elites[0]


def tune(
    configurator: str,
    scenario: Scenario,
    *,
    budget: int | None = None,
    options: Mapping[str, Any] | None = None,
    seed: int | None = None,
    out: str | PathLike[str] | None = None,
    resume: bool = False,
    force: bool = False,
    jobs: int = 1,
    executor: str | None = None,
    scheduler: str | None = None,
    registry: Registry | None = None,
) -> Tuned:
    """Search the scenario's space with at most `budget` runs. The arguments are those of `moaco tune`."""
    registry, scenario, out = registry or Registry(), _checked(scenario), out or scenario.out
    options = scenario.options | dict(options or {})
    chosen = _configured(registry, configurator, dict(options))
    if (budget := scenario.budget if budget is None else budget) is None:
        raise InputError("give the number of runs with --budget")
    budget = BUDGET.convert(budget, "budget")
    seed = SEED.convert(scenario.seed if seed is None else seed, "seed")
    if resume and (force or out is None):
        raise InputError("--resume needs --out, and cannot go with --force")
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(claim(out, (JOURNAL, *RESULTS), reuse=resume or force)) if out else None
        path = folder and folder / JOURNAL
        if path and resume and path.exists():
            stored = Journal.inputs_in(path)
            seed = SEED.convert(stored.get("seed"), "the journal's seed") if seed is None else seed
            if stored.get("configurator", configurator) != configurator or stored.get("class") not in (
                None,
                type(chosen).__name__,
            ):
                raise other_inputs("another configurator", folder)
            chosen = _configured(registry, configurator, stored.get("options", {}) | options)
            if scenario.continued and "defaults" in stored:
                scenario = _checked(scenario.continued(stored, path.parent))
        seed = secrets.randbits(32) if seed is None else seed
        workers = stack.enter_context(
            Workers(registry, scenario.jobs if jobs == 1 else jobs, executor, scheduler)
        )
        if folder and force:
            for name in RESULTS:
                (folder / name).unlink(missing_ok=True)
        inputs = {"configurator": configurator, "options": _options(chosen), "seed": seed}
        inputs |= {**_outline(scenario), **scenario.inputs, "made with": registry.versions()}
        journal = stack.enter_context(contextlib.closing(Journal(path, inputs, resume)))
        tuner = Tuner(scenario, budget, seed, workers, journal)
        elites = _search(chosen, tuner, folder)
        runs, seconds, verdict = tuner.used, tuner.seconds, None
        if scenario.test_instances:
            verdict = judge(
                tuner, scenario.start[0] if scenario.start else scenario.space.central(), elites[0]
            )
            write_results(folder, tuner, elites, verdict)
    return Tuned(elites, scenario.target.describe(elites[0]), runs, seconds, seed, verdict, tuner.records())


def _search(configurator: Any, tuner: Tuner, folder: Path | None) -> list[Configuration]:
    try:
        elites = configurator.tune(tuner)
    except BaseException:
        if tuner.used:
            with contextlib.suppress(OSError):
                write_results(folder, tuner, tuner.leaders or _most_tried(tuner), None)
        raise
    if not elites:
        raise InputError("every configuration that ran was rejected; check the target with one run by hand")
    write_results(folder, tuner, elites, None)
    return elites


def _most_tried(tuner: Tuner) -> list[Configuration]:
    """For a configurator that has named no leader: the best mean cost among those with the most runs."""
    runs = collections.defaultdict[int, list[Record]](list)
    for record in tuner.records():
        runs[record.trial.number].append(record)
    best = min(runs.values(), key=lambda own: (-len(own), sum(record.cost for record in own)))
    return [best[0].trial.configuration]


def _configured(registry: Registry, name: str, options: dict[str, Any], depth: int = 0) -> Any:
    """A configurator, whose slots are filled from options such as inner=irace and inner.mu=3."""
    maker, inner = registry.get("configurator", name), {}
    for key, declared in parameters(maker).items():
        if declared.kind:
            if depth > 8:
                raise InputError(f"{name} holds itself; name another configurator with --option {key}=NAME")
            held = str(options.pop(key, declared.default))
            if held == declared.default and held not in registry.names("configurator"):
                cure = f"install it, or name another configurator with --option {key}=NAME"
                raise InputError(f"{name} needs moaco-{held}, which is not installed; {cure}")
            own = {k.partition(".")[2]: options.pop(k) for k in list(options) if k.startswith(f"{key}.")}
            usual = getattr(maker, "inner_options", {}).get(held, {})
            inner[key] = _configured(registry, held, usual | own, depth + 1)
    plain = configure(maker, options, f"option of {name}")
    return attrs.evolve(plain, **inner) if inner else plain


def _options(configurator: Any, prefix: str = "") -> dict[str, Any]:
    """The reverse of `_configured`."""
    options: dict[str, Any] = {}
    maker: type = type(configurator)
    for key, declared in parameters(maker).items():
        value = getattr(configurator, key)
        options |= (
            {prefix + key: value.name, **_options(value, f"{prefix}{key}.")}
            if declared.kind
            else {prefix + key: value}
        )
    return options


def _checked(scenario: Scenario) -> Scenario:
    """The scenario, with what its starting configurations leave out filled in."""
    space = scenario.space
    if not len(scenario.instances):
        raise InputError("give at least one instance to tune on")
    if scenario.measure not in COSTS:
        raise InputError(unknown("cost", scenario.measure, COSTS))
    for variable in space.variables:
        if variable.type == "real" and not callable(variable.low) and not callable(variable.high):
            finest = variable.low if variable.log else variable.high - variable.low
            if 0 < finest < 10.0**-variable.digits:
                log.warning(
                    "%s is rounded to %d decimals, which skips part of its range; raise its digits",
                    variable.name,
                    variable.digits,
                )
    starts = [space.complete(given) for given in scenario.start]
    for given, start in zip(scenario.start, starts, strict=True):
        for name in sorted(given.keys() - space.named.keys()):
            raise InputError(unknown("parameter", name, space.named))
        if any(start.get(name, value) != value for name, value in given.items()) or not space.allows(start):
            raise InputError(f"the start {given} is forbidden or outside the space; change one of them")
    return attrs.evolve(scenario, start=starts, test_instances=list(scenario.test_instances))


def _outline(scenario: Scenario) -> dict[str, Any]:
    variables = [
        [v.name, v.type, v.values, v.log, *("" if callable(end) else end for end in (v.low, v.high))]
        for v in scenario.space.variables
    ]
    plain = [each if isinstance(each, str | int | float | PathLike) else "" for each in scenario.instances]
    return {"space": variables, "start": scenario.start, "instances": plain, "cost": scenario.measure}
