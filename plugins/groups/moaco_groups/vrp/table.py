"""A CSV of stops: a name, coordinates, and perhaps a demand, a time window and a time of service."""

import contextlib
import math
import re

import attrs
import numpy as np

from moaco_core import Array, InputError, Table, Text, excerpt, log, places_of
from moaco_groups.vrp.stops import Stops

_WINDOW = r"(?:(?:time)?window|tw)"
COLUMNS = {
    "demand": r"demands?|load|quantity|qty|weight|volume",
    "ready": rf"{_WINDOW}?(?:ready|earliest|open(?:s|ing)?|start|begin|from|early)(?:time)?",
    "due": rf"{_WINDOW}?(?:due|latest|clos(?:es?|ing)|end|until|to|late|deadline)(?:time|date)?",
    "window": _WINDOW,
    "service": r"service(?:time|duration)?|duration",
}
MINUTES = {r"h|hrs?|hours?": 60, r"mins?|minutes?": 1, r"s|secs?|seconds?": 1 / 60}
UNIT = re.compile(rf"\s*[(\[].*|[\s_]+(?:{'|'.join(MINUTES)}|kg|t|l|m3)$", re.IGNORECASE)
CLOCK = re.compile(r"(\d{1,3})(?::([0-5]\d)(?::([0-5]\d))?|(?= ?[ap]m)) ?([ap]m)?", re.IGNORECASE)
TOTAL = re.compile(r"(?:grand |sub)?(?:totals?|totale|totaal|sum|summe|gesamt):?", re.IGNORECASE)


def read_stops(text: Text, decimal: str) -> Stops:
    places = places_of(text, decimal)
    if places is None or places.table is None:
        raise text.error(
            "expected a VRPLIB or Solomon file, or a table with the columns x and y, or lat and lon"
        )
    table = _without_total(places.table)
    points = places.points[: len(table)]
    if points.shape[1] > 2:
        raise text.error("vrp takes two coordinates; remove the column z")
    found = _meanings(table, places.columns)
    for row in np.flatnonzero(places.geographic & (np.abs(points) > [90, 360]).any(axis=1))[:1]:
        raise table.error(row, "this is no latitude and longitude in degrees; are the two exchanged?")
    names = (places.labels or [])[: len(table)]
    if not names or any(names == table.cells(column) for column in found.values()):
        names = [str(row + 1) for row in range(len(table))]
    if "window" in found:
        table = _with_window_split(table, found.pop("window"))
        found |= {"ready": table.header[-2], "due": table.header[-1]}
    times = {key: _minutes(table, found[key]) for key in ("ready", "due", "service") if key in found}

    def filled(key: str, default: float) -> Array:
        values = times[key][0] if key in times else np.full(len(table), np.nan)
        return np.where(np.isnan(values), default, values)

    points = points[:, ::-1] if places.geographic else points
    windows = np.column_stack([filled("ready", 0), filled("due", math.inf)])
    depot = next((row for row, name in enumerate(names) if name.casefold() == "depot"), 0)
    return Stops(
        text, names, np.array([line for line, _ in table.rows]), points,
        demands=table.numbers(found["demand"], gaps=True) if "demand" in found else None,
        windows=windows, service=filled("service", 0), depot=depot, geographic=places.geographic,
        needs_speed="due" in found and (places.geographic or any(own for _, own in times.values())),
    )  # fmt: skip


def _without_total(table: Table) -> Table:
    """A stop may be named Total too, so the last row goes only if it does add up a column."""
    if len(table) < 3 or not any(map(TOTAL.fullmatch, table.rows[-1][1])):
        return table
    for column in filter(table.is_numeric, table.header):
        with contextlib.suppress(InputError):  # It is reported later, if the column is needed.
            values = table.numbers(column, gaps=True)
            if values[-1] and np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-3):
                log.warning("%s", table.error(len(table) - 1, "this row of totals is left out"))
                return attrs.evolve(table, rows=table.rows[:-1])
    return table


def _meaning(column: str) -> str | None:
    plain = re.sub(r"[\W_]", "", UNIT.sub("", column)).casefold()
    return next((key for key, pattern in COLUMNS.items() if re.fullmatch(pattern, plain)), None)


def _meanings(table: Table, axes: list[str]) -> dict[str, str]:
    """The column of each meaning."""
    found: dict[str, str] = {}
    for column in table.header:
        key = _meaning(column)
        if key and found.setdefault(key, column) != column:
            raise table.text.error(
                f"both {excerpt(found[key])} and {excerpt(column)} give the {key}; rename one"
            )
    others = [name for name in table.header[1:] if name and name not in (*axes, *found.values())]
    if unused := [
        name for name in others if table.is_numeric(name) or any(map(CLOCK.match, table.cells(name)))
    ]:
        log.warning("%s: left out %s; vrp reads %s", table.text.path, ", ".join(unused), ", ".join(COLUMNS))
    return found


def _with_window_split(table: Table, column: str) -> Table:
    rows = []
    for at, ((line, row), cell) in enumerate(zip(table.rows, table.cells(column), strict=True)):
        ends = re.split(r" ?(?:[-\u2013\u2014]|to) ?", cell) if cell else ["", ""]
        if len(ends) != 2:
            raise table.error(at, f"{excerpt(cell)} is not a time window; write it as 8:00-12:00")
        rows.append((line, row + ends))
    return attrs.evolve(table, header=[*table.header, f"start of {column}", f"end of {column}"], rows=rows)


def _minutes(table: Table, column: str) -> tuple[Array, bool]:
    """A column of times, with nan for a gap, and whether it has a unit; if so, they are in minutes."""
    cells = table.cells(column)
    if not any(map(CLOCK.fullmatch, cells)):
        values, shown = table.numbers(column, gaps=True), [column, *cells]
        for pattern, factor in MINUTES.items():
            if any(re.search(rf"[\d\s_(\[](?:{pattern})[)\]]?$", each, re.IGNORECASE) for each in shown):
                return values * factor, True
        return values, False
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if found := CLOCK.fullmatch(cell):
            hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
            hours = hours % 12 + 12 * (found[4].lower() == "pm") if found[4] else hours
            values[row] = 60 * hours + minutes + seconds / 60
        elif cell not in ("", "-"):
            raise table.error(row, f"{excerpt(cell)} is not a time like the others; write it as 8:30")
    return values, True
