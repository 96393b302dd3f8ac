"""What a run found."""

from typing import Any

import attrs

from moaco_core.base.arrays import Array, scaled
from moaco_core.files.formats import FORMATS
from moaco_core.model.problem import Problem


@attrs.frozen(eq=False)
class Result:
    """Row k of `points` is the value of row k of `solutions`, whose entries count from 0."""

    points: Array = attrs.field(repr=lambda points: f"<{len(points)} points>")
    solutions: Array = attrs.field(repr=False)
    problem: Problem = attrs.field(repr=False)
    name: str
    """The algorithm's name."""
    algorithm: dict[str, Any] = attrs.field(repr=False)
    """Every resolved key."""
    seed: int
    evaluations: int
    iterations: int
    seconds: float
    stopped: str
    """time, iterations, evaluations, target, proven, finished, interrupted, terminated or error."""
    proven: bool = False
    """Whether the points are known to be the whole exact front."""
    thinned: bool = attrs.field(default=False, repr=False)
    violation: float = attrs.field(default=0.0, repr=False)
    """If nothing was feasible, `points` is empty and this is the least violation found."""
    closest: Array | None = attrs.field(default=None, repr=False)
    """The solution with that violation."""
    budget: dict[str, Any] = attrs.field(factory=dict, repr=False)
    versions: dict[str, str] = attrs.field(factory=dict, repr=False)
    history: list[tuple[float, Array]] = attrs.field(factory=list, repr=False)
    """Seconds and the points known by then, if `solve` was asked to keep them."""
    inputs: dict[str, Any] = attrs.field(factory=dict, repr=False)
    """The settings as they were given, and digests of the instance's data."""

    def compromise(self) -> int:
        """The row whose worst objective, on the front's own ranges, is best."""
        return int(scaled(self.points * self.problem.signs.astype(float)).max(axis=1).argmin())

    def record(self) -> dict[str, Any]:
        """The content of run.json."""
        problem = self.problem
        plain = ("name", "algorithm", "seed", "inputs", "budget", "versions", "evaluations", "iterations")
        return {
            "format": FORMATS["run"],
            "problem": problem.name,
            "instance": problem.instance.words if problem.instance else [],
            "objectives": list(problem.objectives),
            "maximise": (problem.signs < 0).tolist(),
            **{key: getattr(self, key) for key in plain},
            "seconds": round(self.seconds, 6),
            **{key: getattr(self, key) for key in ("stopped", "proven", "thinned", "violation")},
            "points": len(self.points),
        }
