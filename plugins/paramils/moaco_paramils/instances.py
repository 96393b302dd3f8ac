"""Lists of instances: a folder, or a file whose lines are `[seed] name [information]`."""

import csv
import os
import re
from pathlib import Path

from moaco_core import InputError, log, read_text
from moaco_core.tuning import split_arguments
from moaco_paramils.wrapper import Case

TABLE_ROW = re.compile(r'(?:"[^"]*+"|[-+.0-9E]*+|[^\s,;"]++(?=\s*+[,;].*"))\s*+([,;])')
"""A first cell and its separator. A bare name may hold a comma, so it counts only before a quoted cell."""


def cases_in(folder: Path, suffix: str) -> list[Case]:
    files = (file for file in sorted(folder.rglob("*")) if file.is_file() and not file.name.startswith("."))
    if not (cases := [Case(str(file)) for file in files if file.name.endswith(suffix)]):
        raise InputError(f"it holds no instance{f' that ends in {suffix}' * bool(suffix)}", folder)
    return cases


def read_cases(path: Path, workplace: Path, seeds_expected: bool) -> list[Case]:
    """The content says whether there are seeds: then every line is a whole number and more."""
    text = read_text(path)
    lines = text.rows(("#", "sep="))
    if not (rows := {number: cells for number, line in lines if (cells := _cells(line, workplace))}):
        raise text.error("it lists no instance")
    seedless = [number for number, cells in rows.items() if not _begins_with_seed(cells)]
    if 0 < len(seedless) < len(rows):
        fault = "this line lacks the seed that others have"
        if seeds_expected:
            raise text.error(f"{fault}; write a seed and then the instance", seedless[0])
        log.warning("%s", text.error(f"{fault}, so every line's first word is taken as a name", seedless[0]))
    cases = []
    for number, cells in rows.items():
        seed = None if seedless else text.integer(cells.pop(0), number, "the seed", -1, 2**62)
        if not cells or not cells[0]:
            raise text.error("the instance's name is empty", number)
        cases.append(Case(cells[0], " ".join(cells[1:]) or "0", seed))
    return cases


def _begins_with_seed(cells: list[str]) -> bool:
    return len(cells) > 1 and bool(re.fullmatch("-?[0-9]+", cells[0]))


def _cells(line: str, workplace: Path) -> list[str]:
    """The name of a file that exists may hold blanks without quotes."""
    if os.path.isfile(workplace / line):
        return [line]
    if row := TABLE_ROW.match(line):
        return _table_cells(line, row[1])
    words = line.split(None, 1)
    return (
        words if _begins_with_seed(words) and os.path.isfile(workplace / words[1]) else split_arguments(line)
    )


def _table_cells(line: str, separator: str) -> list[str]:
    """A spreadsheet may pad a row with empty cells, and write a seed as 11.0."""
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) > 1 and re.fullmatch(r"[0-9]\.[0-9]+E\+[0-9]{2}|[0-9]{1,15}\.0+", cells[0]):
        cells[0] = f"{float(cells[0]):.0f}"
    return cells
