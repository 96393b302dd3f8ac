"""Distances from arrays, pandas frames and NetworkX graphs. Neither library is imported."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from moaco_btsp.layer import Layer
from moaco_btsp.tables import Missing, TableRules, of_arcs, of_array, of_places
from moaco_btsp.tsplib import METRICS
from moaco_core import InputError, excerpt, numeric, places_of, text_of, unknown
from moaco_core.kernels import Metric

Names = str | Sequence[str]


def matrices(
    given: Sequence[Any], cities: Sequence[Any] | None, missing: Missing, directed: bool
) -> list[Layer]:
    if len(given) == 1 and np.ndim(np.array(given[0], object)) == 3:
        given = [*given[0]]
    return _named(
        [of_array(each, f"matrix {k}", missing, directed) for k, each in enumerate(given, 1)], cities
    )


def coordinates(given: Sequence[Any], metric: str | None, cities: Sequence[Any] | None) -> list[Layer]:
    if metric is not None and metric.upper() not in METRICS:
        raise InputError(unknown("metric", metric, METRICS))
    kind = None if metric is None else METRICS[metric.upper()]
    return _named([_points(each, kind, f"coordinates {k}") for k, each in enumerate(given, 1)], cities)


def table(
    frame: Any, costs: Names, ends: Names, missing: Missing, directed: bool
) -> tuple[list[Layer], list[str]]:
    if [*frame.columns] == [*range(frame.shape[1])]:  # In a file this header would pass for a row.
        square = frame.shape[0] == frame.shape[1]
        return matrices([frame], None, missing, directed) if square else coordinates([frame], None, None), []
    costs, ends = (names if isinstance(names, str) else ",".join(names) for names in (costs, ends))
    named, _ = TableRules(costs, ends, directed, missing, "point").read(
        text_of(frame, "the frame"), "length1"
    )
    return [layer for _, layer in named], [name for name, _ in named]


def network(graph: Any, costs: Names) -> tuple[list[Layer], list[str]]:
    names, edges = [costs] if isinstance(costs, str) else [*costs], [*graph.edges(data=True)]
    for tail, head, data in edges:
        for name in (name for name in names if name not in data):
            raise InputError(f"the edge from {excerpt(tail)} to {excerpt(head)} has no '{name}'")
    if not edges or not names:
        raise InputError("give a graph with edges, and the names of their costs")
    number = {node: at for at, node in enumerate(graph)}
    ends = np.array([(number[tail], number[head]) for tail, head, _ in edges])
    values = numeric([[data[name] for name in names] for *_, data in edges], "the edges' costs")
    layers = of_arcs(
        ends, values, [*number], graph.is_directed(), "the graph", lambda _, why: InputError(why)
    )
    return layers, names


def _points(given: Any, metric: Metric | None, source: str) -> Layer:
    labels = None
    if hasattr(given, "columns") and hasattr(given, "index"):
        labels = (
            None if [*given.index] == [*range(len(given))] or not given.index.is_unique else [*given.index]
        )
        named = all(isinstance(name, str) for name in given.columns)
        places = places_of(text_of(given, source), "point") if named else None
        if places and places.columns:
            return of_places(attrs.evolve(places, labels=places.labels or labels), source, metric)
    return Layer.of_points(
        numeric(given, source), Metric.EUCLIDEAN if metric is None else metric, labels, source
    )


def _named(layers: list[Layer], cities: Sequence[Any] | None) -> list[Layer]:
    """`cities` name the rows of the first layer. If they are its own labels, they give the order."""
    if cities is None or not layers:
        return layers
    labels = [*map(str, cities)]
    first = attrs.evolve(layers[0], labels=labels)
    order = first if sorted(layers[0].labels or ()) == sorted(labels) else layers[0]
    return [attrs.evolve(layer.aligned(order), labels=labels) for layer in layers]
