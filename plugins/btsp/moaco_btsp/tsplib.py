"""TSPLIB files (Reinelt 1995): instances and tours."""

import contextlib
import re

import attrs
import numpy as np

from moaco_btsp.layer import MAX_CITIES, Layer
from moaco_btsp.tables import of_matrix
from moaco_core import Array, InputError, Matrix, Text, excerpt, unknown
from moaco_core.kernels import Metric

METRICS = {
    **dict.fromkeys(["EUC_2D", "EUC_3D"], Metric.ROUNDED),
    **dict.fromkeys(["MAN_2D", "MAN_3D"], Metric.MANHATTAN),
    **dict.fromkeys(["MAX_2D", "MAX_3D"], Metric.MAXIMUM),
    "CEIL_2D": Metric.CEILING,
    "ATT": Metric.ATT,
    "GEO": Metric.GEO,
    "EUCLIDEAN": Metric.EUCLIDEAN,
    "GREAT_CIRCLE": Metric.GREAT_CIRCLE,
}
LAYOUTS = ["FULL_MATRIX"] + [
    f"{half}{diagonal}_{way}"
    for half in ("UPPER", "LOWER")
    for diagonal in ("", "_DIAG")
    for way in ("ROW", "COL")
]
_KEYWORD = re.compile(
    r"(NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EOF|[A-Z_]+_(?:TYPE|FORMAT|SECTION))(?![\w,;])\s*:?\s*(.*)", re.I
)


@attrs.define
class Part:
    """One instance in a file: each keyword's line, and the numbered rows of its value."""

    text: Text
    entries: dict[str, tuple[int, list[tuple[int, str]]]] = attrs.field(factory=dict)

    def rows(self, keyword: str) -> list[tuple[int, str]]:
        if keyword not in self.entries or not self.entries[keyword][1]:
            line = max(line for line, _ in self.entries.values())
            raise self.text.error(f"{keyword} is missing or empty; is the file cut short?", line)
        return self.entries[keyword][1]

    def word(self, keyword: str) -> tuple[str, int]:
        """A value without the remark that may follow it, and its line."""
        line, value = self.rows(keyword)[0]
        return value.split()[0].upper(), line

    def one_of(self, keyword: str, known: list[str]) -> str:
        word, line = self.word(keyword)
        if word not in known:
            raise self.text.error(unknown(keyword, word, known), line)
        return word


def is_tsplib(text: Text) -> bool:
    heads = (_KEYWORD.match(line.strip()) for line in text.lines[:50])
    return any(head and head[1].upper() not in ("NAME", "TYPE", "COMMENT", "CAPACITY") for head in heads)


def _parts(text: Text) -> list[Part]:
    """Files may be joined into one: a keyword that comes again begins the next."""
    parts = [Part(text)]
    section: list[tuple[int, str]] | None = None
    for number, line in text.rows("#"):
        head = _KEYWORD.match(line) if line[0].isalpha() else None
        if head is None:
            if section is None:
                raise text.error(f"expected a TSPLIB keyword, found {excerpt(line)}", number)
            section.append((number, line))
            continue
        keyword, value, section = head[1].upper(), head[2], None
        if keyword == "EOF" or (keyword != "COMMENT" and keyword in parts[-1].entries):
            parts.append(Part(text))
        rows = [(number, value)] if value else []
        if keyword not in ("EOF", "COMMENT"):
            parts[-1].entries[keyword] = (number, rows)
        if keyword.endswith("_SECTION"):
            section = rows
    return [part for part in parts if part.entries]


def read_layers(text: Text, missing: str | None = None) -> list[Layer]:
    layers = [_layer(part, missing) for part in _parts(text)]
    if not layers:
        raise text.error("it holds no instance")
    return layers


