"""`moaco run`, `evaluate` and `generate`."""

import sys
from typing import Any

import click

from moaco_core.cli.report import progress_bar, summarise
from moaco_core.engine.registry import Registry
from moaco_core.experiments.options import calls_option, search_options, worker_options
from moaco_core.files.instances import Instance, parse_settings
from moaco_core.solving import api
from moaco_core.solving.folder import format_points
from moaco_core.solving.session import Interrupted

EXIT_CODES = {"interrupted": 130, "terminated": 143}


@click.command()
@click.argument("problem")
@click.argument("instance", nargs=-1)
@click.option("-a", "--algorithm", metavar="NAME|FILE.toml", help="See `moaco list algorithms`.")
@click.option("--threads", type=int, default=1, metavar="N", help="Cores for this run.")
@click.option("--out", metavar="DIR", help="Write front.csv, solutions.txt and run.json here.")
@click.option("--initial", metavar="FILE|DIR", help="Start from these solutions, or an earlier result.")
@click.option(
    "--on-error",
    type=click.Choice(["raise", "skip"]),
    default="raise",
    help="Whether a call that fails ends the run.",
)
@click.option("--timeout", type=float, metavar="SECONDS", help="A call that takes longer fails.")
@calls_option
@search_options
@worker_options
@click.pass_obj
def run(registry: Registry, problem: str, instance: tuple[str, ...], quiet: bool, **options: Any) -> None:
    """Search for the Pareto front of an instance.

    An INSTANCE is one or more files, then KEY=VALUE words; `moaco show PROBLEM` lists them.
    """
    loaded = api.load(problem, Instance.parse(instance), registry=registry)
    try:
        with progress_bar(shown=not quiet and sys.stderr.isatty()) as progress:
            result = api.solve(loaded, registry=registry, progress=progress, **options)
    except Interrupted as stop:
        result = stop.result
    except OSError as error:  # It may be the folder that failed, so show what was found.
        if (found := vars(error).get("result")) and len(found.points):
            click.echo(summarise(found, None).rpartition("\n\n")[0])
        raise
    click.echo(summarise(result, options["out"]))
    sys.exit(EXIT_CODES.get(result.stopped, 0))


@click.command()
@click.argument("problem")
@click.argument("instance", nargs=-1)
@click.option("--solutions", required=True, metavar="FILE", help="One solution a line.")
@click.pass_obj
def evaluate(registry: Registry, problem: str, instance: tuple[str, ...], solutions: str) -> None:
    """Print a line of objective values for each solution."""
    loaded = api.load(problem, Instance.parse(instance), registry=registry)
    click.echo(format_points(api.evaluate(loaded, solutions), " "), nl=False)


@click.command()
@click.argument("problem")
@click.argument("options", metavar="[KEY=VALUE]...", nargs=-1)
@click.option("--seed", type=int, required=True, metavar="N", help="It becomes part of the files' names.")
@click.option("--out", required=True, metavar="DIR", help="Write the files here.")
@click.option("--force", is_flag=True, help="Replace other files of the same names.")
@click.pass_obj
def generate(
    registry: Registry, problem: str, options: tuple[str, ...], seed: int, out: str, force: bool
) -> None:
    """Write a random instance, and print it as `run` takes it."""
    settings: dict[str, Any] = parse_settings(options)
    for key in settings.keys() & {"seed", "out", "force", "registry", "problem"}:
        raise click.UsageError(f"{key} is not a KEY; see the options")
    click.echo(api.generate(problem, out, seed=seed, force=force, registry=registry, **settings))
