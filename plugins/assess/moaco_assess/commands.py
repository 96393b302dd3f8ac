"""`moaco compare`, `moaco report` and `moaco explore`."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from moaco_core import InputError, Reader, Registry, declared, excerpt, load, read_instance_list
from moaco_core.experiments import calls_option, search_options, worker_options


def _factors(_: click.Context, __: click.Parameter, words: tuple[str, ...]) -> dict[str, list[str]]:
    factors = {}
    for word in words:
        key, equals, levels = (part.strip() for part in word.partition("="))
        if not key or not equals or key in factors:
            raise InputError(f"--vary {excerpt(word)}: write KEY=A,B,C, and each key once")
        factors[key] = [level.strip() for level in re.split(r",(?![^()]*\))", levels)]
    return factors


def _named(word: str) -> tuple[str, str] | None:
    """NAME=FILE as a pair. A name may hold = itself, as an instance's does."""
    splits = [(word[:at], word[at + 1 :]) for at, letter in enumerate(word) if letter == "=" and at]
    found = (split for split in splits if split[1] and Path(split[1]).exists())
    return None if Path(word).exists() else next(found, None)


def _reference(_: click.Context, __: click.Parameter, words: tuple[str, ...]) -> Any:
    pairs = [_named(word) for word in words]
    if words and all(pairs):
        return dict(filter(None, pairs))
    if len(words) > 1:
        raise InputError("give --reference once, or as INSTANCE=FILE for each instance; check the paths")
    return words[0] if words else "union"


def _report_options(command: Callable[..., None]) -> Callable[..., None]:
    options = [
        click.option(
            "--indicator", metavar="NAME",
            help="Rank by hypervolume, epsilon_add, epsilon_mult, igd_plus, dominance_rank or value.",
        ),
        click.option(
            "--reference", metavar="union|bound|[INSTANCE=]FILE", multiple=True, callback=_reference,
            help="What the fronts are measured against; their union by default.",
        ),
        click.option(
            "--reference-point", metavar="A,B", help="The hypervolume's corner, in the objectives' units."
        ),
        click.option("--alpha", type=float, default=0.05, show_default=True, help="The significance level."),
        click.option(
            "--plots", type=int, default=4, show_default=True, metavar="N",
            help="Plot the first N instances; 0 draws nothing.",
        ),
    ]  # fmt: skip
    for option in reversed(options):
        command = option(command)
    return command


@click.command()
@click.argument("problem")
@click.option(
    "--instances",
    metavar="LIST",
    help="A text file of one instance a line, or a folder. A problem built in a script needs none.",
)
@click.option(
    "-a", "--algorithm", "algorithms", multiple=True, metavar="NAME|FILE.toml", help="Once for each."
)
@click.option(
    "--vary", multiple=True, metavar="KEY=A,B,C", callback=_factors,
    help="Try every combination of these values on one algorithm.",
)  # fmt: skip
@click.option("--runs", type=int, metavar="N", help="Runs of each algorithm on each instance.  [default: 10]")
@click.option("--out", required=True, metavar="DIR", help="Write the runs and report.html here.")
@calls_option
@search_options
@worker_options
@_report_options
@click.pass_obj
def compare(registry: Registry, problem: str, instances: str | None, quiet: bool, **options: Any) -> None:
    """Run algorithms on instances with many seeds, and report which is best."""
    from moaco_assess import experiment

    if instances:
        problems = [load(problem, instance, registry=registry) for instance in read_instance_list(instances)]
    elif declared(registry.get("problem", problem), Reader).needs_files:
        raise InputError(
            f"{problem} reads files; give --instances, a folder or a list of one instance a line"
        )
    else:
        problems = [load(problem, registry=registry)]
    written = experiment.compare(problems, registry=registry, progress=not quiet, **options)
    click.echo(written)
    sys.exit(1 if written.failures else 0)


@click.command()
@click.argument("sources", metavar="DIR|FILE...", nargs=-1, required=True)
@click.option("--out", metavar="DIR", help="By default the comparison's own folder, or else ./report.")
@click.option("--force", is_flag=True, help="Replace the report in --out.")
@click.option("--maximise", metavar="all|1,3", help="The objectives that plain files maximise.")
@_report_options
@click.pass_obj
def report(registry: Registry, sources: tuple[str, ...], **options: Any) -> None:
    """Rank the algorithms of a comparison, of single runs, or of files of fronts.

    A file holds a point a line, and a blank or comment line between runs. NAME=FILE names
    its algorithm.
    """
    from moaco_assess import reporting

    click.echo(reporting.report(*(_named(word) or word for word in sources), registry=registry, **options))


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.pass_obj
def explore(registry: Registry, folder: Path) -> None:
    """Write DIR/front.html, a page on which to see a run's front and choose from it."""
    from moaco_assess.explorer import page

    click.echo(page.explore(folder, registry))
