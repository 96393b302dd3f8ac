"""ParamILS's convention for an outside program."""

import math
import re
import shlex
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from moaco_core import InputError
from moaco_core.experiments import Parcel
from moaco_core.tuning import (
    Configuration,
    Finished,
    Outcome,
    Trial,
    argument,
    as_number,
    as_toml,
    run_program,
)

REPLY = re.compile(
    r"Result\s++(?:for|of)\s++(?:ParamILS|SMAC|HAL|this\s++wrapper|(?:this\s++)?algorithm\s++run)\s*+:(.*)",
    re.I,
)
FORM = "Result for ParamILS: status, runtime, runlength, quality, seed"
SOLVED = ("SAT", "SATISFIABLE", "UNSAT", "UNSATISFIABLE", "SUCCESS")
UNSOLVED = ("TIMEOUT", "MEMOUT", "KILLED")
FAILED = {"CRASHED": "crashed", "WRONG": "gave a wrong answer", "WRONG ANSWER": "gave a wrong answer"}
STATUSES = (*SOLVED, *UNSOLVED, *FAILED)
OBJECTIVES = ("runtime", "runlength", "quality")
PATIENCE, START_UP = 10, 2.0
"""A wrapper keeps its own cutoff. It is killed after PATIENCE cutoffs and START_UP seconds."""


class Case(NamedTuple):
    name: str
    information: str = "0"
    seed: int | None = None


@attrs.frozen
class Wrapper:
    command: list[str]
    folder: Path
    objective: str
    cutoff: float | None
    length: int
    penalty: float
    """An unsolved run costs this many cutoffs."""
    deterministic: bool

    def task(self, trial: Trial, instance: Parcel) -> "Call":
        case, cap = instance.value, trial.cap or self.cutoff
        seed = case.seed if case.seed is not None else -1 if self.deterministic else trial.seed
        limits = [argument(cap or 2**31 - 1), str(self.length), str(seed)]
        words = [*self.command, case.name, case.information, *limits, *_arguments(trial.configuration)]
        return Call(self, words, cap)

    def instance_name(self, instance: Case) -> str:
        return f"{instance.name} {instance.information}"

    def describe(self, configuration: Configuration) -> str:
        return f"# {shlex.join(_arguments(configuration))}\n{as_toml(configuration)}"


@attrs.frozen
class Call:
    wrapper: Wrapper
    words: list[str]
    cap: float | None

    def __call__(self, _: Any) -> Outcome:
        finished = run_program(self.words, self.wrapper.folder, self.cap and PATIENCE * self.cap + START_UP)
        if finished.timed_out:
            note = finished.report(f"the program ignored its cutoff and {finished.fault}")
            return Outcome(self._unsolved(), finished.seconds, note=note)
        status, numbers = self._reply(finished)
        objective, seconds = self.wrapper.objective, max(numbers["runtime"] or 0, 0)
        late = objective == "runtime" and seconds >= (self.cap or math.inf)
        if status in FAILED:
            return Outcome(self._unsolved(), seconds, note=finished.report(f"the program {FAILED[status]}"))
        if late or (status in UNSOLVED and objective != "quality"):
            return Outcome(self._unsolved(), seconds)
        if (cost := numbers[objective]) is None or (cost < 0 and objective != "quality"):
            raise self._stop(finished, f"gave no number as its {objective}")
        note = finished.report("the program wrote to stderr") if finished.errors.strip() else ""
        return Outcome(cost, seconds, note=note)

    def _reply(self, finished: Finished) -> tuple[str, dict[str, float | None]]:
        """The exit code is ignored if there is a reply, for SAT solvers exit with 10 or 20."""
        replies = REPLY.findall(finished.output)
        status, *fields = [field.strip() for field in (replies[-1] if replies else "").split(",")]
        if len(fields) < len(OBJECTIVES):
            raise self._stop(finished, f"{finished.fault or 'ended'} without printing '{FORM}'")
        if status.upper() == "ABORT":
            raise self._stop(finished, "gave the status ABORT, which ends the tuning")
        if status.upper() not in STATUSES:
            raise self._stop(finished, f"gave the status {status}, not one of {', '.join(STATUSES)}")
        return status.upper(), dict(zip(OBJECTIVES, map(as_number, fields), strict=False))

    def _unsolved(self) -> float:
        wrapper = self.wrapper
        limits = {"runtime": wrapper.cutoff or math.inf, "runlength": wrapper.length, "quality": math.inf}
        return wrapper.penalty * limits[wrapper.objective]

    @staticmethod
    def _stop(finished: Finished, fault: str) -> InputError:
        return InputError(finished.report(f"the program {fault}; mend it, then go on with --resume"))


def _arguments(configuration: Configuration) -> list[str]:
    return [word for name in sorted(configuration) for word in (f"-{name}", argument(configuration[name]))]
