"""The travelling salesman problem with one objective or many."""

from pathlib import Path

from moaco_btsp.eax import AssemblySearch, Evolution
from moaco_btsp.problem import TSP
from moaco_btsp.reader import TspReader
from moaco_btsp.searches import KOpt, OrOpt, TwoOpt
from moaco_core import hookimpl

__all__ = ["TSP"]


@hookimpl
def moaco_problems() -> list[type]:
    return [TspReader]


@hookimpl
def moaco_local_searches() -> list[type]:
    return [TwoOpt, OrOpt, KOpt, AssemblySearch]


@hookimpl
def moaco_components() -> list[type]:
    return [Evolution]


@hookimpl
def moaco_algorithms() -> list[Path]:
    return [Path(__file__).parent / "algorithms"]