def _layer(part: Part, missing: str | None) -> Layer:
    text, source = part.text, str(part.text.path)
    if "TYPE" in part.entries:
        part.one_of("TYPE", ["TSP", "ATSP"])
    size = text.integer(*part.word("DIMENSION"), "DIMENSION", 1, MAX_CITIES)
    kind, first = part.one_of("EDGE_WEIGHT_TYPE", [*METRICS, "EXPLICIT"]), 1
    if kind == "EXPLICIT":
        layer = of_matrix(Matrix(_matrix(part, size), None, source), missing or "none", directed=True)
        layer = attrs.evolve(layer, display=_display(part, size))
    else:
        points, first = _points(part, size, 3 if kind.endswith("3D") else 2)
        layer = Layer.of_points(points, METRICS[kind], None if first else range(size), source)
    if "FIXED_EDGES_SECTION" not in part.entries:
        return layer
    numbers = text.numbers(part.rows("FIXED_EDGES_SECTION"))
    ends = numbers.values[numbers.values != -1] - first
    if len(ends) % 2 or not np.isin(ends, np.arange(size)).all():
        raise numbers.error(0, "fixed edges are pairs of cities, and -1 ends them")
    return attrs.evolve(layer, fixed=ends.astype(np.int64).reshape(-1, 2))


def _display(part: Part, size: int) -> Array | None:
    """Coordinates beside a matrix are only for drawing, so a fault in them stops nothing."""
    for section in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        with contextlib.suppress(InputError):
            return _points(part, size, 2, section)[0]
    return None


def _points(part: Part, size: int, axes: int, section: str = "NODE_COORD_SECTION") -> tuple[Array, int]:
    numbers = part.text.numbers(part.rows(section))
    table = numbers.table(axes + 1, f"a city and {axes} coordinates")
    if len(table) != size:
        message = f"DIMENSION is {size}, and {len(table)} cities are listed; is the file cut short?"
        raise numbers.error(size * (axes + 1), message)
    cities, first = table[:, 0], int(table[:, 0].min() != 0)
    fine = np.zeros(size, bool)
    fine[np.unique(cities, return_index=True)[1]] = True
    for row in np.flatnonzero(~(fine & np.isin(cities, np.arange(size) + first)))[:1]:
        message = f"city {cities[row]:g} is repeated or out of range; number the cities 1 to {size}"
        raise numbers.error(int(row) * (axes + 1), message)
    return table[np.argsort(cities), 1:], first


def _matrix(part: Part, size: int) -> Array:
    layout = part.one_of("EDGE_WEIGHT_FORMAT", LAYOUTS)
    numbers = part.text.numbers(part.rows("EDGE_WEIGHT_SECTION") if size > 1 else [])
    if size == 1:
        return np.zeros((1, 1))
    if layout == "FULL_MATRIX":
        return numbers.exactly(size * size, f"a {layout} of {size} cities").reshape(size, size)
    gap = int("DIAG" not in layout)
    values = numbers.exactly(size * (size + 1) // 2 - gap * size, f"{layout} for {size} cities")
    lower = np.tri(size, k=-gap, dtype=bool)
    matrix = np.zeros((size, size), values.dtype)
    # An upper triangle by columns is a lower one by rows.
    matrix[lower.T if layout.startswith("UPPER") == layout.endswith("ROW") else lower] = values
    return matrix + matrix.T


def read_tours(text: Text) -> list[tuple[int, list[str]]] | None:
    """The tours of a .tour file with their first lines, or None for any other file."""
    if not is_tsplib(text):
        return None
    tours: list[tuple[int, list[str]]] = []
    for part in _parts(text):
        ended = True
        for line, row in part.rows("TOUR_SECTION"):
            for word in row.split():
                if word != "-1":
                    tours += [(line, [])] * ended
                    tours[-1][1].append(word)
                ended = word == "-1"
    return tours


def format_points(name: str, points: Array) -> str:
    rows = "".join(f"{city} {x} {y}\n" for city, (x, y) in enumerate(points.tolist(), 1))
    return f"{_header(name, 'TSP', len(points), 'EUC_2D')}NODE_COORD_SECTION\n{rows}EOF\n"


def format_matrix(name: str, matrix: Array, fixed: Array | None = None) -> str:
    header = _header(name, "TSP" if np.array_equal(matrix, matrix.T) else "ATSP", len(matrix), "EXPLICIT")
    rows = "".join(" ".join(map(str, row)) + "\n" for row in matrix.tolist())
    if fixed is not None and len(fixed):
        rows += "FIXED_EDGES_SECTION\n" + "".join(f"{a} {b}\n" for a, b in fixed + 1) + "-1\n"
    return f"{header}EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{rows}EOF\n"


def _header(name: str, kind: str, size: int, weights: str) -> str:
    return f"NAME: {name}\nTYPE: {kind}\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: {weights}\n"
