"""Other programs' fronts: a point a line, and a blank or comment line between runs; or CSV."""

import itertools
import re
from os import PathLike

import numpy as np

from moaco_core import Array, Text, log, read_table, read_text

MAX_OBJECTIVES = 31  # moocore's own limit.
MAX_MAGNITUDE = 1e100
RUN_COLUMNS = ("run", "set", "seed")

_NUMBER = re.compile(r"""["']?[+-]?(\d|[.,]\d|(nan|inf|infinity)\b)""", re.IGNORECASE)


def read_fronts(path: str | PathLike[str]) -> tuple[list[Array], list[str] | None]:
    """Each run's points, and the objectives' names if a header gives them."""
    text = read_text(path)
    rows = text.rows("#")
    if not rows:
        raise text.error("it holds only comments; write a point on each line")
    plain = all(_NUMBER.match(word) for word in re.split(r"[\s;,]+", rows[0][1].partition("#")[0]) if word)
    fronts, names = (_blocks(text, rows), None) if plain else _table(text)
    if not 1 <= fronts[0].shape[1] <= MAX_OBJECTIVES:
        raise text.error(f"a point may have 1 to {MAX_OBJECTIVES} objectives; write one a line", rows[0][0])
    if max(np.abs(front).max() for front in fronts) > MAX_MAGNITUDE:
        raise text.error(f"it holds a value beyond {MAX_MAGNITUDE:g}; remove points that stand for failure")
    if len(fronts) > 1 and fronts[0].shape[1] > 1 and all(len(front) == 1 for front in fronts):
        log.warning("%s: each point is read as a run of its own, for blank lines separate runs", path)
    return fronts, names


def aligned(points: Array, names: list[str] | None, objectives: list[str]) -> Array:
    """The columns in the order of `objectives`, if a header names just those."""
    if names and sorted(names) == sorted(objectives):
        return points[:, [names.index(name) for name in objectives]]
    return points


def _blocks(text: Text, rows: list[tuple[int, str]]) -> list[Array]:
    numbers = text.numbers((number, _spaced(line.partition("#")[0])) for number, line in rows)
    if not numbers.counts[0]:
        raise text.error("there is no number on this line; write a point on each", rows[0][0])
    points = numbers.table(int(numbers.counts[0]), "as many as on the first line").astype(float)
    return np.split(points, np.flatnonzero(np.diff(numbers.lines) > 1) + 1)


def _spaced(line: str) -> str:
    """Commas separate values only where nothing else does; otherwise they are refused as decimals."""
    if "," in line and ";" not in line and all(len(cell.split()) == 1 for cell in line.split(",")):
        return line.replace(",", " ")
    return line.replace(";", " ")


def _table(text: Text) -> tuple[list[Array], list[str]]:
    lines = ["" if line.lstrip().startswith("#") else line for line in text.lines]
    table = read_table(Text(text.path, lines))
    run = next((name for name in RUN_COLUMNS if name in table), None)
    names = [name for name in table.header if name.casefold() not in RUN_COLUMNS and table.is_numeric(name)]
    names = [name for name in names if name]  # A column with no name numbers the rows.
    if not names:
        raise text.error("no column holds numbers; write a point on each line", table.rows[0][0])
    if any(re.fullmatch(r"[-+\d.,eE]+", name) and _NUMBER.match(name) for name in names):
        first = text.rows("#")[0][0]
        raise text.error("this is neither a point nor a header; correct it, or start it with #", first)
    if others := [
        name for name in table.header if name not in ("", *names) and name.casefold() not in RUN_COLUMNS
    ]:
        log.warning("%s: not numbers, so not read as objectives: %s", text.path, ", ".join(others))
    points = np.column_stack([table.numbers(name) for name in names]).astype(float)
    if run:
        labels = np.array(table.names(run))
        return [points[labels == label] for label in dict.fromkeys(labels)], names
    gaps = [after[0] - before[0] > 1 for before, after in itertools.pairwise(table.rows)]
    # A spreadsheet's empty rows mean nothing.
    return np.split(points, np.flatnonzero(gaps) + 1) if table.delimiter in " \t" else [points], names
