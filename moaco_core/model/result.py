"""What a run found."""

import html
import textwrap
from collections.abc import Mapping
from typing import Any

import attrs

from moaco_core.base.arrays import Array
from moaco_core.files.formats import FORMATS
from moaco_core.model.choosing import shortlist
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
    """A budget's name, or target, stop, proven, finished, interrupted, terminated or error."""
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
    calls: int = attrs.field(default=0, repr=False)
    """The solutions that the problem's function was given."""
    failed: int = attrs.field(default=0, repr=False)
    """How many of those calls failed and were skipped."""
    closest_point: Array | None = attrs.field(default=None, repr=False)
    """The values of `closest`."""

    def compromise(self) -> int:
        """The row whose worst objective, on the front's own ranges, is best."""
        return self.pick()

    def pick(
        self, weights: Mapping[str, float] | None = None, limits: Mapping[str, float] | None = None
    ) -> int:
        """The row within the limits whose largest weighted shortfall, on the front's ranges, is least.

        Both go by objective name. A weight not given is 1, and a limit is the worst value accepted.
        """
        return self.shortlist(1, weights, limits)[0]

    def shortlist(
        self,
        count: int,
        weights: Mapping[str, float] | None = None,
        limits: Mapping[str, float] | None = None,
    ) -> list[int]:
        """The row of `pick`, and then well-spread others within the limits."""
        return shortlist(self.points, self.problem.signs, [*self.problem.objectives], weights, limits, count)

    def to_pandas(self) -> Any:
        """A frame with a column for each objective, and then `solution` in the problem's labels."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_pandas needs pandas; run pip install pandas") from None
        frame = pandas.DataFrame(self.points, columns=[*self.problem.objectives])
        frame.insert(frame.shape[1], "solution", self._written(slice(None)), allow_duplicates=True)
        return frame

    def _written(self, rows: Any) -> list[str]:
        solutions = self.solutions[rows]
        return self.problem.encoding.write(solutions).decode().split("\n")[:-1] if len(solutions) else []

    def _repr_html_(self) -> str:
        """In a notebook: the compromise, and a spread of the other rows."""
        about = f"after {self.seconds:.2f} s ({self.name}, seed {self.seed}, stopped: {self.stopped})"
        if not len(self.points):
            least = f"the least violation is {self.violation:.10g}"
            return f"<p>No feasible solution {html.escape(about)}; {least}.</p>"
        rows = self.shortlist(8)
        table = [["row", *self.problem.objectives, "solution"]] + [
            [
                f"{row}{' (compromise)' * (row == rows[0] and len(rows) > 2)}",
                *(f"{value:,.12g}" for value in self.points[row]),
                textwrap.shorten(solution, 80),
            ]
            for row, solution in sorted(zip(rows, self._written(rows), strict=True))
        ]
        lines = ("".join(f"<td>{html.escape(str(cell))}</td>" for cell in line) for line in table)
        count = len(self.points)
        found = f"{count:,} point{'s' * (count > 1)}{', proven exact,' * self.proven} {about}"
        return f"<p>{html.escape(found)}</p><table><tr>{'</tr><tr>'.join(lines)}</tr></table>"

    def record(self) -> dict[str, Any]:
        """The content of run.json."""
        problem = self.problem
        plain = (
            "name",
            "algorithm",
            "seed",
            "inputs",
            "budget",
            "versions",
            "evaluations",
            "iterations",
            "calls",
            "failed",
        )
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
