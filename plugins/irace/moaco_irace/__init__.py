"""Iterated racing, for moaco's algorithms, Python functions and outside programs."""

from typing import Any

from moaco_core import hookimpl
from moaco_irace.configurator import Irace

__all__: list[str] = []


@hookimpl
def moaco_configurators() -> list[type]:
    return [Irace]


@hookimpl
def moaco_commands() -> list[Any]:
    from moaco_irace.command import irace

    return [irace]
