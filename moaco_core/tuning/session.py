"""One tuning, from its scenario to its files."""

import contextlib
import secrets
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from moaco_core.api import SEED
from moaco_core.design.parameters import Parameter, configure
from moaco_core.errors import InputError
from moaco_core.experiments.workers import Workers
from moaco_core.files.tables import format_csv
from moaco_core.registry import Registry
from moaco_core.results.folder import claim, write_file
from moaco_core.tuning.journal import Journal
from moaco_core.tuning.space import Configuration, Space
from moaco_core.tuning.tuner import Scenario, Tuner
from moaco_core.tuning.verdict import Verdict, judge

JOURNAL = "journal.jsonl"
FILES = (JOURNAL, "best.toml", "elites.csv", "runs.csv", "ablation.csv")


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
    registry = registry or Registry()
    chosen = configure(
        registry.get("configurator", configurator),
        scenario.options | dict(options or {}),
        f"option of {configurator}",
    )
    if (budget := scenario.budget if budget is None else budget) is None:
        raise InputError("give the number of runs with --budget")
    budget, seed = (
        Parameter(1, "", low=1, type=int).convert(budget, "budget"),
        SEED.convert(scenario.seed if seed is None else seed, "seed"),
    )
    if not scenario.instances:
        raise InputError("give at least one instance to tune on")
    if resume and (force or out is None):
        raise InputError("--resume needs --out, and cannot go with --force")
    with contextlib.ExitStack() as stack:
        folder = None if out is None else stack.enter_context(claim(out, FILES, reuse=resume or force))
        path = folder and folder / JOURNAL
        if seed is None:
            seed = (
                Journal.inputs_in(path).get("seed")
                if path and resume and path.exists()
                else secrets.randbits(32)
            )
        workers = stack.enter_context(Workers(registry, jobs, executor, scheduler))
        inputs = {
            "configurator": repr(chosen),
            "seed": seed,
            "space": _outline(scenario.space),
            **scenario.inputs,
        }
        tuner = Tuner(scenario, budget, seed, workers, Journal(path, inputs, resume))
        elites = chosen.tune(tuner)
        if not elites:
            raise InputError("every configuration was rejected; check the target with one run by hand")
        seconds = sum(outcome.seconds for _, _, outcome, _ in tuner.records())
        tuned = Tuned(elites, scenario.target.describe(elites[0]), tuner.used, seconds, seed, None)
        if folder:  # Before the test, which may take long.
            _write(tuned, tuner, folder)
        if scenario.test_instances:
            start = scenario.start[0] if scenario.start else scenario.space.complete()
            tuned = attrs.evolve(tuned, verdict=judge(tuner, start, tuned.best))
            if folder:
                _write(tuned, tuner, folder)
    return tuned


def _outline(space: Space) -> list[Any]:
    return [
        [v.name, v.type, v.values, v.log, *("" if callable(end) else end for end in (v.low, v.high))]
        for v in space.variables
    ]


def _write(tuned: Tuned, tuner: Tuner, folder: Path) -> None:
    names = list(tuner.space.named)

    def cells(configuration: Configuration) -> list[Any]:
        return [configuration.get(name, "") for name in names]

    runs = [
        [
            label or "tuning",
            trial.instance + 1,
            trial.seed,
            cost,
            round(outcome.seconds, 6),
            *cells(trial.configuration),
        ]
        for label, trial, outcome, cost in tuner.records()
    ]
    write_file(
        folder / "runs.csv", format_csv([["stage", "instance", "seed", "cost", "seconds", *names], *runs])
    )
    elites = [[rank, *cells(elite)] for rank, elite in enumerate(tuned.elites, 1)]
    write_file(folder / "elites.csv", format_csv([["rank", *names], *elites]))
    write_file(folder / "best.toml", tuned.text)
    if tuned.verdict:
        steps = [("(start)", "", "", tuned.verdict.start_cost), *tuned.verdict.ablation]
        write_file(folder / "ablation.csv", format_csv([("change", "from", "to", "mean cost"), *steps]))
    else:
        (folder / "ablation.csv").unlink(missing_ok=True)
