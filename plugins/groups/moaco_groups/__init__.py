"""Items in groups: routes, machines and bins."""

from pathlib import Path

from moaco_core import hookimpl
from moaco_groups.components import AntsRuinAndRecreate, RuinAndRecreate
from moaco_groups.problem import GroupProblem
from moaco_groups.vrp.reader import VrpReader

__all__ = ["GroupProblem"]


@hookimpl
def moaco_problems() -> list[type]:
    return [VrpReader]


@hookimpl
def moaco_components() -> list[type]:
    return [RuinAndRecreate]


@hookimpl
def moaco_local_searches() -> list[type]:
    return [AntsRuinAndRecreate]


@hookimpl
def moaco_algorithms() -> list[Path]:
    return [Path(__file__).parent / "algorithms"]
