"""experiment.json: what a comparison runs, and where each run is kept."""

import hashlib
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import attrs
from attrs.validators import deep_iterable, deep_mapping, ge, instance_of, le, min_len

from moaco_core import InputError, read_text, write_file
from moaco_core.experiments import FORMATS, other_inputs, upgraded

PLAN = "experiment.json"
MAX_RUNS = 10**6

_TEXT = instance_of(str)
_WORDS = deep_iterable(_TEXT, instance_of(list))
_TEXTS = deep_mapping(_TEXT, _TEXT, instance_of(dict))
_TABLES = deep_mapping(_TEXT, instance_of(dict), instance_of(dict))


@attrs.frozen
class Subject:
    """An instance, as far as a report needs it."""

    problem: str = attrs.field(validator=_TEXT)
    words: list[str] = attrs.field(validator=_WORDS)
    objectives: list[str] = attrs.field(validator=[_WORDS, min_len(1)])
    maximise: list[bool] = attrs.field(validator=deep_iterable(instance_of(bool), instance_of(list)))

    def __attrs_post_init__(self) -> None:
        if len(self.maximise) != len(self.objectives):
            raise ValueError("each objective needs a direction")


class Cell(NamedTuple):
    """One run of a plan."""

    instance: str
    algorithm: str
    seed: int

    def folder(self, root: Path) -> Path:
        return root / "runs" / slug(self.instance) / slug(self.algorithm) / f"seed-{self.seed}"

    def __str__(self) -> str:
        return f"{self.algorithm} on {self.instance} with seed {self.seed}"


@attrs.frozen
class Plan:
    seed: int = attrs.field(validator=instance_of(int))
    runs: int = attrs.field(validator=[instance_of(int), ge(1), le(MAX_RUNS)])
    budget: dict[str, Any] = attrs.field(validator=instance_of(dict))
    instances: dict[str, Subject]
    algorithms: dict[str, dict[str, str]] = attrs.field(
        validator=deep_mapping(_TEXT, _TEXTS, instance_of(dict))
    )
    """The level of each varied key, by algorithm."""
    identities: dict[str, dict[str, Any]] = attrs.field(validator=_TABLES)
    """What tells each instance from another."""
    settings: dict[str, dict[str, Any]] = attrs.field(validator=_TABLES)
    """By instance and algorithm, the keys as "given" and as "resolved"."""
    versions: dict[str, str] = attrs.field(validator=_TEXTS)

    def cells(self) -> Iterator[Cell]:
        """The algorithms take turns, so that a drift in the machine's speed favours none."""
        for instance in self.instances:
            for seed in range(self.seed, self.seed + self.runs):
                yield from (Cell(instance, algorithm, seed) for algorithm in self.algorithms)

    def covers(self, record: dict[str, Any]) -> bool:
        """Whether a run.json is that of a run that this plan need not make again."""
        return record.get("budget") == self.budget and record.get("stopped") != "error"

    def check_continues(self, old: "Plan", folder: Path) -> None:
        """A resumed comparison may add runs, algorithms, instances and budget, and change nothing."""
        changed = [f"the instance {name}" for name in old.instances if name not in self.instances]
        changed += [f"the algorithm {name}" for name in old.algorithms if name not in self.algorithms]
        changed += [f"the seed {old.seed}"] * (self.seed != old.seed)
        changed += [f"{old.runs} runs"] * (self.runs < old.runs)
        for key, before in old.budget.items():
            now: Any = self.budget.get(key)
            if now != before and not (type(now) is type(before) in (int, float) and now > before):
                changed.append(f"{key}={before}")
        if changed:
            raise other_inputs(changed[0], folder)

    def write(self, folder: Path) -> None:
        write_file(
            folder / PLAN,
            json.dumps({"format": FORMATS["comparison"], **attrs.asdict(self)}, indent=2) + "\n",
        )


def read_plan(folder: Path) -> Plan:
    text = read_text(folder / PLAN)
    try:
        fields = upgraded("comparison", json.loads("\n".join(text.lines)), text.path)
        del fields["format"]
        instances = {name: Subject(**subject) for name, subject in fields.pop("instances").items()}
        return Plan(instances=instances, **fields)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        cure = "restore it, report on the folder runs, or start afresh with --force"
        raise text.error(f"the file is damaged; {cure}", getattr(error, "lineno", None)) from None


def slug(name: str) -> str:
    """A name as a file name that no other name has."""
    safe = re.sub(r"[^A-Za-z0-9+=,._-]+", "_", name)[:80].strip(".-")
    if sys.platform == "win32" and re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", safe):  # Devices.
        safe = f"_{safe}"
    return safe if safe == name and safe else f"{safe}-{digest(name)[:6]}"


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def distinct(names: list[str]) -> list[str]:
    """The names, with a number after any that repeats an earlier one in either case."""
    taken: dict[str, str] = {}
    for name in names:
        label, count = name, 1
        while label.casefold() in taken:
            label = f"{name} ({(count := count + 1)})"
        taken[label.casefold()] = label
    return list(taken.values())
