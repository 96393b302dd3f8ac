"""The options that `run`, `compare` and `tune` share."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import click

from moaco_core.base.errors import log
from moaco_core.files.instances import parse_settings

F = TypeVar("F", bound=Callable[..., Any])


def _hush(_: click.Context, __: click.Parameter, quiet: bool) -> bool:
    if quiet:
        log.setLevel(logging.WARNING)
    return quiet


_SEARCH = [
    click.option(
        "--set", "settings", metavar="KEY=VALUE", multiple=True,
        callback=lambda _, __, words: parse_settings(words), help="Change a key of the algorithm.",
    ),
    click.option("--time", type=float, metavar="SECONDS", help="Wall time of a run's search."),
    click.option("--iterations", type=int, metavar="N", help="Steps of a run."),
    click.option("--evaluations", type=int, metavar="N", help="Solutions built in a run."),
    click.option("--target", metavar="VALUE", help="Stop at this value; with several objectives, A,B."),
    click.option("--seed", type=int, metavar="N", help="The seed; without it one is drawn and recorded."),
    click.option("--resume", is_flag=True, help="Continue what is in --out; a budget is the total."),
    click.option("--force", is_flag=True, help="Replace what is in --out."),
    click.option("--quiet", is_flag=True, callback=_hush, help="Show no progress."),
]  # fmt: skip


def search_options(command: F) -> F:
    """Adds the arguments settings, time, iterations, evaluations, target, seed, resume, force and quiet."""
    for option in reversed(_SEARCH):
        command = option(command)
    return command


def worker_options(command: F) -> F:
    """Adds the arguments jobs, executor and scheduler."""
    command = click.option("--scheduler", metavar="ADDRESS", help="The executor's scheduler.")(command)
    command = click.option("--executor", metavar="NAME", help="Where they go; see `moaco list executors`.")(
        command
    )
    return click.option("--jobs", type=int, default=1, metavar="N", help="Runs at a time; for `run`, calls.")(
        command
    )


def calls_option(command: F) -> F:
    """Adds the argument calls."""
    about = "Solutions that the problem's function is given in a run; none twice."
    return click.option("--calls", type=int, metavar="N", help=about)(command)
