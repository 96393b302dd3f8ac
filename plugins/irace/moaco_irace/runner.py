"""irace's convention for an outside program."""

import math
import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from moaco_core import InputError
from moaco_core.experiments import Parcel
from moaco_core.tuning import (
    Configuration,
    Outcome,
    Trial,
    argument,
    as_number,
    as_toml,
    run_program,
    split_arguments,
)

COMMAND = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"


class RunnerInstance(NamedTuple):
    id: str
    words: list[str]


@attrs.frozen
class Call:
    """One start of a program, which must print the `wanted` numbers; a time may follow a cost."""

    words: list[str]
    folder: Path
    wanted: tuple[str, ...]
    timeout: float
    retries: int

    def __call__(self, _: Any) -> Outcome:
        for _attempt in range(self.retries + 1):
            finished = run_program(self.words, self.folder, self.timeout)
            numbers = None if finished.fault else self._numbers(finished.output.split())
            if numbers is not None:
                note = finished.report("the program wrote to stderr") if finished.errors.strip() else ""
                return Outcome(numbers.get("cost", 0.0), numbers.get("time", finished.seconds), note=note)
        fault = (
            finished.fault
            or f"must print {' and '.join(self.wanted) or 'at most its time'}, and nothing else"
        )
        raise InputError(finished.report(f"the program {fault}; mend it, then go on with --resume"))

    def _numbers(self, words: list[str]) -> dict[str, float] | None:
        names = ("cost", "time") if "cost" in self.wanted else ("time",)
        if not len(self.wanted) <= len(words) <= len(names):
            return None
        found = {}
        for name, word in zip(names, words, strict=False):
            number = math.inf if name == "cost" and word.lower().lstrip("+-") == "inf" else as_number(word)
            if number is None or (name == "time" and number < 0):
                return None
            found[name] = number
        return found


@attrs.frozen
class Runner:
    command: list[str]
    """Its words, with names in braces."""
    program: Path
    switches: dict[str, str]
    folder: Path
    wanted: tuple[str, ...]
    bound: float | None
    timeout: float
    retries: int
    quoted: frozenset[str]
    """The names that stood in quotes, each of which makes one argument."""

    def arguments(self, configuration: Configuration) -> list[str]:
        active = [
            switch + argument(configuration[name])
            for name, switch in self.switches.items()
            if name in configuration
        ]
        return [word for part in active for word in split_arguments(part)]

    def task(self, trial: Trial, instance: Parcel) -> Callable[[Any], Outcome]:
        parts = {
            "{targetRunner}": [str(self.program)],
            "{configurationID}": [str(trial.number)],
            "{instanceID}": [instance.value.id],
            "{seed}": [str(trial.seed)],
            "{instance}": instance.value.words,
            "{bound}": [argument(trial.cap or self.bound)] if self.bound else [],
            "{targetRunnerArgs}": self.arguments(trial.configuration),
        }
        words: list[str] = []
        for word in self.command:
            inside = re.sub(r"\{\w+\}", lambda name: " ".join(parts.get(name[0], [name[0]])), word)
            words += [inside] if word in self.quoted else parts.get(word, [inside])
        return Call(words, self.folder, self.wanted, self.timeout, self.retries)

    def instance_name(self, instance: RunnerInstance) -> str:
        return shlex.join(instance.words)

    def describe(self, configuration: Configuration) -> str:
        return f"# {shlex.join(self.arguments(configuration))}\n{as_toml(configuration)}"


@attrs.frozen
class EvaluatedRunner(Runner):
    """A runner that leaves files, from which another program works out the costs."""

    evaluator: Path

    def rescoring(self, trial: Trial, instance: Parcel, numbers: list[int]) -> Call:
        words = [
            self.evaluator,
            trial.number,
            instance.value.id,
            trial.seed,
            *instance.value.words,
            len(numbers),
            *numbers,
        ]
        return Call([*map(str, words)], self.folder, ("cost",), self.timeout, self.retries)
