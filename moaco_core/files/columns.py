"""What a table's columns mean: the ends of edges, costs, identifiers, flags and coordinates."""

import difflib
import re
from collections.abc import Sequence

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError, excerpt, log
from moaco_core.files.cells import is_gap, is_number, split
from moaco_core.files.matrices import is_matrix, with_gaps
from moaco_core.files.tables import Table, read_table
from moaco_core.files.text import Text

ENDS = (
    "from to", "source target", "tail head", "origin destination", "source destination", "start end", "u v",
    "src dst", "src dest", "source dest", "origin dest", "orig dest", "init term", "i j",
    "node1 node2", "a_node b_node", "anode bnode", "fromnode tonode",
    "city1 city2", "var1 var2", "row col", "row column",
)  # fmt: skip
AXES = ("x y", "x_coord y_coord", "xcoord ycoord", "coord_x coord_y", "pos_x pos_y", "easting northing")
HEIGHT, UNIT = "(z|z_?coord|coord_z|pos_z)", r"(_?\(.*\))?"
LATITUDES, LONGITUDES = ("latitude", "lat"), ("longitude", "lon", "lng", "long")
NAMES = ("name", "city", "place", "label")
NUMBERED = ("stop", "node", "customer", "site", "location", "point", "station")
_IDENTIFIER = re.compile(
    r"(.*_)?(id|ids|index|idx|no|nr|key|code|zip|ref|uuid|name|label)"
    r"|(.*_)?([fgou]id|(osm|object|link|edge|road|node|way)id)|unnamed.*|level_0|row|#|"
)
_FLAG = re.compile(
    r"(one|two)_?way|(bi|un)?direct(ed|ional)|dir(ection)?|reversed|bridge|tunnel|flag|(is|has)_.*"
)
_POSITION = re.compile(r"(.*_)?(x|y|lat|latitude|lon|lng|longitude)_?\d?")


