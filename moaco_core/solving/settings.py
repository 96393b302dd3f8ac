"""Resumed work keeps the settings that it stored, whatever has become of the defaults."""

from pathlib import Path

from moaco_core.base.errors import InputError, log
from moaco_core.engine.algorithm import Algorithm
from moaco_core.engine.design import resolve
from moaco_core.engine.registry import Registry
from moaco_core.model.problem import Problem


def stored_algorithm(
    stored: Algorithm, asked: Algorithm, problem: Problem, registry: Registry, folder: Path | None
) -> Algorithm:
    """`stored`, unless what the user wrote in `asked` contradicts it."""
    kept, now = (resolve(each, problem, registry).keys for each in (stored, asked))
    preset = asked.given.get("extends")
    another = preset and preset != stored.given.get("extends", preset)  # Format 1 did not record it.
    differing = {key: f"{key}={kept[key]}" for key in now if key in kept and now[key] != kept[key]}
    if changes := [setting for key, setting in differing.items() if another or key in asked.given]:
        raise other_inputs(", ".join(changes[:4]), folder)
    if differing:
        log.warning("going on with the stored settings: %s", ", ".join([*differing.values()][:4]))
    return stored


def other_inputs(earlier: str, folder: Path | None) -> InputError:
    return InputError(
        f"it began with other inputs ({earlier}); repeat them, or start afresh with --force", folder
    )
