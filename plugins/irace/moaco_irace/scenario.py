"""Gathers the files that a scenario names into a tuning problem."""

import os
import re
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from moaco_core import InputError, log, read_text
from moaco_core.tuning import UNLIMITED, Configuration, Scenario, Space, split_arguments
from moaco_irace.keys import IGNORED, OPTIONS, REFUSED, TEST_NAMES
from moaco_irace.options import Options
from moaco_irace.parameter_file import read_configurations, read_forbidden, read_parameters, uncommented
from moaco_irace.plan import Plan
from moaco_irace.runner import COMMAND, EvaluatedRunner, Runner, RunnerInstance
from moaco_irace.scenario_file import Settings, read_settings


def read_scenario(path: Path | None, overrides: Mapping[str, str] | None = None) -> Scenario:
    settings = read_settings(path, overrides)
    values, options = settings.values, _options(settings)
    _name_unused(settings)
    bound = values.get("boundMax") or None
    capping = options.get("capping", bool(options.get("max_time") and bound))
    if capping and not (bound and options.get("elitist", True)):
        raise settings.error("capping", "capping needs boundMax, and elitist = 1")
    space = _space(settings)
    runner = _runner(settings, space, bound, timed=bool(capping or options.get("max_time")))
    instances, tests = _instances(settings, "train"), _instances(settings, "test")
    inputs = {"instances": instances, "runner": [runner.command, runner.program.name, runner.switches, bound]}
    return Scenario(
        space, runner, instances, _starts(settings, space), tests, "time" if capping else "value", bound,
        inputs, str(zlib.crc32(repr(tests).encode())), _budget(settings, space, options),
        _seed(settings), {"bound_digits": 0} | options, max(int(values.get("parallel", 1)), 1),
        runner.folder / "irace-out",
    )  # fmt: skip


def _name_unused(settings: Settings) -> None:
    """A key that is switched off asks for nothing, so nothing is said of it."""
    for key, value in settings.values.items():
        if value in (0, "0") or (key, value) == ("testNbElites", 1):
            continue
        if key in REFUSED:
            raise settings.error(key, f"{key} is not supported; {REFUSED[key]}")
        if key in IGNORED:
            log.warning("%s", settings.error(key, f"{key} is ignored; {IGNORED[key]}"))


def _options(settings: Settings) -> dict[str, Any]:
    options = {}
    for key in settings.values.keys() & OPTIONS.keys():
        declared = attrs.fields_dict(Options)[OPTIONS[key]].metadata["moaco"]
        value = settings.values[key]
        if key == "testType":
            value = TEST_NAMES.get(str(value).lower(), str(value).lower())
        try:
            options[OPTIONS[key]] = attrs.evolve(declared, type=type(declared.default)).convert(value, key)
        except InputError as error:
            raise settings.error(key, str(error)) from None
    if options.get("first_test", 5) % options.get("each_test", 1):
        raise settings.error("eachTest", "firstTest must be a multiple of eachTest")
    return options


def _budget(settings: Settings, space: Space, options: dict[str, Any]) -> int | None:
    runs, seconds = settings.values.get("maxExperiments"), options.get("max_time")
    if runs and seconds:
        raise settings.error("maxTime", "give maxExperiments or maxTime, not both")
    if not seconds and (least := settings.values.get("minExperiments")):
        dimensions = max(sum(not variable.fixed for variable in space.variables), 1)
        return max(int(least), Plan.fitting(Options(**options), dimensions, UNLIMITED).least_budget())
    return UNLIMITED if seconds else runs or None


def _seed(settings: Settings) -> int | None:
    if isinstance(seed := settings.values.get("seed"), float):
        raise settings.error("seed", "seed must be a whole number")
    return seed


def _existing(settings: Settings, key: str, default: str = "") -> Path:
    path, folder = settings.path(key, default), key.endswith("Dir")
    if not (os.path.isdir if folder else os.path.isfile)(path):
        cure = f"set {key}, relative to the scenario's folder"
        raise settings.error(key, f"there is no {'folder' if folder else 'file'} {path}; {cure}")
    return path


def _space(settings: Settings) -> Space:
    if (digits := settings.values.get("digits")) not in (None, *range(1, 16)):
        raise settings.error("digits", "digits must be a whole number from 1 to 15")
    space = read_parameters(_existing(settings, "parameterFile", "parameters.txt"), digits)
    if "forbiddenFile" not in settings.values:
        return space
    text = read_text(_existing(settings, "forbiddenFile"))
    return Space(space.variables, space.forbidden + read_forbidden(text, uncommented(text), space.named))


def _starts(settings: Settings, space: Space) -> list[Configuration]:
    if "configurationsFile" not in settings.values:
        return []
    given = read_configurations(path := _existing(settings, "configurationsFile"), space)
    allowed = list(filter(space.allows, given))
    if len(allowed) < len(given):
        log.warning("%s: %d forbidden configurations are left out", path, len(given) - len(allowed))
    return allowed


def _runner(settings: Settings, space: Space, bound: float | None, timed: bool) -> Runner:
    values, evaluated = settings.values, "targetEvaluator" in settings.values
    line = values.get("targetCmdline") or values.get("targetRunnerLauncherArgs", "")
    if "targetCmdline" not in values:  # Before version 4, {targetRunnerArgs} stood for all the arguments.
        line = (line or "{targetRunnerArgs}").replace("{targetRunnerArgs}", COMMAND)
    command = ["{targetRunner}"] * ("{targetRunner}" not in line) + split_arguments(line)
    if launcher := values.get("targetRunnerLauncher"):
        beside = settings.path("targetRunnerLauncher")
        command.insert(0, str(beside) if os.path.isfile(beside) else launcher)
    fields = (
        command, _existing(settings, "targetRunner", "target-runner"),
        {variable.name: variable.switch for variable in space.variables}, _existing(settings, "execDir"),
        ("cost",) * (not evaluated) + ("time",) * timed, bound,
        values.get("targetRunnerTimeout", 0), int(values.get("targetRunnerRetries", 0)),
        frozenset(name for _, name in re.findall(r"""(["'])(\{\w+\})\1""", line)),
    )  # fmt: skip
    return EvaluatedRunner(*fields, _existing(settings, "targetEvaluator")) if evaluated else Runner(*fields)


def _instances(settings: Settings, use: str) -> list[RunnerInstance]:
    folder_key, list_key = f"{use}InstancesDir", f"{use}InstancesFile"
    if list_key in settings.values:
        folder = settings.path(folder_key) if folder_key in settings.values else None
        lines = [line for _, line in uncommented(read_text(_existing(settings, list_key)))]
        found = [_words(line, folder, settings.path("execDir")) for line in lines]
    elif folder_key in settings.values or use == "train":
        below = _existing(settings, folder_key, "Instances").rglob("*")
        found = [[str(file)] for file in sorted(below) if file.is_file() and not file.name.startswith(".")]
    else:
        return []
    if not found:
        raise settings.error(
            list_key if list_key in settings.values else folder_key, "this holds no instance"
        )
    return [
        RunnerInstance(f"{number}{'t' * (use == 'test')}", words) for number, words in enumerate(found, 1)
    ]


def _words(line: str, folder: Path | None, workplace: Path) -> list[str]:
    """A file, perhaps with spaces in its name; or else any words for the runner."""
    first, *rest = [line] if os.path.isfile((folder or workplace) / line) else split_arguments(line) or [line]
    return [str(folder / first) if folder else first, *rest]
