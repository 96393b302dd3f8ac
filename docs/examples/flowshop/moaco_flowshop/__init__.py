"""The permutation flow shop, as a plugin that lives outside moaco's own packages."""

from pathlib import Path

from moaco_core import hookimpl
from moaco_flowshop.problem import FlowShop, FlowShopReader
from moaco_flowshop.search import Reinsert

MOACO_INTERFACE = 1

__all__ = ["FlowShop"]


@hookimpl
def moaco_problems() -> list[type]:
    return [FlowShopReader]


@hookimpl
def moaco_local_searches() -> list[type]:
    return [Reinsert]


@hookimpl
def moaco_algorithms() -> list[Path]:
    return [Path(__file__).parent]
