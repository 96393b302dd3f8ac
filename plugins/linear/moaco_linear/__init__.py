"""Linear 0-1 problems with one objective or many: knapsacks, covers, and MPS and LP files."""

from pathlib import Path

import click

from moaco_core import hookimpl
from moaco_linear.command import chosen
from moaco_linear.exact import Zones
from moaco_linear.problem import LinearProblem
from moaco_linear.reader import LinearReader
from moaco_linear.rounding import Rounding
from moaco_linear.searches import BranchAndBound, RowWeighting

__all__ = ["LinearProblem"]


@hookimpl
def moaco_problems() -> list[type]:
    return [LinearReader]


@hookimpl
def moaco_components() -> list[type]:
    return [Rounding, Zones]


@hookimpl
def moaco_local_searches() -> list[type]:
    return [BranchAndBound, RowWeighting]


@hookimpl
def moaco_algorithms() -> list[Path]:
    return [Path(__file__).parent / "algorithms"]


@hookimpl
def moaco_commands() -> list[click.Command]:
    return [chosen]
