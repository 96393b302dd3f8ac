"""Pareto local search for any problem that lists its neighbours."""

from moaco_core import hookimpl
from moaco_pls.components import AntsParetoSearch, ParetoSearch

__all__: list[str] = []


@hookimpl
def moaco_components() -> list[type]:
    return [ParetoSearch]


@hookimpl
def moaco_local_searches() -> list[type]:
    return [AntsParetoSearch]
