"""Square matrices as people keep them: labelled or not, whole or a triangle, with gaps and extra columns."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError, excerpt, log
from moaco_core.files.cells import Cells, is_gap, is_number, numbers_with_gaps, split
from moaco_core.files.text import Text


@attrs.frozen(eq=False)
class Matrix:
    values: Array
    """NaN is a blank or a dash, and inf is infinity."""
    labels: list[str] | None
    source: str
    lines: Sequence[int] = ()

    def error(self, message: str, row: int | None = None) -> InputError:
        return InputError(message, self.source, self.lines[row] if self.lines and row is not None else None)

    def filled(self, blank: float | None = None) -> Array:
        """The values with `blank` for each blank. Any other gap is refused."""
        values = self.values if blank is None else np.where(np.isnan(self.values), blank, self.values)
        for row, column in np.argwhere(~np.isfinite(values))[:1]:
            raise self.error(f"row {row + 1} has no finite number in column {column + 1}; fill it in", row)
        return values if self.values.dtype.kind == "f" else self.values

    def mirrored(self, missing: str | float | None = None) -> "Matrix":
        """With a triangle that is all blank, or all 0 unless `missing` is "none", filled from the other."""
        values, size = self.values.copy(), len(self.values)
        below = np.tri(size, k=-1, dtype=bool)
        for empty in (below, below.T) if size > 1 else ():
            blank, other = np.isnan(values[empty]).all(), values[empty.T]
            if blank and (np.isfinite(values.diagonal()) & (values.diagonal() != 0)).all():
                raise self.error(
                    "this triangle seems to lack its diagonal; add the zeros, or name the places"
                )
            full = 2 * np.count_nonzero(other) > len(other) or str(missing) == "0"
            zeros = size > 2 and full and missing != "none" and not values[empty].any()
            if zeros:
                message = "%s: one triangle is all 0, so the other serves both ways; missing=none keeps it"
                log.warning(message, self.source)
            if blank or zeros:
                values[empty] = values.T[empty]
        return attrs.evolve(self, values=values)

    def distances(self, missing: str | float | None = None, directed: bool = False) -> Array:
        """With 0 on the diagonal and inf for no road. Unless `directed`, a triangle serves both ways."""
        values, size = (self if directed else self.mirrored(missing)).values, len(self.values)
        apart = ~np.eye(size, dtype=bool)
        roads = with_gaps(values[apart], missing, lambda message, at: self.error(message, at // (size - 1)))
        values = np.zeros(values.shape, roads.dtype)
        values[apart] = roads
        if missing is None and (zeros := _unexplained_zeros(values)):
            names = self.labels or [str(at + 1) for at in range(size)]
            first = " to ".join(excerpt(names[at]) for at in zeros[0])
            log.warning(
                "%s: zeros such as that from %s count as free roads; if they mean no road, add missing=0",
                self.source,
                first,
            )
        return values


def with_gaps(costs: Array, missing: str | float | None, error: Callable[[str, int], Exception]) -> Array:
    """Costs with inf for each blank and each `missing`. `error(message, index)` makes an exception.

    If `missing` is None, a value that looks like such a marker is refused; "none" takes it as a cost.
    """
    absent = ~np.isfinite(costs)
    if missing is None:
        negative = np.unique(costs[costs < 0])
        if len(negative) == 1 and f"{-negative[0]:.0f}".strip("9") in ("", "1") and negative[0] % 1 == 0:
            cure = f"add missing={negative[0]:.0f} if it means no road, or missing=none if it is a cost"
            raise error(f"the cost {negative[0]:.0f} is negative; {cure}", int((costs < 0).argmax()))
    elif missing != "none":
        try:
            absent |= costs == float(missing)
        except ValueError:
            raise InputError(
                f"missing is {excerpt(missing)}; give the number that means no road, or none"
            ) from None
    return np.where(absent, np.inf, costs) if absent.any() else costs


def _unexplained_zeros(values: Array) -> list[list[int]]:
    """Those that belong neither to a dummy place nor to two places at one spot."""
    zero = (values == 0) & ~np.eye(len(values), dtype=bool) & np.outer(values.any(axis=1), values.any(axis=0))
    return [[a, b] for a, b in np.argwhere(zero)[:100].tolist() if not np.array_equal(values[a], values[b])]


def matrix_of(given: Any, source: str, decimal: str = "") -> Matrix:
    """From a `Text`, an array, or a pandas frame, whose columns are matched to its rows by their labels."""
    if isinstance(given, Text):
        return _parsed(given, decimal)
    labels = None
    if hasattr(given, "columns") and hasattr(given, "to_csv"):
        side, top = [*map(str, given.index)], [*map(str, given.columns)]
        counting = [str(at) for at in range(len(side))]  # pandas' own labels, which name nothing.
        if len(top) == len(side) and sorted(side) != sorted(top) and counting in (side, top):
            side = top = side if top == counting else top
        if (
            sorted(side) != sorted(top)
            or len(set(side)) < len(side)
            or any(kind.kind not in "biuf" for kind in given.dtypes)
        ):
            return _parsed(text_of(given, source), "point")
        column = {name: at for at, name in enumerate(top)}
        counted = side == top == counting
        given, labels = given.to_numpy()[:, [column[name] for name in side]], None if counted else side
    try:
        values = np.array(given)
        values = values if values.dtype.kind in "iuf" else values.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{source} must be a rectangular array of numbers") from None
    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise InputError(f"{source} has the shape {values.shape}; give a square matrix")
    return Matrix(values, labels, source)


def text_of(frame: Any, source: str) -> Text:
    """A pandas frame as a file with decimal points, so that one set of rules reads both."""
    unnamed = frame.index.names == [None] and [*frame.index] == [*range(len(frame))]
    return Text(Path(source), frame.to_csv(index=not unnamed, lineterminator="\n").split("\n"))


def read_matrix(text: Text) -> tuple[Array, list[str] | None]:
    """A square CSV matrix without gaps, and its labels if a first row, a first column or both give them."""
    matrix = _parsed(text, "")
    return matrix.filled(), matrix.labels


def is_matrix(text: Text) -> bool:
    """Whether a header that might name columns names places instead."""
    rows = _untitled(split(Text(text.path, text.lines[:200]))[1])
    header, body = rows[0][1], [row for _, row in rows[1:]]
    if _side_column(rows) is not None:
        return True
    hollow = all(len(row) <= at or is_gap(row[at]) or not row[at].strip("0.,") for at, row in enumerate(body))
    numbers = all(is_number(cell) or is_gap(cell) for row in body for cell in row)
    counting = header in ([str(at + start) for at in range(len(header))] for start in (0, 1))
    mirrored = len(header) > 3 or counting or [*map(list, zip(*body, strict=False))] == body
    return (
        hollow
        and numbers
        and mirrored
        and len(body) >= min(len(header), 150) > 1
        and len(body) <= len(header)
    )


def _untitled(rows: list[Cells]) -> list[Cells]:
    while len(rows) > 1 and sum(map(bool, rows[0][1])) == 1 < sum(map(bool, rows[-1][1])) and rows[0][1][0]:
        if is_number(rows[0][1][0]) or (
            len(rows[1][1]) > 1
            and sum(map(bool, rows[1][1])) == 2 < sum(map(bool, rows[-1][1]))
            and is_number(rows[1][1][1])
        ):
            break  # The first row of a triangle.
        rows = rows[1:]
    return rows


def _side_column(rows: list[Cells]) -> int | None:
    """The column, of the first few, whose cells all stand in the header further on."""
    header = [cell.casefold() for cell in rows[0][1]]
    for column in range(min(10, len(header)) if len(rows) > 1 else 0):
        side = [row[column] if len(row) > column else "" for _, row in rows[1:]]
        if (
            not is_number(header[column])
            and len(set(side) - {""}) == len(side)
            and {*map(str.casefold, side)} <= set(header[column + 1 :])
        ):
            return column
    return None


def _parsed(text: Text, decimal: str) -> Matrix:
    delimiter, rows = split(text, padded=True)
    rows = _untitled(rows)
    used = max(max(at for at, cell in enumerate(row) if cell) for _, row in rows) + 1
    column = _side_column(rows)
    body, labels = (
        _unlabelled(text, [(line, row[:used]) for line, row in rows])
        if column is None
        else _labelled(text, rows, column)
    )
    size, lengths = len(body), [len(row) for _, row in body]
    lower, upper = (
        lengths in ([*range(1, size + 1)], [*range(size)]),
        lengths in ([*range(size, 0, -1)], [*range(size - 1, -1, -1)]),
    )
    for line, row in body:
        if len(row) != size and not lower and not upper:
            cure = "is a row or a column missing? Leave a cell blank where there is no value"
            raise text.error(f"expected {size} values, one for each row; found {len(row)}; {cure}", line)
        gaps = [""] * (size - len(row))
        row[:] = gaps + row if upper else row + gaps
    cells = [(line, cell) for line, row in body for cell in row]
    values = numbers_with_gaps(text, cells, body, delimiter, decimal).reshape(size, size)
    return Matrix(values, labels, str(text.path), [line for line, _ in body])


def _labelled(text: Text, rows: list[Cells], column: int) -> tuple[list[Cells], list[str]]:
    (line, header), body = rows[0], rows[1:]
    labels, spelt = [row[column] for _, row in body], [cell.casefold() for cell in header]
    names = header if set(labels) <= set(header[column + 1 :]) else spelt
    where = {name: at for at, name in enumerate(names) if at > column}
    columns = [where[label if names is header else label.casefold()] for label in labels]
    extra = [at for at in sorted(set(range(column + 1, len(header))) - set(columns)) if header[at]]
    # A place whose row is lost must not pass for an extra column.
    among = [
        at for at in extra if at < max(columns) or header[at] in labels or _named_alike(header[at], labels)
    ]
    if among and not all(header[at].casefold() in ("name", "id", "demand") for at in among):
        raise text.error(
            f"rows and columns need the same labels, each used once; check {excerpt(header[among[0]])}", line
        )
    if unused := [header[at] for at in (*range(column), *extra) if header[at]]:
        log.warning("%s: left out, for no row has that name: %s", text.path, ", ".join(unused))
    lengths = [len(row) - column - 1 for _, row in body]
    triangle = lengths in ([*range(1, len(body) + 1)], [*range(len(body))])
    for line, row in body:
        if (len(row) <= max(columns) and not triangle) or any(row[len(header) :]):
            raise text.error(
                f"expected {len(labels)} values, one for each row; found {len(row) - column - 1}", line
            )
    return [(line, [row[at] if at < len(row) else "" for at in columns]) for line, row in body], labels


def _named_alike(name: str, labels: list[str]) -> bool:
    """As E is to A, B, C and D, or L5 to L1 and L2."""
    return len(name) == 1 == max(map(len, labels)) or (
        name[-1].isdigit() and name.rstrip("0123456789") == labels[-1].rstrip("0123456789")
    )


def _unlabelled(text: Text, rows: list[Cells]) -> tuple[list[Cells], list[str] | None]:
    """At most one of the first row and the first column names the places."""
    (line, first), width, labels = rows[0], max(len(row) for _, row in rows), None

    def named(cells: list[str]) -> bool:
        return not all(is_number(cell) or is_gap(cell) for cell in cells)

    side = [row[0] for _, row in rows]
    if len(rows) > 1 and named(first[1:]) and named(side[1:]):
        raise text.error("rows and columns need the same labels, each used once", line)
    if len(rows) == width + 1 or (named(first) and not named(side[1:]) and len(rows) > 1):
        labels, rows = [cell for cell in first if cell], rows[1:]
    elif len(rows) == width - 1 or named(side):
        labels, rows = side, [(number, row[1:]) for number, row in rows]
    # Numbers pass as labels only where nothing else is likely: a lost row must not hide.
    counting = [[str(at + start) for at in range(len(rows))] for start in (0, 1)]
    if labels and (len(labels) != len(rows) or (labels not in counting and not named(labels))):
        raise text.error("the matrix is not square; is a row or a column missing?", line)
    if labels and len(set(labels) - {""}) != len(rows):
        raise text.error("rows and columns need the same labels, each used once", line)
    return rows, labels
