"""Iterated racing, for moaco's algorithms, Python functions and outside programs."""

from moaco_core import hookimpl
from moaco_irace.configurator import Irace

__all__: list[str] = []


@hookimpl
def moaco_configurators() -> list[type]:
    return [Irace]
