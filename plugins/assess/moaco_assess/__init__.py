"""Compare algorithms: experiments, indicators, statistics, plots and reports."""

import importlib
from typing import TYPE_CHECKING, Any

from moaco_assess.writer import FrontPage, FrontPlot
from moaco_core import hookimpl

if TYPE_CHECKING:
    from moaco_assess.experiment import compare
    from moaco_assess.reporting import Report, report

__all__ = ["Report", "compare", "report"]

_HOMES = {"Report": "reporting", "compare": "experiment", "report": "reporting"}


def __getattr__(name: str) -> Any:
    """Every moaco command loads this module, so the rest waits until it is used."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


@hookimpl
def moaco_commands() -> list[Any]:
    from moaco_assess import commands

    return [commands.compare, commands.report, commands.explore]


@hookimpl
def moaco_writers() -> list[type]:
    return [FrontPlot, FrontPage]
