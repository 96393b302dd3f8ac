"""The layouts of a graph file."""

import itertools
import re
import warnings
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from moaco_core import Array, InputError, Text, edges_of, excerpt, log, matrix_of
from moaco_msp.problem import MAX_NODES, MAX_OBJECTIVES

MAX_ARCS = 100_000_000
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
    rows: Array | None = None
    """Each arc's row, in a table of edges."""
    taken: str = ""
    """What was taken from a table, in words."""


@attrs.frozen
class TableRules:
    """The options that settle how a table is read."""

    costs: str = ""
    ends: str = ""
    directed: bool | None = None
    missing: str | float | None = None
    decimal: str = ""


def read_listing(text: Text, rules: TableRules) -> Listing:
    """A file in any layout."""
    line, words = next(_content(text, 0), (1, [""]))
    keyword = words[0].lower()
    if keyword in ("p", "sp") and len(words) > 1:
        listing = _dimacs(text, line, words) if keyword == "p" else _raith_ehrgott(text, line, words)
    elif keyword == "a" and len(words) == 4 and words[1].isdecimal():
        raise text.error("the line 'p sp NODES ARCS' must come before the arcs", line)
    else:
        listing = _edge_list(text, rules) or _matrix(text, rules)
    if rules.costs and listing.rows is None:
        raise text.error("costs= picks columns of a CSV file of edges, and this is none; leave it out")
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
    ends: dict[str, tuple[str, int]] = {}
    for number, pair in itertools.islice(_content(text, line), 2):
        role = {"1": "source", "-1": "target"}.get(pair[-1])
        if len(pair) != 2:
            break
        if role is None or role in ends:
            raise text.error("expected 'SOURCE 1' and 'TARGET -1', once each", number)
        ends[role], line = (pair[0], number), number
    listing = _arc_lines(text, line, nodes, count, "")
    first = int(listing.names is None)
    for role, (word, number) in ends.items():
        listing.ends[role] = text.integer(word, number, f"the {role}", first, nodes - 1 + first) - first
    return listing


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
    low = int(ends.min() != 0 or ends.max() >= nodes)  # Some count from 0.
    for arc, side in np.argwhere((ends < low) | (ends >= nodes + low) | (ends != np.rint(ends)))[:1]:
        message = f"unknown node {ends[arc, side]:.12g}; nodes count from {low} to {nodes - 1 + low}"
        raise text.error(message, line_of(arc))
    names = None if low else [*map(str, range(nodes))]
    return Listing(text, nodes, ends.astype(np.int32) - low, table[:, 2:], line_of, names)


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


def _edge_list(text: Text, rules: TableRules) -> Listing | None:
    edges = edges_of(text, rules.ends, rules.costs, rules.decimal)
    if edges is None:
        return None
    if len(edges.costs) > MAX_OBJECTIVES:
        raise edges.table.error(0, f"there must be 1 to {MAX_OBJECTIVES} columns of numbers, for the costs")
    arcs, costs, rows = edges.arcs(rules.missing)
    lines = np.array([line for line, _ in edges.table.rows])[rows]
    named = [
        f"{name} (and {edges.reverse[name]} back)" if name in edges.reverse else name for name in edges.costs
    ]
    taken = f" ({', '.join(edges.between)}), costs {', '.join(named)}"
    return Listing(
        text, len(edges.places), arcs, costs, lines.item, edges.places, edges.costs, {}, rows, taken
    )


def _matrix(text: Text, rules: TableRules) -> Listing:
    layouts = (
        "DIMACS ('p sp'), Raith-Ehrgott ('sp min'), a square matrix, or CSV with the columns from and to"
    )
    refusal = f"this is not a graph file; give {layouts} (or name those with ends=A,B)"
    try:
        matrix = matrix_of(text, str(text.path), rules.decimal)
    except InputError as error:
        reason = str(error).removeprefix(str(text.path)).lstrip(",: ")
        raise text.error(f"{refusal}. As a matrix: {reason}") from None
    diagonal = matrix.values.diagonal()
    if matrix.labels is None and len(diagonal) < 5 and (np.isfinite(diagonal) & (diagonal > 0)).any():
        raise text.error(refusal, 1)  # It may be a few edges without a header.
    costs = matrix.distances(rules.missing, bool(rules.directed))
    arcs = np.argwhere(np.isfinite(costs) & ~np.eye(len(costs), dtype=bool))
    if (np.isnan(matrix.values) & np.isfinite(costs))[tuple(arcs.T)].any():
        log.warning(
            "%s: one triangle is blank, so the other serves both ways; directed=true keeps it", text.path
        )
    lines = np.array(matrix.lines)[arcs[:, 0]]
    return Listing(
        text, len(costs), arcs, costs[tuple(arcs.T)][:, None], lines.item, matrix.labels, taken=" of a matrix"
    )
