"""Graph coarsening, and tuning from the coarsest level down (Lin, Zhang & Contreras 2015)."""

from typing import Any

from moaco_core import hookimpl
from moaco_multilevel.coarsening import Level, coarsen
from moaco_multilevel.configurator import Multilevel

__all__ = ["Level", "coarsen"]


@hookimpl
def moaco_configurators() -> list[type]:
    return [Multilevel]


@hookimpl
def moaco_commands() -> list[Any]:
    from moaco_multilevel.command import command

    return [command]
