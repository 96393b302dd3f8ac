"""The hyper-cube framework (Blum & Dorigo 2004): trails in [0, 1], whatever the costs' scale."""

from pathlib import Path

from moaco_core import hookimpl
from moaco_hcf.max_min import HypercubeMaxMin
from moaco_hcf.rules import HypercubeAntSystem, HypercubeColonySystem

__all__: list[str] = []


@hookimpl
def moaco_components() -> list[type]:
    return [HypercubeMaxMin, HypercubeAntSystem, HypercubeColonySystem]


@hookimpl
def moaco_algorithms() -> list[Path]:
    return [Path(__file__).parent / "algorithms"]
