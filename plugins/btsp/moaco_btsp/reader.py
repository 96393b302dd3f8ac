"""Tells the formats apart, and reads the CSV ones."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from moaco_btsp import tsplib
from moaco_btsp.generator import TspGenerator
from moaco_btsp.layer import Layer
from moaco_btsp.problem import MAX_TABLE, TSP
from moaco_core import Table, Text, excerpt, parameter, read_matrix, read_table, read_text
from moaco_core.kernels import Metric

AXES = {
    ("x", "y"): Metric.EUCLIDEAN,
    **{
        (lat, lon): Metric.GREAT_CIRCLE
        for lat in ("latitude", "lat")
        for lon in ("longitude", "lon", "lng", "long")
    },
}
NAMES = ("name", "city", "place", "label", "id")


@attrs.frozen
class TspReader:
    """The travelling salesman problem, with a file for each objective.

    A file is TSPLIB, or CSV: a matrix, places (name, x, y or name, latitude, longitude), or
    roads (from, to, and a column for each objective).
    """

    name: ClassVar[str] = "btsp"
    generator: ClassVar[type] = TspGenerator
    penalty: float = parameter(
        0.0, "The cost of a missing road; 0 for more than any tour on real ones.", low=0, high=1e15
    )
    directed: bool = parameter(False, "Whether the roads of a road list are one-way.")

    def read(self, files: Sequence[Path]) -> TSP:
        named = [pair for file in files for pair in self._layers(read_text(file))]
        counts = Counter(name for name, _ in named)
        names = [name if counts[name] == 1 else f"{name}_{k}" for k, (name, _) in enumerate(named, 1)]
        return TSP([layer for _, layer in named], names)

    def _layers(self, text: Text) -> list[tuple[str, Layer]]:
        stem = Path(text.path.name.removesuffix(".gz")).stem
        if tsplib.is_tsplib(text) or re.search(r"\.a?tsp\b", text.path.name, re.I):
            return [(stem, layer) for layer in tsplib.read_layers(text)]
        for _, line in text.rows()[:30]:
            cells = {cell.strip('" ').lower() for cell in re.split(r"[,;|\t ]", line)}
            if {"from", "to"} <= cells and not line.lower().strip('"').startswith(("from to", "from/")):
                return self._roads(read_table(text, ["from", "to"]))
            for axes, metric in AXES.items():
                if set(axes) <= cells and re.match(r'"?\w', line):
                    return [(stem, _places(read_table(text, axes), axes, metric))]
        return [(stem, Layer.of_matrix(*read_matrix(text), str(text.path)))]

    def _roads(self, table: Table) -> list[tuple[str, Layer]]:
        ends, cities = table.edges("from", "to")
        columns = [name for name in table.header if name.lower() not in ("from", "to", *NAMES)]
        columns = [name for name in columns if name and table.is_numeric(name)]
        if not columns or len(cities) > MAX_TABLE:
            raise table.text.error(f"a road list needs a column of costs, and at most {MAX_TABLE} places")
        listed = np.full((len(cities), len(cities)), -1)
        for row, (tail, head) in enumerate(ends):
            if listed[tail, head] >= 0:
                raise table.error(row, "this road is listed twice; for one-way roads add directed=true")
            listed[tail, head] = row
            if not self.directed:
                listed[head, tail] = row
        about = (listed >= 0, cities, str(table.text.path), self.penalty)
        return [(name, Layer.of_roads(table.numbers(name)[listed], *about)) for name in columns]


def _places(table: Table, axes: tuple[str, ...], metric: Metric) -> Layer:
    axes += ("z",) * (metric == Metric.EUCLIDEAN and "z" in table)
    worded = [
        name for name in table.header if name and name.lower() not in axes and not table.is_numeric(name)
    ]
    column = next((name for name in (*NAMES[:-1], *worded, "id") if name in table), None)
    names = table.names(column) if column else None
    seen = set()
    for row, name in enumerate(names or ()):
        if name in seen:
            raise table.error(row, f"{excerpt(name)} is listed twice; give each place its own name")
        seen.add(name)
    points = np.column_stack([table.numbers(axis) for axis in axes])
    return Layer.of_points(points, metric, names, str(table.text.path))
