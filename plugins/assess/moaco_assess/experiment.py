"""Runs a comparison: each run is saved as it ends, and the report comes last."""

import contextlib
import shutil
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from moaco_assess.history import write_history
from moaco_assess.lineup import Lineup, line_up
from moaco_assess.plan import PLAN, Cell, Plan, read_plan
from moaco_assess.progress import counting
from moaco_assess.reading import FAILURE, read_study
from moaco_assess.reporting import PAGE, Report, publish
from moaco_assess.study import Case
from moaco_assess.yardstick import Yardstick
from moaco_core import InputError, Problem, Registry, log, read_result, write_file, write_result
from moaco_core.experiments import Budget, Job, Parcel, Workers, claim


def compare(
    problems: Problem | Sequence[Problem] | Mapping[str, Problem],
    algorithms: Sequence[Any] | Mapping[str, Any] = (),
    *,
    out: str | PathLike[str],
    runs: int | None = None,
    vary: Mapping[str, Sequence[Any]] | None = None,
    settings: Mapping[str, Any] | None = None,
    time: float | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    target: Any = None,
    calls: int | None = None,
    seed: int | None = None,
    resume: bool = False,
    force: bool = False,
    jobs: int = 1,
    executor: str | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    registry: Registry | None = None,
    **assessment: Any,
) -> Report:
    """Run each algorithm on each problem with each seed. The arguments are those of `moaco compare`.

    A mapping gives problems or algorithms names of your own. `assessment` takes `indicator`,
    `reference`, `reference_point`, `alpha` and `plots`, as `report` does.
    """
    if resume and force:
        raise InputError("--resume cannot go with --force")
    registry, budget = registry or Registry(), Budget(time, iterations, evaluations, target, calls=calls)
    lineup = line_up(problems, algorithms, vary or {}, settings or {}, registry, budget)
    workers, yardstick = Workers(registry, jobs, executor, scheduler), Yardstick(**assessment)
    with claim(out, (PLAN, "runs", PAGE), reuse=resume or force) as folder:
        old = read_plan(folder) if resume and (folder / PLAN).exists() else None
        lineup = lineup.continued(old, folder) if old else lineup
        plan = lineup.plan(runs, seed, budget, old)
        if old:
            plan.check_continues(old, folder)
        elif resume and (folder / "runs").exists():
            raise InputError(f"there is no {PLAN} to resume; start afresh with --force", folder)
        # Now, so that a mistake in the report's options does not surface after hours of runs.
        cases = [
            Case(name, subject, problem=lineup.problems[name]) for name, subject in plan.instances.items()
        ]
        yardstick = yardstick.fitted(cases, registry)
        with workers:
            if not old:
                _clear(folder)
            (folder / PAGE).unlink(missing_ok=True)
            plan.write(folder)
            perform(plan, lineup, folder, workers, progress)
        return publish(read_study([folder]), yardstick, folder)


def perform(plan: Plan, lineup: Lineup, folder: Path, workers: Workers, progress: bool) -> None:
    """Make and save the runs of the plan that the folder lacks."""
    everything = list(plan.cells())
    cells = [cell for cell in everything if not _finished(plan, cell.folder(folder))]
    parcels = {name: Parcel(problem) for name, problem in lineup.problems.items()}
    budget = Budget(**plan.budget)
    jobs = [Job(parcels[on], lineup.algorithms[on, name], budget, seed, True) for on, name, seed in cells]
    try:
        with counting(len(everything) - len(cells), len(everything), progress) as advance:
            for index, outcome in workers.run(jobs):
                _save(cells[index], jobs[index], outcome, cells[index].folder(folder))
                advance()
    except KeyboardInterrupt:
        log.warning("stopped; the finished runs are in %s, and --resume makes the rest", folder)
        raise


def _finished(plan: Plan, place: Path) -> bool:
    try:
        return plan.covers(read_result(place)[1])
    except InputError:  # Absent or damaged, so it is made again.
        return False


def _save(cell: Cell, job: Job, outcome: Any, place: Path) -> None:
    place.mkdir(parents=True, exist_ok=True)
    if isinstance(outcome, BaseException):
        reason = f"{type(outcome).__name__}: {outcome}"
        log.warning("%s failed: %s", cell, reason)
        write_file(place / FAILURE, "\n".join([reason, *getattr(outcome, "__notes__", ())]) + "\n")
        if partial := getattr(outcome, "result", None):
            write_result(job.attach(partial), place)
        return
    (place / FAILURE).unlink(missing_ok=True)
    write_history(outcome.history, place)
    write_result(job.attach(outcome), place)  # Last, for run.json marks the run as finished.


def _clear(folder: Path) -> None:
    """Remove an earlier comparison's runs, and nothing else that the folder holds."""
    for place in list(folder.glob("runs/*/*/seed-*/")):
        (place / "run.json").unlink(missing_ok=True)
        shutil.rmtree(place)
        with contextlib.suppress(OSError):
            place.parent.rmdir()
            place.parent.parent.rmdir()
