"""Splits a table into cells, and reads cells as numbers the way that people write them."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError, excerpt
from moaco_core.files.text import Text

PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' \xa0\u202f])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_MONEY = r"[$€£¥₹]|[A-Z]{1,2}\$|EUR|USD|GBP|CHF|kr\.?|zł"
_MEASURES = r"[kcm]?m|mi|miles?|ft|yd|met(?:er|re)s?|k?g|lbs?|t|l|kWh|%|°"
_TIMES = r"s|secs?|mins?|minutes?|h|hrs?|hours?|d|days?"
_UNIT = re.compile(rf"([+-]?)(?:({_MONEY}) ?)?([+-]?[\d.,][\d.,' ]*?) ?((?i:{_MONEY}|{_MEASURES}|{_TIMES}))?")
_BLANKS = {"", "-", "--", "\u2013", "\u2014", "na", "n/a", "#n/a", "nan", "null", "none"}
_INFINITE = {"inf", "+inf", "infinity", "∞"}
MARKS = {"": "", "point": ".", "comma": ","}

Cells = tuple[int, list[str]]


def key(name: str) -> str:
    """A column's name, whatever its case, spaces and hyphens."""
    return re.sub(r"[\s_-]+", "_", name.casefold())


def is_number(cell: str) -> bool:
    return _is_bare(cell) or _is_bare(_without_unit(cell)[0])


def is_gap(cell: str) -> bool:
    return cell.casefold() in _BLANKS or cell.casefold() in _INFINITE


def split(text: Text, padded: bool = False) -> tuple[str, list[Cells]]:
    """The delimiter, and the rows that are not empty, without empty cells at the margins.

    With `padded`, a row keeps the empty cells at its end.
    """
    lines = ["" if re.fullmatch(r'"?sep=."?', line.strip()) else line for line in text.lines]
    sample = [re.sub(r'"[^"]*"', "", line).strip(" ") for line in lines[:200] if line.strip()]
    # Commas come last, for they may be decimal marks.
    common = (mark for mark in ";\t|," if 2 * sum(mark in line for line in sample) > len(sample))
    delimiter = next(common, "," if any("," in line for line in sample) else " ")
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for raw in reader:
            row = [unicodedata.normalize("NFC", " ".join(cell.split())) for cell in raw]
            while row and not row[-1] and not padded:
                row.pop()
            if any(row):
                rows.append((reader.line_num, row))
    except csv.Error as error:
        raise text.error(f"this is not CSV ({error}); check the quotes", reader.line_num) from None
    if not rows:
        raise text.error("the table is empty")
    margin = min(next(at for at, cell in enumerate(row) if cell) for _, row in rows)
    return delimiter, [(number, row[margin:]) for number, row in rows] if margin else rows


def numbers(
    text: Text, cells: list[tuple[int, str]], rows: Sequence[Cells], delimiter: str, decimal: str = ""
) -> Array:
    """Cells as numbers, with the `decimal` mark that is given or that the rest of the table shows."""
    if decimal not in MARKS:
        raise InputError(f"decimal is {excerpt(decimal)}; give point or comma")
    cells = _in_one_unit(text, cells)
    odd = re.compile(r"[,.' ]" if delimiter == ";" or decimal == "comma" else r"[,' ]|\..*\.")
    if not any(odd.search(cell) for _, cell in cells) and (
        decimal or not _like_thousands(cell for _, cell in cells)
    ):
        return text.numbers(cells).values
    others = (_without_unit(cell)[0] for _, row in rows for cell in row)
    marks = {MARKS[decimal]} if decimal else {_decimal_mark(cell) for cell in others if _is_bare(cell)} - {""}
    plain = []
    for line, cell in cells:
        if not _is_bare(cell):
            raise text.error(f"{excerpt(cell)} is not a number; correct it", line)
        if _EITHER.fullmatch(cell) and len(marks) != 1:
            cure = "drop the separator, or add decimal=point or decimal=comma"
            raise text.error(f"'{cell}' may be a decimal or thousands; {cure}", line)
        mark = next(iter(marks)) if _EITHER.fullmatch(cell) else _decimal_mark(cell)
        digits = "".join(c for c in cell if c == mark or c not in ".,' ")
        plain.append((line, digits.replace(",", ".")))
    return text.numbers(plain).values


def numbers_with_gaps(
    text: Text, cells: list[tuple[int, str]], rows: Sequence[Cells], delimiter: str, decimal: str = ""
) -> Array:
    """As `numbers`, with NaN for a blank or a dash, and inf for infinity."""
    present = np.array([not is_gap(cell) for _, cell in cells], bool)
    found = numbers(
        text, [cell for cell, there in zip(cells, present, strict=True) if there], rows, delimiter, decimal
    )
    if present.all():
        return found
    values = np.array([np.inf if cell.casefold() in _INFINITE else np.nan for _, cell in cells])
    values[present] = found
    return values


def _is_bare(cell: str) -> bool:
    return bool(PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


def _without_unit(cell: str) -> tuple[str, str]:
    found = _UNIT.fullmatch(cell) if len(cell) < 50 else None
    return (found[1] + found[3], (found[2] or "") + (found[4] or "")) if found else (cell, "")


def _in_one_unit(text: Text, cells: list[tuple[int, str]]) -> list[tuple[int, str]]:
    if not re.search(r"[^\d\s.,'eE+-]", " ".join(cell for _, cell in cells)):
        return cells
    parts = [(line, *_without_unit(cell)) for line, cell in cells]
    first = next((unit for *_, unit in parts if unit), "")
    for line, _, unit in parts:
        if unit and unit.casefold().rstrip("s") != first.casefold().rstrip("s"):
            raise text.error(
                f"values in {excerpt(first)} and in {excerpt(unit)} are mixed; convert them to one unit", line
            )
    return [(line, number) for line, number, _ in parts]


def _like_thousands(cells: Iterable[str]) -> bool:
    """1.200 beside 950: whoever drops the decimals of a whole number would have written 1.2."""
    largest, either, padded = 0, False, False
    for cell in cells:
        if _EITHER.fullmatch(cell):
            either, padded = True, padded or cell.endswith("0")
        elif not (digits := cell.lstrip("+-")).isdecimal() or len(digits) > 3:
            return False
        else:
            largest = max(largest, int(digits))
    return either and largest >= (1 if padded else 100)


def _decimal_mark(cell: str) -> str:
    """The mark that a number proves to be the decimal one, if any."""
    if _EITHER.fullmatch(cell):
        return ""
    grouped = _GROUPED.fullmatch(cell)
    if grouped:
        return grouped[3][0] if grouped[3] else {".": ",", ",": "."}.get(grouped[1], "")
    return next((mark for mark in ".," if mark in cell), "")
