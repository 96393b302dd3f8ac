"""Gathers the files that a scenario names into a tuning problem."""

import os
import zlib
from pathlib import Path
from typing import Any

from moaco_core import log
from moaco_core.tuning import UNLIMITED, Scenario, read_pcs, split_arguments
from moaco_paramils.instances import cases_in, read_cases
from moaco_paramils.scenario_file import LONGEST, Settings, read_settings
from moaco_paramils.wrapper import Case, Wrapper

PENALTIES = {"mean10": 10, "mean1000": 1000}
BUDGETS = {"tunerTimeout": "max_time", "wallclock_limit": "wall_time", "iteration_limit": "iterations"}


def read_scenario(path: Path, iterates: bool) -> Scenario:
    """`iterates` says whether the configurator has iterations, which the scenario may limit."""
    settings = read_settings(path)
    for key in ("algo", "paramfile"):
        if key not in settings.values:
            raise settings.text.error(f"it lacks {key}; add a line {key} = ...")
    if not iterates and settings.values.pop("iteration_limit", None):
        log.warning("%s", settings.error("iteration_limit", "this is ignored; only paramils has iterations"))
    base = _base(settings)
    space, folder = read_pcs(_existing(settings, base, "paramfile")), _existing(settings, base, "execdir")
    listed, tests = (_cases(settings, base, use, folder) for use in ("", "test_"))
    values, instances = _with_defaults(settings, smac=not listed), listed or [Case("no_instance")]
    deterministic, overall = values["deterministic"], values["overall_obj"]
    if overall == "adj_mean" and values["run_obj"] != "runtime":
        raise settings.error("overall_obj", "adj_mean is for run_obj = runtime; use mean")
    wrapper = Wrapper(
        _command(values["algo"], folder), folder, values["run_obj"], values.get("cutoff_time"),
        values.get("cutoff_length", LONGEST), PENALTIES.get(overall, 1), deterministic,
    )  # fmt: skip
    limits = {option: values[key] for key, option in BUDGETS.items() if key in values}
    options = limits | {
        "deterministic": deterministic or instances[0].seed is not None,
        "statistic": "mean" if overall in PENALTIES else overall,
    }
    about = [values["algo"], wrapper.objective, wrapper.cutoff, wrapper.length, wrapper.penalty]
    return Scenario(
        space, wrapper, instances, [space.central()], tests,
        measure="time" if wrapper.objective == "runtime" else "value",
        cutoff=wrapper.cutoff,
        inputs={"instances": instances, "runner": about},
        test_inputs=str(zlib.crc32(repr(tests).encode())),
        budget=values.get("runcount_limit", UNLIMITED if limits else None),
        seed=values.get("seed"),
        options=options,
        out=base / values.get("outdir", "paramils-out"),
    )  # fmt: skip


def _with_defaults(settings: Settings, smac: bool) -> dict[str, Any]:
    """The two tools' defaults differ, so those taken are named."""
    given = settings.values
    defaults: dict[str, Any] = {"deterministic": smac, "run_obj": "runtime"}
    if timed := given.get("run_obj", "runtime") == "runtime":
        defaults |= {"overall_obj": "mean10" if smac else "mean", "cutoff_time": 10}
    if taken := [f"{key} = {str(value).lower()}" for key, value in defaults.items() if key not in given]:
        why = (
            "As only SMAC runs without instances, its defaults hold"
            if smac
            else f"SMAC's own defaults are deterministic = true{' and overall_obj = mean10' * timed}"
        )
        log.warning("%s", settings.text.error(f"taking {', '.join(taken)}. {why}; add lines to choose"))
    return {"overall_obj": "mean"} | defaults | given


def _base(settings: Settings) -> Path:
    """ParamILS reads paths from where it is started, which is often the scenario's folder or above it."""
    places = [Path.cwd(), *settings.text.path.absolute().parents]
    name = settings.values["paramfile"].replace("\\", "/")
    return next((place for place in places if os.path.isfile(place / name)), places[0])


def _path(settings: Settings, base: Path, key: str) -> Path:
    written = settings.values.get(key, "").replace("\\", "/")
    return base / written.replace("<numRun>", str(settings.values.get("seed", 0)))


def _existing(settings: Settings, base: Path, key: str) -> Path:
    path, folder = _path(settings, base, key), key == "execdir"
    if not (os.path.isdir if folder else os.path.isfile)(path):
        raise settings.error(key, f"there is no {'folder' if folder else 'file'} {path}; correct {key}")
    return path


def _command(line: str, folder: Path) -> list[str]:
    program, *rest = [line] if os.path.isfile(folder / line) else split_arguments(line) or [line]
    return [str(folder / program) if os.path.isfile(folder / program) else program, *rest]


def _cases(settings: Settings, base: Path, use: str, folder: Path) -> list[Case]:
    values = settings.values
    seeded = f"{use}instance_seed_file" in values
    if (key := f"{use}instance_{'seed_' * seeded}file") not in values or not values.get(
        "use_instances", True
    ):
        return []
    if os.path.isdir(path := _path(settings, base, key)):
        return cases_in(path, values.get(f"{use}instance_suffix", ""))
    cases = read_cases(_existing(settings, base, key), folder, seeded)
    for case in cases if values.get("check_instances_exist") else ():
        if not os.path.exists(folder / case.name):
            raise settings.error(key, f"there is no instance {folder / case.name}; correct {path.name}")
    return cases
