"""The hooks. Each describes what a plugin offers; none is called during a search."""

import inspect
from collections.abc import Iterable
from typing import Any

import pluggy

INTERFACE = 1
"""The version of the plugin interface. A plugin may state its own as `MOACO_INTERFACE`."""

hookspec = pluggy.HookspecMarker("moaco")
hookimpl = pluggy.HookimplMarker("moaco")


def hook_of(item: Any, name: str) -> str | None:
    """The hook that a plugin's attribute implements, if any."""
    marks = getattr(item, "moaco_impl", None) if inspect.isroutine(item) else None
    return (marks.get("specname") or name) if isinstance(marks, dict) else None


@hookspec
def moaco_problems() -> Iterable[type] | None:
    """Classes that follow `Reader`."""


@hookspec
def moaco_components() -> Iterable[type] | None:
    """Classes with a `name`, and the `kind` of slot that they fill (or a tuple of kinds)."""


@hookspec
def moaco_local_searches() -> Iterable[type] | None:
    """Classes that follow `LocalSearch`."""


@hookspec
def moaco_archives() -> Iterable[type] | None:
    """Classes that follow `ArchivePolicy`."""


@hookspec
def moaco_configurators() -> Iterable[type] | None:
    """Classes that follow `moaco_core.tuning.Configurator`."""


@hookspec
def moaco_algorithms() -> Iterable[Any] | None:
    """`Algorithm` objects, or paths of TOML files or of folders of them."""


@hookspec
def moaco_executors() -> Iterable[type] | None:
    """Classes that follow `moaco_core.experiments.Executor`."""


@hookspec
def moaco_writers() -> Iterable[type] | None:
    """Classes that follow `Writer`."""


@hookspec
def moaco_commands() -> Iterable[Any] | None:
    """click commands. Their context object is the `Registry`."""
