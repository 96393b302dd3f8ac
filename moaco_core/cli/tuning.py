"""`moaco tune`."""

from pathlib import Path
from typing import Any

import click

from moaco_core.base.errors import InputError
from moaco_core.base.parameters import declared
from moaco_core.cli.report import align
from moaco_core.engine.protocols import Reader
from moaco_core.engine.registry import Registry
from moaco_core.experiments.options import calls_option, search_options, worker_options
from moaco_core.files.instances import parse_settings, read_instance_list
from moaco_core.model.problem import Problem
from moaco_core.solving.api import load

TARGET = (
    "algorithm",
    "settings",
    "only",
    "space",
    "cost",
    "time",
    "iterations",
    "evaluations",
    "target",
    "calls",
)


class _Tune(click.Command):
    """Flags that `moaco tune NAME` lacks go to the command NAME, if the configurator's plugin has one."""

    def make_context(
        self, info_name: str | None, args: list[str], parent: click.Context | None = None, **extra: Any
    ) -> click.Context:
        try:
            return super().make_context(info_name, list(args), parent, **extra)
        except click.NoSuchOption:
            name, *flags = args
            if not (parent and flags and flags[0].startswith("-")):
                raise
            registry = parent.ensure_object(Registry)
            if name not in {*registry.names("command")} & {*registry.names("configurator")}:
                raise
            return registry.get("command", name).make_context(f"tune {name}", flags, parent, **extra)


@click.command(cls=_Tune)
@click.argument("configurator")
@click.argument("problem", required=False)
@click.option("--instances", metavar="LIST", help="A text file of one instance a line, or a folder.")
@click.option("--test-instances", metavar="LIST", help="Compare the result with the start on these.")
@click.option("--budget", type=int, metavar="RUNS", help="How many runs the tuning may make.")
@click.option("--out", metavar="DIR", help="Write best.toml, elites.csv and runs.csv here.")
@click.option("-a", "--algorithm", metavar="START", help="The algorithm to start from.")
@click.option(
    "--only", metavar="KEY,...", help="Vary these keys, and those below them, alone.",
    callback=lambda _, __, keys: [key.strip() for key in keys.split(",")] if keys else [],
)  # fmt: skip
@click.option("--space", metavar="FILE|NAME", help="The space to search, such as table-iv.")
@click.option("--cost", metavar="NAME", help="value, hypervolume, epsilon, or time to --target.")
@click.option("--scenario", metavar="FILE", help="Tune an outside program, as this scenario says.")
@click.option(
    "--option", "options", metavar="KEY=VALUE", multiple=True, help="Set a parameter of the configurator.",
    callback=lambda _, __, words: parse_settings(words),
)  # fmt: skip
@calls_option
@search_options
@worker_options
@click.pass_obj
def tune(
    registry: Registry,
    configurator: str,
    problem: str | None,
    instances: str | None,
    test_instances: str | None,
    scenario: str | None,
    quiet: bool,
    **options: Any,
) -> None:
    """Find a better algorithm for your instances, or tune another program.

    Keys given with --set stay fixed.
    """
    from moaco_core import tuning  # Late, for every command loads this module.

    maker, target = registry.get("configurator", configurator), {name: options.pop(name) for name in TARGET}
    if scenario:
        if problem or instances or test_instances or any(target.values()):
            raise InputError("a scenario names its own program, instances and parameters; drop the others")
        if not hasattr(maker, "read_scenario"):
            raise InputError(f"{configurator} reads no scenario files; irace and paramils do")
        task = maker.read_scenario(Path(scenario))
    elif problem and options["out"]:
        if not instances and declared(registry.get("problem", problem), Reader).needs_files:
            raise click.UsageError(f"give --instances: a text file of one {problem} instance a line")
        training = _problems(problem, instances, registry) or [load(problem, registry=registry)]
        tests = _problems(problem, test_instances, registry)
        suffixes = Path((target["space"] or "").lower()).suffixes
        if suffixes and not {".toml", ".pcs"} & set(suffixes) and hasattr(maker, "read_space"):
            target["space"] = maker.read_space(Path(target["space"]))
        task = tuning.design_scenario(training, test_problems=tests, registry=registry, **target)
    else:
        raise click.UsageError("give PROBLEM, --instances, --budget and --out; or --scenario")
    tuned = tuning.tune(configurator, task, registry=registry, **options)
    click.echo(f"The best after {tuned.runs} runs (seed {tuned.seed}):\n\n{tuned.text}")
    if tuned.verdict:
        steps = [[name, str(old), str(new), f"{cost:.6g}"] for name, old, new, cost in tuned.verdict.ablation]
        click.echo(
            f"{tuned.verdict}\n\n{align([['change', 'from', 'to', 'mean cost after it'], *steps], [3])}\n"
        )
    if out := options["out"] or task.out:
        click.echo(
            f"Files are in {out}: best.toml, elites.csv, runs.csv{', ablation.csv' * bool(tuned.verdict)}"
        )


def _problems(name: str, listed: str | None, registry: Registry) -> list[Problem]:
    return [load(name, each, registry=registry) for each in (read_instance_list(listed) if listed else ())]
