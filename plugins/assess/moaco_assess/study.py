"""What a report is about: runs, by instance and algorithm."""

from pathlib import Path
from typing import Any

import attrs
import numpy as np

from moaco_assess.plan import Subject
from moaco_core import Array, Problem


@attrs.frozen(eq=False)
class Sample:
    """One run. Its points are in the user's signs, and there are none if nothing was feasible."""

    algorithm: str
    points: Array
    record: dict[str, Any] = attrs.field(factory=dict)
    folder: Path | None = None


@attrs.define(eq=False)
class Case:
    """An instance and the runs on it."""

    name: str
    subject: Subject
    samples: list[Sample] = attrs.field(factory=list)
    problem: Problem | None = None
    home: Path = Path()
    """The folder that its runs were read from."""
    identity: dict[str, Any] = attrs.field(factory=dict)

    @property
    def signs(self) -> Array:
        return np.where(self.subject.maximise, -1.0, 1.0)

    @property
    def dimension(self) -> int:
        return len(self.subject.objectives)

    def rows(self, algorithm: str) -> list[int]:
        return [row for row, sample in enumerate(self.samples) if sample.algorithm == algorithm]


@attrs.define
class Study:
    cases: list[Case] = attrs.field(factory=list)
    levels: dict[str, dict[str, str]] = attrs.field(factory=dict)
    """The level of each varied key, by algorithm."""
    failures: list[tuple[str, str, int, str]] = attrs.field(factory=list)
    """Instance, algorithm, seed and reason."""
    notes: list[str] = attrs.field(factory=list)

    @property
    def algorithms(self) -> list[str]:
        return list(dict.fromkeys(sample.algorithm for case in self.cases for sample in case.samples))
