"""Reads CSV as spreadsheets export it, and writes CSV that spreadsheets read as text."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError, excerpt, log
from moaco_core.files.text import Text

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' \xa0\u202f])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")

Cells = tuple[int, list[str]]


@attrs.frozen
class Table:
    """The rows under a header. Column names match whatever their case, spaces and hyphens."""

    text: Text
    header: list[str]
    rows: list[Cells] = attrs.field(repr=False)
    delimiter: str

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return _key(column) in map(_key, self.header)

    def error(self, row: int, message: str) -> InputError:
        return self.text.error(message, self.rows[row][0])

    def names(self, column: str) -> list[str]:
        """A column's cells, none of which may be empty."""
        places = [at for at, name in enumerate(self.header) if _key(name) == _key(column)]
        if len(places) != 1:
            raise self.text.error(f"the header must name the column '{column}' once")
        cells = [row[places[0]] for _, row in self.rows]
        if "" in cells:
            raise self.error(cells.index(""), f"'{column}' is empty; fill it in or delete the row")
        return cells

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

    def numbers(self, column: str) -> Array:
        cells = [(row[0], cell) for row, cell in zip(self.rows, self.names(column), strict=True)]
        return _numbers(self.text, cells, self.rows, self.delimiter)

    def is_numeric(self, column: str) -> bool:
        """Whether most cells of the column are numbers: a typo must not hide a column."""
        at = self.header.index(column)
        return 2 * sum(_is_number(row[at]) for _, row in self.rows) > len(self.rows)


def read_table(text: Text, required: Sequence[str] = ()) -> Table:
    """The table whose header is the first row with the `required` columns; titles are skipped."""
    delimiter, rows = _split(text)
    wanted = {_key(name) for name in required}
    width = Counter(sum(map(bool, row)) for _, row in rows).most_common(1)[0][0]

    def fitness(row: list[str]) -> int:
        return len(wanted & set(map(_key, row))) if wanted else sum(map(bool, row)) >= width

    start = max(range(min(len(rows), 30)), key=lambda at: fitness(rows[at][1]))
    line, header = rows[start]
    missing = [name for name in required if _key(name) not in map(_key, header)]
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
    return Table(text, header, body, delimiter)


def read_matrix(text: Text) -> tuple[Array, list[str] | None]:
    """A square CSV matrix, and its labels if a first row, a first column or both give them."""
    delimiter, rows = _split(text)
    while len(rows) > 1 and sum(map(bool, rows[0][1])) == 1 < len(rows[-1][1]) and rows[0][1][0]:
        if _is_number(rows[0][1][0]):
            break
        rows = rows[1:]
    top = side = None
    line, first = rows[0]
    width = max(len(row) for _, row in rows)
    corner = len(rows) == width > 1 and not _is_number(first[0])
    if corner or len(rows) == width + 1:
        top, rows = first[corner:], rows[1:]
    if corner or len(rows) == width - 1:
        side = [row[0] for _, row in rows]
        rows = [(number, row[1:]) for number, row in rows]
    for labels in (top, side):
        # Numbers pass as labels only where nothing else is likely: a lost row must not hide.
        counting = [[str(at + start) for at in range(len(rows))] for start in (0, 1)]
        if labels and not corner and labels not in counting and all(map(_is_number, labels)):
            raise text.error("the matrix is not square; is a row or a column missing?", line)
    for number, row in rows:
        if len(row) != len(rows) or "" in row:
            found = sum(map(bool, row))
            raise text.error(f"expected {len(rows)} values, one for each row; found {found}", number)
    cells = [(number, cell) for number, row in rows for cell in row]
    matrix = _numbers(text, cells, rows, delimiter).reshape(len(rows), len(rows))
    labels = side or top
    if top and side and set(top) != set(side):
        spelt = {name.casefold(): name for name in side}
        top = [spelt.get(name.casefold(), name) for name in top]
    if labels and (len(set(labels) - {""}) != len(rows) or sorted(top or labels) != sorted(labels)):
        raise text.error("rows and columns need the same labels, each used once", line)
    if top and side:
        column = {name: at for at, name in enumerate(top)}
        matrix = np.ascontiguousarray(matrix[:, [column[name] for name in side]])
    return matrix, labels


def format_csv(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which no text cell can start a spreadsheet formula."""

    def defused(cell: object) -> object:
        risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{cell}" if risky and not _PLAIN.fullmatch(str(cell)) else cell

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(defused, row) for row in rows)
    return out.getvalue()


def _key(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.casefold())


def _is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


def _split(text: Text) -> tuple[str, list[Cells]]:
    """The delimiter, and the rows that are not empty, without empty cells at the margins."""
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
            while row and not row[-1]:
                row.pop()
            if row:
                rows.append((reader.line_num, row))
    except csv.Error as error:
        raise text.error(f"this is not CSV ({error}); check the quotes", reader.line_num) from None
    if not rows:
        raise text.error("the table is empty")
    margin = min(next(at for at, cell in enumerate(row) if cell) for _, row in rows)
    return delimiter, [(number, row[margin:]) for number, row in rows] if margin else rows


def _numbers(text: Text, cells: list[tuple[int, str]], rows: list[Cells], delimiter: str) -> Array:
    """Cells as numbers, with the decimal mark that the rest of the table shows."""
    odd = re.compile(r"[,' ]|\..*\." if delimiter != ";" else r"[,.' ]")
    if not any(odd.search(cell) for _, cell in cells):
        return text.numbers(cells).values
    marks = {_decimal_mark(cell) for _, row in rows for cell in row if _is_number(cell)} - {""}
    plain = []
    for line, cell in cells:
        if not _is_number(cell):
            raise text.error(f"{excerpt(cell)} is not a number; correct it", line)
        if _EITHER.fullmatch(cell) and len(marks) != 1:
            message = f"'{cell}' may be a decimal or thousands"
            raise text.error(f"{message}; drop the separator, or add a fourth decimal", line)
        mark = next(iter(marks)) if _EITHER.fullmatch(cell) else _decimal_mark(cell)
        digits = "".join(c for c in cell if c == mark or c not in ".,' ")
        plain.append((line, digits.replace(",", ".")))
    return text.numbers(plain).values


def _decimal_mark(cell: str) -> str:
    """The mark that a number proves to be the decimal one, if any."""
    if _EITHER.fullmatch(cell):
        return ""
    grouped = _GROUPED.fullmatch(cell)
    if grouped:
        return grouped[3][0] if grouped[3] else {".": ",", ",": "."}.get(grouped[1], "")
    return next((mark for mark in ".," if mark in cell), "")
