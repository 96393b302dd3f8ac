"""Multi-objective shortest paths: label setting and GRACE."""

from pathlib import Path

from moaco_core import hookimpl
from moaco_msp.adapters import from_networkx, from_pandas, from_sparse
from moaco_msp.phases import Dijkstra, LabelSetting
from moaco_msp.problem import ShortestPath
from moaco_msp.reader import GraphFiles

__all__ = ["ShortestPath", "from_networkx", "from_pandas", "from_sparse"]


@hookimpl
def moaco_problems() -> list[type]:
    return [GraphFiles]


@hookimpl
def moaco_components() -> list[type]:
    return [LabelSetting]


@hookimpl
def moaco_local_searches() -> list[type]:
    return [Dijkstra]


@hookimpl
def moaco_algorithms() -> list[Path]:
    return [Path(__file__).parent / "algorithms"]
