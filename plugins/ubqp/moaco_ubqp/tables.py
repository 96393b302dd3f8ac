"""Models from CSV matrices, and from lists of terms `i j q` with or without a header."""

import contextlib
import re
import string

import attrs
import numpy as np

from moaco_core import Edges, InputError, Matrix, Text, edges_of, log, matrix_of, read_table
from moaco_ubqp.models import Model

# A line that begins with c is a comment, unless it is a term of the variable c.
_COMMENT = re.compile(r"\s*([#%](?![,;])|c\s*$|c\s(?!\s*\S+(\s+[-+.\d]\S*)+\s*$))", re.I)
_WHOLE = re.compile(r"\d{1,18}(\.0*)?")


def read_tables(text: Text, layout: str, ends: str, costs: str, decimal: str) -> tuple[str, list[Model]]:
    """The layout, csv or triples, and a model for each objective. `layout` may be auto."""
    text = Text(text.path, ["" if _COMMENT.match(line) else line for line in text.lines])
    edges = (
        None
        if layout == "csv" or (layout == "auto" and not ends and _lettered(text))
        else edges_of(text, ends, costs, decimal)
    )
    if edges is None and layout != "triples":
        try:
            matrix = matrix_of(text, str(text.path), decimal)
        except InputError:
            if layout == "csv" or not _three_columns(text):
                raise
        else:
            if layout == "csv" or not _are_terms(text, matrix):
                return "csv", [Model.of_matrix(matrix)]
    edges = edges or _headless(text, decimal)
    numbered = all(map(_WHOLE.fullmatch, edges.places))
    names = [int(name.partition(".")[0]) if numbered else name for name in edges.places]
    pairs = [(names[a], names[b]) for a, b in edges.ends.tolist()]
    models = [Model.of_pairs(pairs, edges.table.numbers(column)) for column in edges.costs]
    return "triples", [
        attrs.evolve(model, column=name) for model, name in zip(models, edges.costs, strict=True)
    ]


def _delimiter(text: Text) -> str:
    last = "".join(line for _, line in text.rows()[-1:])
    return next((mark for mark in ";\t|," if mark in last), " ")


def _lettered(text: Text) -> bool:
    """Whether it is square, under a header such as i,j,k that goes through the alphabet."""
    rows = text.rows()
    letters = re.sub(r"\W", "", rows[0][1]).lower() if rows else ""
    return len(rows) == len(letters) + 1 and letters in string.ascii_lowercase


def _three_columns(text: Text) -> bool:
    """Whether each line has two variables, both named or both numbered, and a value."""
    with contextlib.suppress(InputError):
        edges = _headless(text, "")
        numbers = [bool(re.fullmatch(r"[-+.,\d]+", name)) for name in edges.places]
        whole = all(map(_WHOLE.fullmatch, edges.places))
        return (whole or not any(numbers)) and all(edges.table.cells("q"))
    return False


def _headless(text: Text, decimal: str) -> Edges:
    """Three columns, under a header of unknown words or under none."""
    lines = [_delimiter(text).join("ijq"), *text.lines]
    for line, first in text.rows()[:1]:
        if not re.search(r"(^|[\s,;|\"])[-+]?[\d.]", first):
            lines[line] = ""
    try:
        table = read_table(Text(text.path, lines), "ijq", decimal)
    except InputError as error:
        raise text.error("expected two variables and a value", error.line and error.line - 1) from None
    table = attrs.evolve(table, rows=[(line - 1, row) for line, row in table.rows])
    return Edges(table, *table.edges("i", "j"), ["q"], {}, ["i", "j"])


def _are_terms(text: Text, matrix: Matrix) -> bool:
    """A few terms can look like a small matrix. They are taken for one in a CSV file."""
    if len(matrix.values) > 3 or not _three_columns(text) or np.isnan(matrix.values).any():
        return False
    if matrix.labels and re.fullmatch(r"q|values?|weights?|coef\w*|bias", matrix.labels[-1], re.I):
        return True
    terms = _delimiter(text) in " \t" and not {".csv", ".tsv"} & {*map(str.lower, text.path.suffixes)}
    taken, other = ("terms i j q", "csv") if terms else ("a matrix", "triples")
    log.warning("%s: its lines are taken for %s; if they are not, add format=%s", text.path, taken, other)
    return terms
