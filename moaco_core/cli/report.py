"""What a run shows: its progress on a terminal, and its summary."""

import contextlib
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from moaco_core.base.arrays import Array, scaled
from moaco_core.engine.run import Run
from moaco_core.model.result import Result


@contextlib.contextmanager
def progress_bar(shown: bool) -> Iterator[Callable[[Run], None] | None]:
    if not shown:
        yield None
        return
    import moocore
    from numba.core import event
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    def describe(run: Run) -> str:
        costs = run.archive.costs
        if not len(costs):
            return "nothing feasible yet"
        if run.objectives == 1:
            return f"best {costs[0, 0] * run.problem.signs[0]:.10g}"
        if run.objectives > 4 or (run.objectives == 4 and len(costs) > 2000):
            return f"{len(costs):,} points"  # The hypervolume would take longer than the search.
        volume = moocore.hypervolume(scaled(costs), ref=np.full(run.objectives, 1.1)) / 1.1**run.objectives
        return f"{len(costs):,} points, hypervolume {volume:.4f}"

    def show(run: Run) -> None:
        bar.update(task, completed=run.progress(), description=f"{run.clock():.1f} s, {describe(run)}")

    class Compiling(event.Listener):
        functions = 0

        def on_start(self, _: object) -> None:
            self.functions += 1
            bar.update(task, description=f"compiling function {self.functions}")

        def on_end(self, _: object) -> None:
            pass

    columns = (BarColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("preparing", total=1)
        with event.install_listener("numba:compile", Compiling()):
            yield show


def summarise(result: Result, out: str | None) -> str:
    problem, points = result.problem, result.points
    found = f"{len(points):,} point{'s' * (len(points) != 1)}{', proven exact' * result.proven}"
    effort = (
        f"{result.calls:,} calls" if result.budget.get("calls") else f"{result.evaluations:,} evaluations"
    )
    lines = [
        f"{found if len(points) else 'No feasible solution'} after {result.seconds:.2f} s and "
        f"{effort} ({result.name}, seed {result.seed}, stopped: {result.stopped})",
        "",
    ]
    rows = [["", *problem.objectives, "row"]]
    if result.closest_point is not None:
        rows[0][-1] = "violation"
        rows.append(["closest", *_cells(result.closest_point), f"{result.violation:,.10g}"])
    elif len(points):
        best = (points * problem.signs).argmin(axis=0)
        picks = {f"best {name}": int(row) for name, row in zip(problem.objectives, best, strict=True)}
        if len(points) > 2:
            picks["compromise"] = result.compromise()
        rows += [[label, *_cells(points[row]), str(row + 1)] for label, row in picks.items()]
    where = (
        f"Files are in {out}: front.csv, solutions.txt, run.json"
        if out
        else "Add --out DIR to save the solutions."
    )
    return "\n".join([*lines, align(rows, right=range(1, len(rows[0]))), "", where])


def align(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> str:
    """Rows of text as columns; those in `right` align to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.rjust if at in right else str.ljust for at in range(len(widths))]
    lines = ("  ".join(pad(cell, n) for pad, cell, n in zip(pads, row, widths, strict=True)) for row in rows)
    return "\n".join(line.rstrip() for line in lines)


def _cells(point: Array) -> list[str]:
    return [f"{value:,}" if isinstance(value, int) else f"{value:,.10g}" for value in point.tolist()]
