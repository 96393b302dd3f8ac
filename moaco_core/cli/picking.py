"""`moaco pick`."""

from pathlib import Path

import click
import numpy as np

from moaco_core.base.errors import InputError, excerpt
from moaco_core.files.tables import format_csv
from moaco_core.files.text import read_text
from moaco_core.model.choosing import shortlist
from moaco_core.solving.folder import format_points, read_result


def _by_name(_: click.Context, option: click.Parameter, words: tuple[str, ...]) -> dict[str, str]:
    for word in words:
        if "=" not in word:
            raise InputError(f"{option.opts[0]} {excerpt(word)}: write {option.metavar}")
    return dict(word.rsplit("=", 1) for word in words)


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.option(
    "--weight",
    "weights",
    metavar="NAME=W",
    multiple=True,
    callback=_by_name,
    help="How much an objective matters; 1 if not given.",
)
@click.option(
    "--limit",
    "limits",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_by_name,
    help="The worst value accepted.",
)
@click.option("--count", type=int, default=1, metavar="K", help="Add well-spread others, up to K in all.")
def pick(folder: Path, weights: dict[str, str], limits: dict[str, str], count: int) -> None:
    """Choose a solution from a run's folder, and print it as CSV."""
    points, record = read_result(folder)
    rows = shortlist(
        points, np.where(record["maximise"], -1, 1), record["objectives"], weights, limits, count
    )
    text = read_text(folder / "solutions.txt")
    solutions = [line for _, line in text.rows()]
    if len(solutions) != len(points):
        raise text.error(f"expected {len(points)} solutions, as run.json says")
    chosen = [[*format_points(points[[row]], " ").split(), solutions[row]] for row in rows]
    click.echo(format_csv([[*record["objectives"], "solution"], *chosen]), nl=False)
