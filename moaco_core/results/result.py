"""What a run found."""

from typing import Any

import attrs
import numpy as np

from moaco_core.arrays import Array
from moaco_core.kernels.front import nondominated
from moaco_core.problem import Problem, values_of
from moaco_core.search.archive import Archive, Unbounded
from moaco_core.search.batch import Batch
from moaco_core.search.run import Run

FORMAT = 1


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

    def compromise(self) -> int:
        """The row whose worst objective, on the front's own ranges, is best."""
        costs = self.points * self.problem.signs.astype(float)
        span = np.ptp(costs, axis=0)
        return int(((costs - costs.min(axis=0)) / np.where(span > 0, span, 1)).max(axis=1).argmin())

    def record(self) -> dict[str, Any]:
        """The content of run.json."""
        problem = self.problem
        plain = ("name", "algorithm", "seed", "budget", "versions", "evaluations", "iterations")
        return {
            "format": FORMAT,
            "problem": problem.name,
            "instance": problem.instance.words if problem.instance else [],
            "objectives": list(problem.objectives),
            "maximise": (problem.signs < 0).tolist(),
            **{key: getattr(self, key) for key in plain},
            "seconds": round(self.seconds, 6),
            **{key: getattr(self, key) for key in ("stopped", "proven", "thinned", "violation")},
            "points": len(self.points),
        }


def gather(run: Run, name: str, seconds: float, history: list[tuple[float, Array]]) -> Result:
    """End the run's archive as a result. Each solution is checked and evaluated afresh.

    After an error the archived costs stand, for it may be `evaluate` that failed.
    """
    import numba

    problem, archive = run.problem, run.archive
    for batch in run.leftovers:
        archive.add(batch)
    if not len(archive) and archive.closest is None:  # The budget ended during preparation.
        run.submit(problem.encoding.random(run.rng(), 1))
    solutions, costs = archive.everything().solutions, archive.costs.copy()
    points = np.empty((0, run.objectives))
    closest = None if len(archive) else archive.closest
    run.archive = Archive(run.objectives, Unbounded())  # Frees the store before the copies below.
    thinned, whole = archive.thinned, archive.whole
    del archive
    if len(solutions):
        solutions = problem.encoding.tidy(problem.encoding.checked(solutions))
        points = costs * problem.signs if run.stopped == "error" else values_of(problem, solutions)
        points = points.astype(np.float64 if points.dtype.kind == "f" else np.int64)
        rows = _front_rows(points, problem.signs)
        points, solutions = points[rows], solutions[rows]
    versions = {f"moaco-{plugin.name}": plugin.version for plugin in run.registry.plugins.values()}
    return Result(
        points, solutions, problem, name, run.design.keys, run.seed,
        run.evaluations, run.iterations, seconds, run.stopped,
        proven=run.proven and whole,
        thinned=thinned,
        violation=_excess(closest),
        closest=closest.solutions[0] if closest else None,
        budget=attrs.asdict(run.budget),
        versions=versions | {"numpy": np.__version__, "numba": numba.__version__},
        history=[*history, (seconds, points)] if history else [],
    )  # fmt: skip


def _excess(closest: Batch | None) -> float:
    return 0.0 if closest is None or closest.violations is None else float(closest.violations[0])


def _front_rows(points: Array, signs: Array) -> Array:
    """The nondominated rows in ascending order. Ranks keep integers beyond 2^53 apart."""
    ranks = np.column_stack([np.unique(column, return_inverse=True)[1] for column in points.T])
    order = np.lexsort((ranks * signs).T[::-1])
    rows = order[nondominated(np.ascontiguousarray(ranks[order] * signs, np.float64))]
    return rows[np.lexsort(ranks[rows].T[::-1])]