@attrs.frozen(eq=False)
class Edges:
    table: Table
    ends: Array
    """[row, 2], with places numbered as they first appear."""
    places: list[str]
    costs: list[str]
    """The columns to minimise."""
    reverse: dict[str, str]
    """The column, such as reverse_cost, that holds a cost's value the other way."""
    between: list[str]
    """The two columns that name the ends."""

    def arcs(self, missing: str | float | None = None) -> tuple[Array, Array, Array]:
        """The ends, the costs [arc, cost] and the row of each arc that exists. See `with_gaps` for `missing`.

        With reverse costs a row gives two arcs, and a negative cost means no such direction.
        """
        ends, rows = self.ends, np.arange(len(self.ends))
        costs = self._values(self.costs, missing)
        if self.reverse:
            back = self._values([self.reverse.get(name, name) for name in self.costs], missing)
            ends, costs, rows = np.vstack([ends, ends[:, ::-1]]), np.vstack([costs, back]), np.tile(rows, 2)
        exists = np.isfinite(costs).all(axis=1)
        if not exists.any():
            raise self.table.error(0, "every road lacks a cost; fill them in")
        return ends[exists], costs[exists], rows[exists]

    def _values(self, names: list[str], missing: str | float | None) -> Array:
        table = self.table
        costs = np.column_stack([table.numbers(name, gaps=True) for name in names])
        blank, paired = np.isnan(costs), np.isin(self.costs, [*self.reverse])
        # A blank toll beside a length may mean a free road as well as none.
        doubtful = blank & ~paired & ~(blank.all(axis=1) | np.isinf(costs).any(axis=1))[:, None]
        for row, k in np.argwhere(doubtful)[:1]:
            raise table.error(
                row, f"'{names[k]}' is empty; write 0 if it is free, or inf if there is no road"
            )
        if self.reverse:
            costs = np.where(paired & (costs < 0), np.inf, costs)
        return with_gaps(costs, missing, lambda message, at: table.error(at // len(names), message))


@attrs.frozen(eq=False)
class Places:
    points: Array
    """[place, 2 or 3]; if `geographic`, latitude and longitude."""
    geographic: bool
    labels: list[str] | None
    columns: list[str]
    """Those that gave the points; none if the table has no header."""
    table: Table | None = None


def edges_of(text: Text, ends: str = "", costs: str = "", decimal: str = "") -> Edges | None:
    """A table of edges, if it is one. `ends` and `costs` list columns with commas, and settle any doubt."""
    pair = _ends(text)
    if ends:
        pair = [name.strip() for name in ends.split(",")]
        if len(pair) != 2:
            raise InputError(f"ends is {excerpt(ends)}; name two columns, as in ends=from,to")
    elif pair is None or is_matrix(text):
        return None
    table = read_table(text, pair, decimal)
    others = [name for name in table.header if _plain(name) not in map(_plain, pair)]
    reverse = {name: back for name in others for back in others if _plain(back) == f"reverse_{_plain(name)}"}
    if costs:
        chosen = [
            _column(table, name) for name in ([costs] if costs in table else costs.split(",")) if name.strip()
        ]
        if not all(name in table for name in chosen):
            read_table(text, [*pair, *chosen])  # It says what the header lacks.
    else:
        reasons = {name: _no_cost(table, name) for name in others if name not in reverse.values()}
        chosen = [name for name, reason in reasons.items() if not reason]
        if left := [f"{name} ({reason})" for name, reason in reasons.items() if reason and name]:
            log.warning("%s: left out %s; choose the costs with costs=A,B", text.path, ", ".join(left))
    if not chosen:
        raise table.error(0, "no columns of numbers hold costs; add one, or name it with costs=")
    reverse = {name: back for name, back in reverse.items() if name in chosen and back not in chosen}
    return Edges(table, *table.edges(*pair), chosen, reverse, pair)


def places_of(text: Text, decimal: str = "") -> Places | None:
    """A table of coordinates, with or without a header, if it is one."""
    flat = _header_with(text, [pair.split() for pair in AXES], UNIT)
    axes = flat or _header_with(
        text, [[lat, lon] for lat in LATITUDES for lon in LONGITUDES], r"(_?\(.*\)|_deg)?"
    )
    if is_matrix(text):
        return None
    if axes is None:
        return _headerless(text, decimal)
    table, ends = read_table(text, axes, decimal), _ends(text)
    # Edges may have coordinates. Places may have a start and an end, for their opening hours.
    if ends and _plain(ends[0]) not in ("start", "i", "u", "row"):
        return None
    axes += [name for name in table.header if flat and re.fullmatch(HEIGHT + UNIT, _plain(name))][:1]
    others = [
        name
        for name in table.header
        if name and _plain(name) not in map(_plain, axes) and not _plain(name).startswith("unnamed")
    ]
    worded = [name for name in others if not table.is_numeric(name)]
    numbered = [name for name in others if _plain(name) in NUMBERED or _IDENTIFIER.fullmatch(_plain(name))]
    unique = [name for name in (*worded, *numbered) if len(set(table.cells(name)) - {""}) == len(table)]
    unique += [name for name in table.header[:1] if not name and _names_rows(table)]
    column = next((name for name in (*NAMES, *unique) if name in table), None)
    labels = None if column is None else _distinct(table, column)
    return Places(np.column_stack([table.numbers(axis) for axis in axes]), not flat, labels, axes, table)


def find_place(word: object, labels: Sequence[str], role: str) -> int:
    """A place by its label; where none matches, a number is a position from 1."""
    name = " ".join(str(word).split())
    if name in labels:
        return labels.index(name)
    if name.isdecimal() and len(name) < 12 and 1 <= int(name) <= len(labels):
        return int(name) - 1
    near = difflib.get_close_matches(name[:100], labels[:100_000], n=1)
    hint = (
        f"did you mean {excerpt(near[0])}?"
        if near
        else f"name one such as {excerpt(labels[0])}, or count from 1 to {len(labels)}"
    )
    raise InputError(f"the {role} {excerpt(name)} is an unknown node; {hint}")


def find_row(given: object, labels: Sequence[object] | None, size: int, role: str) -> int:
    """For Python's callers: as `find_place`, but an integer that is no label counts from 0."""
    names = None if labels is None else [*map(str, labels)]
    if not isinstance(given, int | np.integer) or str(given) in (names or ()):
        return find_place(given, names or [str(at + 1) for at in range(size)], role)
    if not 0 <= given < size:
        raise InputError(f"the {role} is {given}; give a label, or a position from 0 to {size - 1}")
    return int(given)


def find_places(words: object, labels: Sequence[str], role: str) -> list[int]:
    """Several, from a list or from text. A whole name is tried before text is split at its commas."""
    if not isinstance(words, list | tuple | set | np.ndarray):
        words = [words] if " ".join(str(words).split()) in labels else str(words).split(",")
    return [*dict.fromkeys(find_place(word, labels, role) for word in words)]


def _plain(name: str) -> str:
    """fromNodeID and From node-id are both from_node_id."""
    return re.sub(r"[\s_.-]+", "_", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name)).casefold().strip("_")


def _ends(text: Text) -> list[str] | None:
    suffix = r"(_(node|vertex|city|place|stop|station))?(_(id|name|no))?"
    return _header_with(text, [pair.split() for pair in ENDS], suffix)


def _header_with(text: Text, pairs: list[list[str]], suffix: str) -> list[str] | None:
    """The first of these pairs of names that a row near the top has, as it spells them."""
    delimiter, rows = split(Text(text.path, text.lines[:200]))
    for _, row in rows[:30]:
        if delimiter == " " and len(row) != len(rows[-1][1]):
            continue  # A title such as "Roads from A to B".
        for pattern in ("", suffix):
            for pair in pairs:
                found = [
                    [cell for cell in row if re.fullmatch(name + pattern, _plain(cell))] for name in pair
                ]
                if all(found):
                    return [cells[0] for cells in found]
    return None


def _column(table: Table, name: str) -> str:
    for own in table.header:
        if _plain(own) == _plain(name):
            return own
    return name.strip()


def _no_cost(table: Table, name: str) -> str:
    """Why a column is not a cost, if it is not."""
    plain, at = _plain(name), table.header.index(name)
    cells = [row[at] for _, row in table.rows]
    counts = (
        len(cells) > 2
        and cells[0] in ("0", "1")
        and cells == [str(int(cells[0]) + row) for row in range(len(cells))]
    )
    if _IDENTIFIER.fullmatch(plain) or plain in NAMES or (counts and at == 0):
        return "an identifier"
    if not any(map(is_number, cells)) or 2 * sum(is_number(cell) or is_gap(cell) for cell in cells) <= len(
        cells
    ):
        return "not numbers" if any(cells) else "empty"
    if 2 * sum(map(is_number, cells)) < len(cells):
        return "mostly empty"
    if _FLAG.fullmatch(plain) and set(cells) <= {"", "0", "1", "-1", "0.0", "1.0"}:
        return "a flag"
    return "a coordinate" if _POSITION.fullmatch(plain) else ""


def _names_rows(table: Table) -> bool:
    """Whether a first column without a name holds the places' names, as pandas saves an index."""
    cells = {row[0] for _, row in table.rows} - {""}
    return table.header.count("") == 1 and len(cells) == len(table) and not table.is_numeric("")


def _distinct(table: Table, column: str) -> list[str]:
    seen = set()
    for row, name in enumerate(names := table.names(column)):
        if name in seen:
            raise table.error(row, f"{excerpt(name)} is listed twice; give each place its own name")
        seen.add(name)
    return names


def _headerless(text: Text, decimal: str) -> Places | None:
    """Two or three numbers a row, after any name or count, in more rows than a matrix so narrow has."""
    head = split(Text(text.path, text.lines[:200]))[1]
    if len(head[-1][1]) > 4:
        return None
    delimiter, rows = split(text)
    width = len(rows[-1][1])
    rows = rows[
        next(at for at, (_, row) in enumerate(rows) if len(row) > 1 or width == 1) :
    ]  # After any title.
    first = [row[0] for _, row in rows]
    counted = width > 2 and first in ([str(at + start) for at in range(len(rows))] for start in (0, 1))
    named = counted or not is_number(first[0])
    axes = ["x", "y", "z"][: width - named]
    if len(axes) < 2 or len(rows) <= len(axes) or any(len(row) != len(axes) + named for _, row in rows):
        return None
    if not all(map(is_number, rows[0][1][named:])) or (len(rows) == width and is_number(first[0])):
        return None
    pairs = [row[:2] for _, row in rows]
    ends = {cell for pair in pairs for cell in pair}
    numbered = ends in ({str(at + start) for at in range(len(ends))} for start in (0, 1))
    if width > 2 and numbered and all(a != b for a, b in pairs):
        raise text.error("these may be roads or places; add a first line such as from,to,km or id,x,y")
    table = Table(text, ["name"] * named + axes, rows, delimiter, decimal)
    return Places(
        np.column_stack([*map(table.numbers, axes)]), False, _distinct(table, "name") if named else None, []
    )
