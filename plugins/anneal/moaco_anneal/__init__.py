"""Simulated annealing over any encoding's moves, as a phase and as the ants' local search."""

from moaco_anneal.local_search import AntsAnnealing
from moaco_anneal.phase import Annealing
from moaco_core import hookimpl

__all__: list[str] = []


@hookimpl
def moaco_components() -> list[type]:
    return [Annealing]


@hookimpl
def moaco_local_searches() -> list[type]:
    return [AntsAnnealing]
