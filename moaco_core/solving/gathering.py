"""Ends a run: its archive becomes a result."""

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.engine.run import Run
from moaco_core.kernels.front import nondominated
from moaco_core.model.archive import Archive, Unbounded
from moaco_core.model.batch import Batch
from moaco_core.model.problem import values_of
from moaco_core.model.result import Result


def gather(run: Run, name: str, seconds: float, history: list[tuple[float, Array]]) -> Result:
    """End the run's archive as a result. Each solution is checked and evaluated afresh.

    After an error the archived costs stand, for it may be `evaluate` that failed.
    """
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
    return Result(
        points, solutions, problem, name, run.settings, run.seed,
        run.evaluations, run.iterations, seconds, run.stopped,
        proven=run.proven and whole,
        thinned=thinned,
        violation=_excess(closest),
        closest=closest.solutions[0] if closest else None,
        budget=attrs.asdict(run.budget),
        versions=run.registry.versions(),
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
