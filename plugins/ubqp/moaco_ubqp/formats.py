"""The file layouts. Each has its own sense, and its own way to count off-diagonal entries."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from moaco_core import Text, excerpt, log
from moaco_ubqp.quadratic import MAX_COEFFICIENTS, MAX_OBJECTIVES, MAX_VARIABLES, Entries

Rows = list[tuple[int, str]]


class Format(NamedTuple):
    title: str
    maximise: bool
    counting: str
    read: Callable[[Text, Rows], list[Entries]] | None = None
    """None for a table."""


def pick_instance(text: Text, rows: Rows, instance: int | None) -> Rows:
    """The rows of one instance of an OR-Library file."""
    line, header = rows[0]
    count = text.integer(header, line, "the number of instances", 1, 10**6)
    if (instance is None and count > 1) or (instance or 1) > count:
        raise text.error(f"it holds {count} instance(s); choose with instance=1 to instance={count}", line)
    starts = [1]
    while starts[-1] < len(rows) and len(starts) <= count:
        starts.append(starts[-1] + 1 + _sizes(text, rows[starts[-1]])[1])
    if (found := len(starts) - 1 - (starts[-1] > len(rows))) < count:
        raise text.error(f"expected {count} whole instance(s), found {found}; is it cut short?", rows[-1][0])
    if starts[-1] < len(rows):
        raise text.error("the last instance has ended here; check the stated counts", rows[starts[-1]][0])
    return rows[starts[(instance or 1) - 1] : starts[instance or 1]]


def _sizes(text: Text, row: tuple[int, str]) -> tuple[int, int]:
    line, words = row[0], row[1].split()
    if len(words) == 3 and words[2].isalpha():  # Some copies of Gset end the header with a letter.
        words.pop()
    if len(words) != 2:
        raise text.error(f"expected 'variables entries', found {excerpt(row[1])}; check the counts", line)
    size = text.integer(words[0], line, "the number of variables", 1, MAX_VARIABLES)
    return size, text.integer(words[1], line, "the number of entries", 0, MAX_COEFFICIENTS)


def _triples(text: Text, rows: Rows, size: int, count: int, first: int) -> Entries:
    """The lines `i j value` under a header, with variables counted from `first`."""
    header, body = rows[0], rows[1:]
    table = text.numbers(body).table(3, "two variables and a value")
    if len(body) != count:
        cure = "is the file cut short?" if len(body) < count else "correct the header"
        raise text.error(f"expected {count} entries, found {len(body)}; {cure}", header[0])
    ends = table[:, :2]
    for at in np.flatnonzero(((ends < first) | (ends >= size + first) | (ends % 1 != 0)).any(axis=1))[:1]:
        raise text.error(f"variables must be whole numbers from {first} to {size + first - 1}", body[at][0])
    i, j = ends.T.astype(np.int64) - first
    return Entries(size, i, j, table[:, 2])


def triangle(text: Text, rows: Rows) -> Entries:
    """Entries that name each pair once, for one listed both ways would count double."""
    entries = _triples(text, rows, *_sizes(text, rows[0]), 1)
    keys = np.minimum(entries.rows, entries.columns) * entries.size + np.maximum(
        entries.rows, entries.columns
    )
    order = np.argsort(keys, kind="stable")
    for at in np.flatnonzero(np.diff(keys[order]) == 0)[:1]:
        earlier, line = (rows[1 + entry][0] for entry in order[at : at + 2])
        raise text.error(f"line {earlier} has this pair already; list each pair once", line)
    return entries


def _symmetric(text: Text, rows: Rows) -> list[Entries]:
    return [triangle(text, rows).mirrored()]


def _graph(text: Text, rows: Rows) -> list[Entries]:
    return [triangle(text, rows).cut()]


def _program_line(text: Text, row: tuple[int, str], layout: str) -> list[str]:
    words = row[1].lower().split()
    if words[:2] != layout.lower().split()[:2] or len(words) != len(layout.split()):
        raise text.error(f"expected '{layout}', found {excerpt(row[1])}", row[0])
    return words[3:]


def _qbsolv(text: Text, rows: Rows) -> list[Entries]:
    for at, comment in text.rows():
        if stated := re.match(r"c\s+(scale|offset)\s*[:=]", comment):
            log.warning(
                "%s",
                text.error(
                    f"the {stated[1]} in this comment is ignored, as by qbsolv; offset= adds a constant",
                    at,
                ),
            )
    line, (size, *counts) = rows[0][0], _program_line(text, rows[0], "p qubo 0 variables diagonals couplers")
    count = sum(text.integer(word, line, "a number of entries", 0, MAX_COEFFICIENTS) for word in counts)
    return [_triples(text, rows, text.integer(size, line, "the size", 1, MAX_VARIABLES), count, 0)]


def _mubqp(text: Text, rows: Rows) -> list[Entries]:
    line, words = rows[0][0], _program_line(text, rows[0], "p MUBQP correlation objectives variables density")
    count = text.integer(words[0], line, "the number of objectives", 1, MAX_OBJECTIVES)
    size = text.integer(words[1], line, "the number of variables", 1, MAX_VARIABLES)
    numbers = text.numbers(row for row in rows[1:] if row[1].lower().split() != ["p", "matrices"])
    numbers.exactly(count * size**2, f"{count} matrices of {size} by {size}")
    table = numbers.table(count, "one an objective")
    return [Entries.of(column.reshape(size, size).T, "the matrix") for column in table.T]


FORMATS = {
    "orlib": Format("OR-Library", True, "off-diagonal entries count twice", _symmetric),
    "biqmac": Format("Biq Mac", False, "off-diagonal entries count twice", _symmetric),
    "qbsolv": Format("qbsolv", False, "each entry counts once", _qbsolv),
    "mubqp": Format("mUBQP", True, "each entry counts once", _mubqp),
    "gset": Format("Gset max-cut", True, "each edge of the cut counts once", _graph),
    "csv": Format("a CSV matrix", False, "each entry counts once"),
    "triples": Format("a list of terms", False, "each entry counts once"),
}
