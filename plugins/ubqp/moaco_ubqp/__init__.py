"""Unconstrained binary quadratic programming and max-cut, with one objective or many."""

from pathlib import Path

from moaco_core import hookimpl
from moaco_ubqp.annealing import Sweeps
from moaco_ubqp.problem import UBQP
from moaco_ubqp.reader import UBQPReader
from moaco_ubqp.searches import OneFlip, OneFlipTabu

__all__ = ["UBQP"]


@hookimpl
def moaco_problems() -> list[type]:
    return [UBQPReader]


@hookimpl
def moaco_components() -> list[type]:
    return [Sweeps]


@hookimpl
def moaco_local_searches() -> list[type]:
    return [OneFlip, OneFlipTabu]


@hookimpl
def moaco_algorithms() -> list[Path]:
    return [Path(__file__).parent / "algorithms"]
