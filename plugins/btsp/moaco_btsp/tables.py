"""Distances from a table of places, of roads or of all pairs."""

from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from moaco_btsp.layer import Layer, check_table
from moaco_core import Array, InputError, Matrix, Places, Text, edges_of, excerpt, log, matrix_of, places_of
from moaco_core.kernels import Metric

Missing = str | float | None


@attrs.frozen
class TableRules:
    """The options that settle how a table is read."""

    costs: str = ""
    ends: str = ""
    directed: bool = False
    missing: Missing = None
    decimal: str = ""

    def read(self, text: Text, name: str) -> tuple[list[tuple[str, Layer]], str]:
        """Each objective's name and distances, and what was taken, in words."""
        source = str(text.path)
        places = None if self.ends else places_of(text, self.decimal)
        if places:
            _warn_of_unused(places, source)
            columns = f"the columns {', '.join(places.columns)}" if places.columns else "coordinates"
            metric = "great-circle kilometres" if places.geographic else "straight lines"
            return [(name, of_places(places, source))], f"{len(places.points)} places by {columns}, {metric}"
        edges = edges_of(text, self.ends, self.costs, self.decimal)
        if edges is None:
            layer = of_matrix(self._matrix(text), self.missing, self.directed)
            kind = "a symmetric" if layer.symmetric else "an asymmetric"
            lacking = 0 if layer.roads is None else layer.size * (layer.size - 1) - layer.roads.sum()
            gaps = f", with {lacking} cells that have no road" if lacking else ""
            return [(name, layer)], f"{kind} matrix of {layer.size} places{gaps}"
        ends, costs, rows = edges.arcs(self.missing)
        directed = self.directed or bool(edges.reverse)
        layers = of_arcs(
            ends, costs, edges.places, directed, source, lambda arc, why: edges.table.error(rows[arc], why)
        )
        roads = f"{len(ends)} {'one' if directed else 'two'}-way roads ({', '.join(edges.between)})"
        taken = f"{len(edges.places)} places, {roads}, costs {', '.join(edges.costs)}"
        return [*zip(edges.costs, layers, strict=True)], taken

    def _matrix(self, text: Text) -> Matrix:
        try:
            return matrix_of(text, str(text.path), self.decimal)
        except InputError as error:
            others = (
                "If it is no matrix, name its columns x,y or from,to, or give a road's ends with ends=A,B"
            )
            error.args = (f"{error}. {others}".replace("?.", "?"),)
            raise


def of_places(places: Places, source: str, metric: Metric | None = None) -> Layer:
    usual = Metric.GREAT_CIRCLE if places.geographic else Metric.EUCLIDEAN
    return Layer.of_points(places.points, usual if metric is None else metric, places.labels, source)


def of_matrix(matrix: Matrix, missing: Missing, directed: bool) -> Layer:
    costs = matrix.distances(missing, directed)
    roads = np.isfinite(costs)
    if roads.all():
        return Layer.of_matrix(costs, matrix.labels, matrix.source)
    return Layer.of_roads(costs, roads, matrix.labels, matrix.source)


def of_array(given: Any, source: str, missing: Missing, directed: bool) -> Layer:
    """A frame is read as a file is. In a plain array NaN is a fault, and a negative number a cost."""
    matrix = matrix_of(given, source)
    if not hasattr(given, "columns"):
        for at in np.argwhere(np.isnan(matrix.values) & ~np.eye(len(matrix.values), dtype=bool))[:1]:
            raise InputError(f"{source} holds nan at {at.tolist()}; give a number, or inf for no road")
        if missing is None:
            try:
                return of_matrix(matrix, None, directed)
            except InputError as doubt:
                layer = of_matrix(matrix, "none", directed)
                log.warning("%s", doubt)
                return layer
    return of_matrix(matrix, missing, directed)


def of_arcs(
    ends: Array,
    costs: Array,
    places: Sequence[Any],
    directed: bool,
    source: str,
    error: Callable[[int, str], Exception],
) -> list[Layer]:
    """A layer for each column of `costs`. Of parallel roads, one must be best in every cost."""
    check_table(len(places))
    listed = np.full((len(places), len(places)), -1)
    for arc in np.lexsort(costs.T).tolist():
        tail, head = ends[arc]
        if listed[tail, head] < 0:
            listed[tail, head] = arc
        elif tail != head and (costs[listed[tail, head]] > costs[arc]).any():
            road = f"the road from {excerpt(places[tail])} to {excerpt(places[head])}"
            raise error(arc, f"{road} is listed twice, and neither is better in every cost; keep one")
    if not directed:
        own, back = listed[ends[:, 0], ends[:, 1]], listed[ends[:, 1], ends[:, 0]]
        for arc in np.flatnonzero((own > back) & (back >= 0) & (costs[own] != costs[back]).any(axis=1))[:1]:
            raise error(
                own[arc], "this road is listed twice, at other costs; for one-way roads add directed=true"
            )
        listed = np.maximum(listed, listed.T)
    return [Layer.of_roads(column[listed], listed >= 0, places, source) for column in costs.T]


def _warn_of_unused(places: Places, source: str) -> None:
    """Numbers such as demands, which a user may think that a tour obeys."""
    if (table := places.table) is not None:
        others = [name for name in table.header if name and name not in places.columns]
        if left := [name for name in others if table.is_numeric(name) and table.cells(name) != places.labels]:
            log.warning("%s: left out %s; a tour takes only the coordinates", source, ", ".join(left))
