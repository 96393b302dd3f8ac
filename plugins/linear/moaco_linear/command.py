"""`moaco chosen`."""

from pathlib import Path

import click
import numpy as np

from moaco_core import InputError, Instance, Registry, evaluate, format_csv, load, read_result, read_text
from moaco_linear.problem import LinearProblem


@click.command("chosen")
@click.argument("folder", metavar="DIR")
@click.pass_obj
def chosen(registry: Registry, folder: str) -> None:
    """Print a linear problem's front as CSV, with the names of what each solution chooses."""
    points, record = read_result(folder)
    if record.get("problem") != LinearProblem.name or not record.get("instance"):
        raise InputError("name a folder that `moaco run linear` wrote", folder)
    problem = load(LinearProblem.name, Instance.parse(record["instance"]), registry=registry)
    assert isinstance(problem, LinearProblem)
    rows = [[*problem.objectives, "chosen"]]
    if len(points):
        solutions = problem.read_solutions(read_text(Path(folder) / "solutions.txt"))
        values = evaluate(problem, solutions)
        if values.shape != points.shape or not np.allclose(values, points, rtol=1e-9, atol=0):
            raise InputError("the instance has changed since this run; run it again", folder)
        names = ("; ".join(problem.chosen(solution)) for solution in solutions)
        rows += [[*point, name] for point, name in zip(values.tolist(), names, strict=True)]
    click.echo(format_csv(rows), nl=False)
