"""Jobs on one machine. Put your own problem in its place."""

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

import moaco_core as moaco

MOACO_INTERFACE = 1


class ExampleProblem(moaco.Problem):
    objectives = ("weighted_completion", "tardiness")

    def __init__(self, jobs: list[str], durations: moaco.Array, dues: moaco.Array, weights: moaco.Array):
        self.durations, self.dues, self.weights = durations, dues, weights
        self.encoding = moaco.Order(len(jobs), labels=jobs)

    def evaluate(self, solutions: moaco.Array) -> moaco.Array:
        """A row of objective values for each row of jobs."""
        ends = self.durations[solutions].cumsum(axis=1)
        completion = (self.weights[solutions] * ends).sum(axis=1)
        tardiness = np.maximum(ends - self.dues[solutions], 0).sum(axis=1)
        return np.column_stack([completion, tardiness])


@attrs.frozen
class ExampleGenerator:
    """Random jobs."""

    n: int = moaco.parameter(20, "Jobs.", low=1, high=10_000)

    def write(self, rng: np.random.Generator, folder: Path) -> moaco.Instance:
        rows = rng.integers(1, [20, 10 * self.n, 10], (self.n, 3)).tolist()
        named = [[f"job{number}", *row] for number, row in enumerate(rows, 1)]
        file = folder / f"jobs{self.n}.csv"
        moaco.write_file(file, moaco.format_csv([["job", "duration", "due", "weight"], *named]))
        return moaco.Instance((file,))


@attrs.frozen
class ExampleReader:
    """Order jobs on one machine, from a CSV file with the columns job, duration, due and weight."""

    name: ClassVar[str] = "example"
    generator: ClassVar[type] = ExampleGenerator

    def read(self, files: Sequence[Path]) -> ExampleProblem:
        if len(files) != 1:
            raise moaco.InputError("name one CSV file of jobs")
        table = moaco.read_table(moaco.read_text(files[0]), ["job", "duration", "due", "weight"])
        return ExampleProblem(
            table.names("job"), table.numbers("duration"), table.numbers("due"), table.numbers("weight")
        )


@moaco.hookimpl
def moaco_problems() -> list[type]:
    return [ExampleReader]
