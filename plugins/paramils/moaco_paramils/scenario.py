"""Gathers the files that a scenario names into a tuning problem."""

import os
import zlib
from pathlib import Path
from typing import Any

from moaco_core import read_text
from moaco_core.tuning import UNLIMITED, Scenario, read_pcs, split_arguments
from moaco_paramils.scenario_file import LONGEST, Settings, read_settings
from moaco_paramils.wrapper import Case, Wrapper

DEFAULTS: dict[str, Any] = {"deterministic": "0", "overall_obj": "mean", "cutoff_length": LONGEST}


def read_scenario(path: Path) -> Scenario:
    settings = read_settings(path)
    values = DEFAULTS | settings.values
    needed = ["algo", "paramfile", "run_obj", *["cutoff_time"] * (values.get("run_obj") == "runtime")]
    for key in needed + ["instance_file"] * ("instance_seed_file" not in values):
        if key not in values:
            raise settings.text.error(f"it lacks {key}; add a line {key} = ...")
    base = _base(settings)
    space, folder = read_pcs(_existing(settings, base, "paramfile")), _existing(settings, base, "execdir")
    deterministic, overall = values["deterministic"] in ("1", "true"), values["overall_obj"]
    wrapper = Wrapper(
        _command(values["algo"], folder), folder, values["run_obj"], values.get("cutoff_time"),
        values["cutoff_length"], {"mean10": 10, "mean1000": 1000}.get(overall, 1), deterministic,
    )  # fmt: skip
    instances, tests = (_cases(settings, base, use, folder) for use in ("", "test_"))
    options = {
        "deterministic": deterministic or "instance_seed_file" in values,
        "statistic": "median" if overall == "median" else "mean",
        "max_time": values.get("tunerTimeout", 0),
    }
    about = [values["algo"], wrapper.objective, wrapper.cutoff, wrapper.length, wrapper.penalty]
    return Scenario(
        space, wrapper, instances, [space.central()], tests,
        measure="time" if wrapper.objective == "runtime" else "value",
        cutoff=wrapper.cutoff,
        inputs={"instances": instances, "runner": about},
        test_inputs=str(zlib.crc32(repr(tests).encode())),
        budget=values.get("runcount_limit", UNLIMITED if options["max_time"] else None),
        seed=values.get("seed"),
        options=options,
        out=base / values.get("outdir", "paramils-out"),
    )  # fmt: skip


def _base(settings: Settings) -> Path:
    """ParamILS reads paths from where it is started, which is often the scenario's folder or above it."""
    places = [Path.cwd(), *settings.text.path.absolute().parents]
    name = settings.values["paramfile"].replace("\\", "/")
    return next((place for place in places if os.path.isfile(place / name)), places[0])


def _existing(settings: Settings, base: Path, key: str) -> Path:
    path, folder = base / settings.values.get(key, "").replace("\\", "/"), key == "execdir"
    if not (os.path.isdir if folder else os.path.isfile)(path):
        message = f"there is no {'folder' if folder else 'file'} {path}; correct {key}"
        raise settings.text.error(message, settings.lines.get(key))
    return path


def _command(line: str, folder: Path) -> list[str]:
    program, *rest = [line] if os.path.isfile(folder / line) else split_arguments(line) or [line]
    return [str(folder / program) if os.path.isfile(folder / program) else program, *rest]


def _cases(settings: Settings, base: Path, use: str, folder: Path) -> list[Case]:
    """A line is an instance and what the wrapper should know of it, in a seed file after a seed."""
    seeded = f"{use}instance_seed_file" in settings.values
    if (key := f"{use}instance_{'seed_' * seeded}file") not in settings.values:
        return []
    text, cases = read_text(_existing(settings, base, key)), []
    for number, line in text.rows("#"):
        seed = None
        if seeded:
            word, *rest = line.split(None, 1)
            seed, line = text.integer(word, number, "the seed", -1, 2**62), "".join(rest)
        words = [line] if os.path.isfile(folder / line) else split_arguments(line)
        if not words:
            raise text.error("an instance is missing; write a seed and then its name", number)
        cases.append(Case(words[0], " ".join(words[1:]) or "0", seed))
    if not cases:
        raise text.error("it lists no instance")
    return cases
