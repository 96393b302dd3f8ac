"""Reads CSV as spreadsheets export it, and writes CSV that spreadsheets read as text."""

import csv
import io
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError, excerpt, log
from moaco_core.files.cells import PLAIN, Cells, is_number, key, numbers, numbers_with_gaps, split
from moaco_core.files.text import Text


@attrs.frozen
class Table:
    """The rows under a header. Column names match whatever their case, spaces and hyphens."""

    text: Text
    header: list[str]
    rows: list[Cells] = attrs.field(repr=False)
    delimiter: str
    decimal: str = ""
    """Either point or comma, where the table itself does not show it."""

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return key(column) in map(key, self.header)

    def error(self, row: int, message: str) -> InputError:
        return self.text.error(message, self.rows[row][0])

    def names(self, column: str) -> list[str]:
        """A column's cells, none of which may be empty."""
        if "" in (cells := self.cells(column)):
            raise self.error(cells.index(""), f"'{column}' is empty; fill it in or delete the row")
        return cells

    def cells(self, column: str) -> list[str]:
        places = [at for at, name in enumerate(self.header) if key(name) == key(column)]
        if len(places) != 1:
            raise self.text.error(f"the header must name the column '{column}' once")
        return [row[places[0]] for _, row in self.rows]

    def edges(self, tail: str, head: str) -> tuple[Array, list[str]]:
        """Each row's two nodes, numbered as they first appear, and the nodes' names."""
        number: dict[str, int] = {}
        pairs = zip(self.names(tail), self.names(head), strict=True)
        ends = np.array([number.setdefault(name, len(number)) for pair in pairs for name in pair])
        spellings: dict[str, str] = {}
        for name, node in number.items():
            other = spellings.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
            if other != name:
                message = f"{excerpt(name)} and {excerpt(other)} count as two places; spell them alike if not"
                log.warning("%s", self.error(int((ends == node).argmax()) // 2, message))
                break
        return ends.reshape(-1, 2), list(number)

    def numbers(self, column: str, gaps: bool = False) -> Array:
        """They may share a unit, as in $4. With `gaps`, a blank or a dash is NaN, and inf is allowed."""
        cells = [
            (row[0], cell)
            for row, cell in zip(self.rows, (self.cells if gaps else self.names)(column), strict=True)
        ]
        return (numbers_with_gaps if gaps else numbers)(
            self.text, cells, self.rows, self.delimiter, self.decimal
        )

    def is_numeric(self, column: str) -> bool:
        """Whether most cells of the column are numbers: a typo must not hide a column."""
        at = self.header.index(column)
        return 2 * sum(is_number(row[at]) for _, row in self.rows) > len(self.rows)


def read_table(text: Text, required: Sequence[str] = (), decimal: str = "") -> Table:
    """The table whose header is the first row with the `required` columns; titles are skipped."""
    delimiter, rows = split(text)
    wanted = {key(name) for name in required}
    width = Counter(sum(map(bool, row)) for _, row in rows).most_common(1)[0][0]

    def fitness(row: list[str]) -> int:
        return len(wanted & set(map(key, row))) if wanted else sum(map(bool, row)) >= width

    start = max(range(min(len(rows), 30)), key=lambda at: fitness(rows[at][1]))
    line, header = rows[start]
    missing = [name for name in required if key(name) not in map(key, header)]
    if missing:
        found = ", ".join(map(excerpt, header[:12]))
        raise text.error(f"the header lacks '{', '.join(missing)}'; it has {found}", line)
    body = [(number, row) for number, row in rows[start + 1 :] if row != header]
    for number, row in body:
        if len(row) > len(header):
            message = f"{len(row)} cells under a header of {len(header)}"
            raise text.error(f"{message}; quote any cell that holds {delimiter!r}", number)
        row += [""] * (len(header) - len(row))
    if not body:
        raise text.error("there are no rows under the header", line)
    return Table(text, header, body, delimiter, decimal)


def format_csv(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which no text cell can start a spreadsheet formula."""

    def defused(cell: object) -> object:
        risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{cell}" if risky and not PLAIN.fullmatch(str(cell)) else cell

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(defused, row) for row in rows)
    return out.getvalue()
