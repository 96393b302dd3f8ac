"""Transport planning: the roads that carry each load to its destination."""

from pathlib import Path

from moaco_core import hookimpl
from moaco_transport.problem import Transport
from moaco_transport.reader import RoadFiles, from_pandas
from moaco_transport.search import Reroute

__all__ = ["Transport", "from_pandas"]


@hookimpl
def moaco_problems() -> list[type]:
    return [RoadFiles]


@hookimpl
def moaco_local_searches() -> list[type]:
    return [Reroute]


@hookimpl
def moaco_algorithms() -> list[Path]:
    return [Path(__file__).parent / "algorithms"]
