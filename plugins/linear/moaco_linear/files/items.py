"""A table with a row for each item. Options name the columns that are objectives and limits."""

from collections.abc import Callable

import numpy as np

from moaco_core import Array, InputError, Table, Text, excerpt, log, read_table
from moaco_linear.files.draft import Draft, Objective, numbered

TOTALS = ("total", "totals", "subtotal", "grand total", "sum")
COUNT = "count"
"""Stands for a column of ones, unless the table has a column of this name."""


def listed(option: str, known: Callable[[str], bool]) -> list[str]:
    """The names in an option. The whole is tried as one name before it is split at its commas."""
    return [name.strip() for name in ([option] if known(option) else option.split(",")) if name.strip()]


def read_items(text: Text, senses: dict[bool, str], limits: dict[str, str], label: str) -> Draft:
    from scipy import sparse

    table = read_table(text)
    goals = [(name, up) for up, option in senses.items() for name in listed(option, table.__contains__)]
    bounds = [
        (*_bound(part, kind), kind)
        for kind, option in limits.items()
        for part in listed(option, lambda whole: whole.rpartition(":")[0] in table)
    ]
    if not goals:
        columns = ", ".join(map(excerpt, table.header[:12]))
        cure = "name the objectives and limits, as in maximise=value minimise=risk at_most=cost:100"
        raise text.error(f"{cure}; the columns are {columns}")
    used = [name for name, _ in goals] + [name for name, _, _ in bounds]
    if any(name not in table and name != COUNT for name in used):
        table = read_table(text, [name for name in used if name != COUNT])
    objectives = [Objective(name, _column(table, name), up) for name, up in goals]
    rows = np.array([_column(table, name) for name, _, _ in bounds], float).reshape(-1, len(table))
    lower = np.array([-np.inf if kind == "at_most" else limit for _, limit, kind in bounds])
    upper = np.array([np.inf if kind == "at_least" else limit for _, limit, kind in bounds])
    labels = _labels(table, label)
    return Draft(text, objectives, sparse.csr_array(rows), lower, upper, labels, used[len(goals) :])


def _bound(part: str, kind: str) -> tuple[str, float]:
    name, _, word = part.rpartition(":")
    try:
        if name.strip() and np.isfinite(limit := float(word)):
            return name.strip(), limit
    except ValueError:
        pass
    raise InputError(f"{kind} has {excerpt(part)}; write a column and a plain number, as in {kind}=cost:1200")


def _column(table: Table, name: str) -> Array:
    return np.ones(len(table), int) if name == COUNT and name not in table else table.numbers(name)


def _labels(table: Table, column: str) -> list[str]:
    """From the column given, or else the first of text whose cells all differ."""
    for row, (_, cells) in enumerate(table.rows):
        if (first := next(filter(None, cells), "")).casefold().rstrip(":") in TOTALS:
            raise table.error(row, f"{excerpt(first)} looks like a row of totals; delete or rename it")
    if not column:
        for at, name in enumerate(table.header):
            cells = [row[at] for _, row in table.rows]
            if name and not table.is_numeric(name) and len({*cells} - {""}) == len(cells):
                return cells
        log.warning("no column of %s gives each item its own name; they are x1, x2...", table.text.path)
        return numbered("x", len(table))
    labels, seen = table.names(column), set()
    for row, label in enumerate(labels):
        if label in seen:
            raise table.error(row, f"{excerpt(label)} names two items; rename one")
        seen.add(label)
    return labels
