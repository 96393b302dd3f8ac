"""`moaco irace`: the command line of irace in R."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from moaco_core import InputError, Registry, log
from moaco_core.experiments import Workers, worker_options
from moaco_irace.keys import IGNORED, KEYS, REFUSED, flags

if TYPE_CHECKING:
    from moaco_core.tuning import Scenario

FLAGGED = [key for key in KEYS if key not in ("scenarioFile", "quiet")]


def _key_options(command: Callable[..., None]) -> Callable[..., None]:
    for key in reversed(FLAGGED):
        hidden = key in IGNORED or key in REFUSED
        command = click.option(*flags(key), key, metavar="VALUE", help=f"Sets {key}.", hidden=hidden)(command)
    return command


@click.command()
@click.option("-s", "--scenario", metavar="FILE", help="The scenario; scenario.txt if there is one.")
@click.option("-c", "--check", is_flag=True, help="Only try the files, and the runner on one instance.")
@click.option("--only-test", metavar="FILE", help="Only run these configurations on the test instances.")
@click.option("--budget", type=int, metavar="RUNS", help="How many runs the tuning may make.")
@click.option("--out", metavar="DIR", help="Write best.toml, elites.csv and runs.csv here.")
@click.option("--option", "options", metavar="KEY=VALUE", multiple=True, help="Set a parameter of irace.")
@click.option("--resume", is_flag=True, help="Continue what is in --out.")
@click.option("--force", is_flag=True, help="Replace what is in --out.")
@click.option(
    "-q", "--quiet", type=bool, is_flag=False, flag_value="1", default="0", metavar="[0|1]",
    help="Show no progress.",
)  # fmt: skip
@worker_options
@_key_options
@click.pass_obj
def irace(
    registry: Registry, scenario: str | None, check: bool, only_test: str | None, quiet: bool, **given: Any
) -> None:
    """Tune a program from an irace scenario, with irace's own flags."""
    from moaco_irace.scenario import read_scenario

    if quiet:
        log.setLevel(logging.WARNING)
    overrides = {key: word for key in FLAGGED if (word := given.pop(key)) is not None}
    path = Path(scenario or "scenario.txt")
    task = read_scenario(path if scenario or path.exists() else None, overrides)
    if not (check or only_test):
        return _tune(task, registry, given)
    jobs = task.jobs if given["jobs"] == 1 else given["jobs"]
    with Workers(registry, jobs, given["executor"], given["scheduler"]) as workers:
        return _test(task, only_test, workers) if only_test else _check(task, workers)


def _tune(task: "Scenario", registry: Registry, given: dict[str, Any]) -> None:
    from moaco_core.tuning import tune

    pairs = (word.partition("=") for word in given.pop("options"))
    options = {key.strip(): value.strip() for key, _, value in pairs}
    tuned = tune("irace", task, options=options, registry=registry, **given)
    click.echo(f"The best after {tuned.runs} runs (seed {tuned.seed}):\n\n{tuned.text}")
    if tuned.verdict:
        click.echo(f"{tuned.verdict}\n")
    click.echo(f"Files are in {given['out'] or task.out}")


def _check(task: "Scenario", workers: Workers) -> None:
    import numpy as np

    from moaco_irace.trying import costs_on

    rng = np.random.default_rng(0)
    tried = [*task.start, task.space.sample(rng), task.space.sample(rng)][:2]
    ((first, second),) = costs_on(task, tried, task.instances[:1], workers)
    click.echo(
        f"The files are in order. On the first instance two configurations cost {first:g} and {second:g}."
    )


def _test(task: "Scenario", file: str, workers: Workers) -> None:
    from moaco_irace.parameter_file import read_configurations
    from moaco_irace.trying import costs_on

    if not task.test_instances:
        raise InputError("--only-test needs instances; set testInstancesDir or testInstancesFile")
    if not (configurations := read_configurations(file, task.space)):
        raise InputError("it holds no configuration; add a row below the names", file)
    costs = costs_on(task, configurations, task.test_instances, workers)
    names = [*(instance.id for instance in task.test_instances), "mean"]
    click.echo(",".join(map(str, ["instance", *range(1, len(configurations) + 1)])))
    for name, row in zip(names, [*costs, costs.mean(axis=0)], strict=True):
        click.echo(",".join([name, *(f"{cost:.15g}" for cost in row)]))
