"""What a run has found, as a result."""

from collections.abc import Sequence

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import log
from moaco_core.engine.run import Run
from moaco_core.kernels.front import nondominated
from moaco_core.kernels.reals import comparable
from moaco_core.model.batch import Batch
from moaco_core.model.functions import DISAGREES, agree
from moaco_core.model.ledger import WORST, Ledger, answer
from moaco_core.model.result import Result


def snapshot(run: Run, others: Sequence[Batch], name: str, seconds: float) -> Result:
    """The archive and `others` at the costs that the search knows. It calls no function of the user's."""
    problem, archive = run.problem, run.archive
    batches = [batch for batch in (archive.everything(), archive.closest, *others) if batch]
    best = Batch.join(batches or [archive.everything()]).least_violating()
    violation = 0.0 if best.violations is None else float(best.violations[0])
    points, solutions = best.costs * problem.signs, best.solutions
    if (points == np.rint(points)).all() and np.abs(points).max(initial=0) < 2**63:
        points = points.astype(np.int64)
    result = Result(
        points[:0], solutions[:0], problem, name, run.settings, run.seed,
        run.evaluations, run.iterations, seconds, run.stopped,
        proven=run.proven and archive.whole, thinned=archive.thinned, violation=violation,
        budget=attrs.asdict(run.budget), versions=run.registry.versions(),
    )  # fmt: skip
    if violation:
        point = (
            np.where(np.abs(points[0]) == WORST, np.inf * problem.signs, points[0])
            if points.dtype.kind == "f"
            else points[0]
        )
        return (
            result if violation == WORST else attrs.evolve(result, closest=solutions[0], closest_point=point)
        )
    if len(solutions):
        solutions = problem.encoding.tidy(solutions.copy() if others else solutions)
    return attrs.evolve(result, points=points, solutions=solutions)


def revalued(result: Result, ledger: Ledger, afresh: bool, compiled: bool) -> Result:
    """With its solutions checked, and their values from the problem itself or from the ledger's record."""
    if not len(result.points):
        return result
    solutions = result.problem.encoding.checked(result.solutions)
    if not afresh:
        return attrs.evolve(result, points=ledger.recorded(solutions, result.points))
    ledger.calls += len(solutions)
    points, violations = answer(result.problem, solutions)
    rows = slice(None) if violations is None or not compiled else violations == 0
    if compiled and not agree(result.points.astype(float), points[rows].astype(float)):
        log.warning("the search may have been misled, for %s, or set compile=False", DISAGREES)
    return attrs.evolve(result, points=points[rows], solutions=solutions[rows])


def sifted(result: Result, is_front: bool) -> Result:
    """With only its nondominated rows, in ascending order. `is_front` says that all are."""
    if not len(result.points):
        return result
    points = result.points.astype(np.float64 if result.points.dtype.kind == "f" else np.int64)
    compared = comparable(points) if points.dtype.kind == "f" else points
    rows = np.lexsort(compared.T[::-1]) if is_front else _front_rows(compared, result.problem.signs)
    return attrs.evolve(result, points=points[rows], solutions=result.solutions[rows])


def _front_rows(points: Array, signs: Array) -> Array:
    """Ranks keep integers beyond 2^53 apart."""
    ranks = np.column_stack([np.unique(column, return_inverse=True)[1] for column in points.T])
    order = np.lexsort((ranks * signs).T[::-1])
    rows = order[nondominated(np.ascontiguousarray(ranks[order] * signs, np.float64))]
    return rows[np.lexsort(ranks[rows].T[::-1])]
