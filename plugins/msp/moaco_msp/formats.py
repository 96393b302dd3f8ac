"""The three layouts of a graph file."""

import itertools
import re
import warnings
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from moaco_core import Array, Text, excerpt, log, read_table
from moaco_msp.problem import MAX_NODES, MAX_OBJECTIVES

MAX_ARCS = 100_000_000
END_COLUMNS = (
    ("from", "to"),
    ("source", "target"),
    ("tail", "head"),
    ("origin", "destination"),
    ("source", "destination"),
    ("start", "end"),
    ("u", "v"),
)
_COMMENT = re.compile(r"[cC](\s|$)|#")


@attrs.define(eq=False)
class Listing:
    """What one file says. Nodes count from 0."""

    text: Text = attrs.field(repr=False)
    nodes: int
    arcs: Array
    costs: Array
    line_of: Callable[[int], int]
    names: list[str] | None = None
    objectives: list[str] | None = None
    ends: dict[str, int] = attrs.field(factory=dict)


def read_listing(text: Text, columns: list[str]) -> Listing:
    """A file in any layout. `columns` picks the costs of a CSV file."""
    line, words = next(_content(text, 0), (1, [""]))
    keyword = words[0].lower()
    if keyword in ("p", "sp") and len(words) > 1:
        listing = _dimacs(text, line, words) if keyword == "p" else _raith_ehrgott(text, line, words)
        if columns:
            raise text.error("costs= picks columns of a CSV file, and this is none; leave it out")
    elif keyword == "a" and len(words) == 4 and words[1].isdecimal():
        raise text.error("the line 'p sp NODES ARCS' must come before the arcs", line)
    else:
        listing = _edge_list(text, columns)
    for arc, k in np.argwhere(listing.costs < 0)[:1]:
        message = f"the cost {listing.costs[arc, k]:g} is negative; shortest paths need costs of 0 or more"
        raise text.error(message, listing.line_of(arc))
    return listing


def _content(text: Text, after: int) -> Iterator[tuple[int, list[str]]]:
    """The numbered lines past line `after` that are neither blank nor comments, as words."""
    for number, line in enumerate(itertools.islice(text.lines, after, None), after + 1):
        if (words := line.split()) and not _COMMENT.match(line.lstrip()):
            yield number, words


def _sizes(text: Text, line: int, words: list[str], opening: str) -> tuple[int, int]:
    if len(words) != 4 or " ".join(words[:2]).lower() != opening:
        raise text.error(f"expected '{opening} NODES ARCS', found {excerpt(' '.join(words))}", line)
    nodes = text.integer(words[2], line, "the number of nodes", 1, MAX_NODES)
    return nodes, text.integer(words[3], line, "the number of arcs", 1, MAX_ARCS)


def _dimacs(text: Text, line: int, words: list[str]) -> Listing:
    return _arc_lines(text, line, *_sizes(text, line, words, "p sp"), "a")


def _raith_ehrgott(text: Text, line: int, words: list[str]) -> Listing:
    nodes, count = _sizes(text, line, words, "sp min")
    ends = {}
    for number, pair in itertools.islice(_content(text, line), 2):
        role = {"1": "source", "-1": "target"}.get(pair[-1])
        if len(pair) != 2:
            break
        if role is None or role in ends:
            raise text.error("expected 'SOURCE 1' and 'TARGET -1', once each", number)
        ends[role], line = text.integer(pair[0], number, f"the {role}", 1, nodes) - 1, number
    return attrs.evolve(_arc_lines(text, line, nodes, count, ""), ends=ends)


def _arc_lines(text: Text, after: int, nodes: int, count: int, mark: str) -> Listing:
    """The lines `mark FROM TO COST...` that follow line `after`."""

    def line_of(arc: int) -> int:
        return next(itertools.islice(_content(text, after), arc, None))[0]

    line, first = next(_content(text, after), (after, []))
    width = len(first) - bool(mark)
    if not 3 <= width <= 2 + MAX_OBJECTIVES:
        layout = f"{mark} FROM TO COST...".lstrip()
        raise text.error(f"expected arcs as '{layout}', with 1 to {MAX_OBJECTIVES} costs", line)
    table = _quick_table(text.lines[line - 1 :], mark, width)
    if table is None:
        table = text.numbers(_unmarked(text, after, mark)).table(width, "an arc's two nodes and its costs")
    if len(table) != count:
        cure = "is the file cut short?" if len(table) < count else "correct the header"
        message = f"the header promises {count} arcs, but there are {len(table)}; {cure}"
        raise text.error(message, line_of(min(count, len(table) - 1)))
    ends = table[:, :2]
    for arc, side in np.argwhere((ends < 1) | (ends > nodes) | (ends != np.rint(ends)))[:1]:
        raise text.error(f"unknown node {ends[arc, side]:.12g}; nodes count from 1 to {nodes}", line_of(arc))
    return Listing(text, nodes, ends.astype(np.int32) - 1, table[:, 2:], line_of)


def _quick_table(lines: list[str], mark: str, width: int) -> Array | None:
    """The arcs by NumPy's parser, ten times as fast, unless any line is out of the ordinary."""
    fields = [("mark", "U2")] * bool(mark) + [("numbers", np.float64, (width,))]
    try:
        with warnings.catch_warnings(action="ignore"):
            rows = np.loadtxt(lines, np.dtype(fields), comments=None, ndmin=1)
    except ValueError:
        return None
    ordinary = np.isfinite(rows["numbers"]).all() and (not mark or (rows["mark"] == mark).all())
    return rows["numbers"] if ordinary else None


def _unmarked(text: Text, after: int, mark: str) -> Iterator[tuple[int, str]]:
    for number, words in _content(text, after):
        if mark and words[0].lower() != mark:
            raise text.error(f"expected '{mark} FROM TO COST', found {excerpt(' '.join(words))}", number)
        yield number, " ".join(words[bool(mark) :])


def _edge_list(text: Text, columns: list[str]) -> Listing:
    # Whole cells come first, so that a title such as "Roads from A to B" does not pass for the header.
    opening = [line.casefold().replace('"', "") for line in text.lines[:200]]
    rows = [set(re.split(gap, line.strip())) for gap in (r" *[,;|\t] *", " +") for line in opening]
    ends = next((pair for cells in rows for pair in END_COLUMNS if cells >= set(pair)), None)
    if ends is None:
        layouts = "DIMACS ('p sp'), Raith-Ehrgott ('sp min') or CSV with the columns from and to"
        raise text.error(f"this is not a graph file; give {layouts}", 1)
    table = read_table(text, [*ends, *columns])
    if not columns:
        others = [name for name in table.header if name and name.casefold() not in ends]
        numbers = [name for name in others if table.is_numeric(name)]
        columns = [name for name in numbers if not re.search(r"(^|[\s_-])(id|index|no)$|^#$", name, re.I)]
        if len(columns) < len(others) or len(columns) > 3:
            log.warning("%s: the costs are %s; choose others with costs=A,B", text.path, ", ".join(columns))
    if not 1 <= len(columns) <= MAX_OBJECTIVES:
        raise table.error(0, f"there must be 1 to {MAX_OBJECTIVES} columns of numbers, for the costs")
    arcs, names = table.edges(*ends)
    costs = np.column_stack([table.numbers(name) for name in columns])
    return Listing(text, len(names), arcs, costs, lambda arc: table.rows[arc][0], names, columns)
