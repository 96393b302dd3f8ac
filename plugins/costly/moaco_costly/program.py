"""An outside program as the function."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from moaco_core import (
    Array,
    Assignment,
    Binary,
    Choices,
    Encoding,
    Functions,
    InputError,
    Instance,
    Joined,
    Order,
    Problem,
    Tour,
    excerpt,
    parameter,
    split_words,
    unknown,
    write_file,
)

MAX_SIZE = 10_000
SIZED = {"order": Order, "tour": Tour, "assignment": Assignment, "binary": Binary}
SAMPLE = '''"""Gets an order of jobs, counted from 1, and prints their total waiting time and lateness."""
import sys

durations, dues = {}, {}
now = waiting = lateness = 0
for job in map(int, sys.argv[1:]):
    now += durations[job - 1]
    waiting, lateness = waiting + now, lateness + max(now - dues[job - 1], 0)
print(waiting, lateness)
'''


class Program(Problem):
    name = "program"
    algorithms = ("costly",)

    def __init__(
        self,
        words: list[str],
        encoding: Encoding,
        objectives: list[str],
        maximise: list[bool],
        constrained: bool,
    ) -> None:
        self.words, self.folder, self.encoding = words, Path.cwd(), encoding
        self.objectives, self.maximise, self.constrained = objectives, maximise, constrained
        self._violations: dict[bytes, float] = {}

    def plain_functions(self) -> Functions:
        return Functions(self._run, self._violation if self.constrained else None, compile=False)

    def _run(self, solution: Array) -> list[float]:
        from moaco_core.tuning import run_program

        done = run_program([*self.words, *split_words(self.encoding.format(solution))], self.folder)
        if done.fault:
            raise InputError(done.report(f"the program {done.fault}"))
        count = len(self.objectives) + self.constrained
        words = done.output.strip().rpartition("\n")[2].replace(",", " ").split()
        try:
            numbers = [int(word) if word.lstrip("+-").isdecimal() else float(word) for word in words]
        except ValueError:
            numbers = []
        if len(numbers) != count:
            meaning = ", ".join([*self.objectives, *["the violation"] * self.constrained])
            raise InputError(done.report(f"the program's last line must hold {count} number(s): {meaning}"))
        if self.constrained:
            self._violations[solution.tobytes()] = numbers.pop()
        return numbers

    def _violation(self, solution: Array) -> float:
        """The run that gave the values gave this too."""
        if solution.tobytes() not in self._violations:
            self._run(solution)
        return self._violations[solution.tobytes()]


@attrs.frozen
class SampleProgram:
    """A small Python program that schedules jobs, to try out or to start from."""

    n: int = parameter(10, "Jobs.", low=1, high=MAX_SIZE)

    def write(self, rng: np.random.Generator, folder: Path) -> Instance:
        durations, dues = rng.integers(1, [20, 10 * self.n], (self.n, 2)).T
        write_file(folder / "jobs.py", SAMPLE.format(durations.tolist(), dues.tolist()))
        return Instance(
            (folder / "jobs.py",), {"encoding": f"order:{self.n}", "objectives": "waiting,lateness"}
        )


@attrs.frozen
class ProgramReader:
    """A program that gets a solution as its arguments, and prints the objectives' values on its last line.

    The solution is spelt as in solutions.txt: orders count from 1, and choices from 0.
    """

    name: ClassVar[str] = "program"
    generator: ClassVar[type] = SampleProgram
    encoding: str = parameter(
        "", "order:N, tour:N, assignment:N, binary:N or choices:3,5,2; join several with +."
    )
    objectives: str = parameter("cost", "Their names, with commas.")
    maximise: str = parameter("", "The names of those to maximise.")
    violation: bool = parameter(
        False, "Whether one more number follows, which is 0 or less if the solution is feasible."
    )
    arguments: str = parameter("", "Words that come before the solution.")

    def read(self, files: Sequence[Path]) -> Program:
        from moaco_core.tuning import split_arguments

        if len(files) != 1 or not files[0].is_file():
            raise InputError("name one file, the program, by its path; other words go in arguments=")
        names, maximised = (
            [name.strip() for name in text.split(",") if name.strip()]
            for text in (self.objectives, self.maximise)
        )
        for name in sorted(set(maximised) - set(names)):
            raise InputError(unknown("objective", name, names))
        parts = [*map(_encoding, self.encoding.split("+"))]
        words = [
            *[sys.executable] * (files[0].suffix == ".py"),
            str(files[0].absolute()),
            *split_arguments(self.arguments),
        ]
        flags = [name in maximised for name in names]
        return Program(words, Joined(*parts) if len(parts) > 1 else parts[0], names, flags, self.violation)


def _encoding(text: str) -> Encoding:
    kind, _, rest = text.strip().lower().partition(":")
    sizes = [int(word) if word.strip().isdecimal() and len(word) < 9 else 0 for word in rest.split(",")]
    if min(sizes) >= 1 and max(*sizes, len(sizes)) <= MAX_SIZE:
        if kind == "choices":
            return Choices(sizes)
        if kind in SIZED and len(sizes) == 1:
            return SIZED[kind](sizes[0])
    cure = f"write such as encoding=order:12 or encoding=choices:3,5,2, with sizes up to {MAX_SIZE}"
    raise InputError(f"the encoding is {excerpt(text)}; {cure}")
