"""Logos: supported solutions from recursively divided weights."""

from pathlib import Path

from moaco_core import hookimpl
from moaco_logos.phase import Logos

__all__: list[str] = []


@hookimpl
def moaco_components() -> list[type]:
    return [Logos]


@hookimpl
def moaco_algorithms() -> list[Path]:
    return [Path(__file__).parent / "algorithms"]
