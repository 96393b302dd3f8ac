"""Problems from scipy's and NetworkX's graphs and from pandas frames. No such library is imported."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from moaco_core import InputError, excerpt, text_of
from moaco_msp.formats import TableRules, read_listing
from moaco_msp.problem import ShortestPath


def from_sparse(matrices: Sequence[Any], source: Any, target: Any, **options: Any) -> ShortestPath:
    """From one square sparse matrix an objective. Each stored entry is an arc, even a zero."""
    if hasattr(matrices, "tocoo") or not len(matrices) or not all(hasattr(m, "tocoo") for m in matrices):
        raise InputError("give a list of scipy sparse matrices, one for each objective")
    entries = [matrix.tocoo(copy=True) for matrix in matrices]
    first = entries[0]
    for k, own in enumerate(entries):
        if own.shape != (first.shape[0],) * 2:
            raise InputError(f"matrix {k} has the shape {own.shape}; all must be square and of one size")
        own.sum_duplicates()  # It also sorts the entries.
        if not (np.array_equal(own.row, first.row) and np.array_equal(own.col, first.col)):
            raise InputError(f"the arcs of matrices 0 and {k} disagree; store a cost of zero explicitly")
    arcs, costs = np.column_stack([first.row, first.col]), np.column_stack([own.data for own in entries])
    return ShortestPath(arcs, costs, source, target, nodes=first.shape[0], **options)


def from_networkx(graph: Any, source: Any, target: Any, costs: Sequence[str], **options: Any) -> ShortestPath:
    """From a NetworkX graph whose edges have the attributes `costs`. Node k is `list(graph)[k]`.

    `source` and `target` are nodes, or lists of them.
    """
    number = {node: at for at, node in enumerate(graph)}
    costs = [costs] if isinstance(costs, str) else list(costs)
    ends = _numbers(source, number, "source"), _numbers(target, number, "target")
    arcs, values = [], []
    for tail, head, data in graph.edges(data=True):
        for name in costs:
            if name not in data:
                raise InputError(f"the edge from {excerpt(tail)} to {excerpt(head)} has no '{name}'")
        arcs.append((number[tail], number[head]))
        values.append([data[name] for name in costs])
    keys = [key for *_, key in graph.edges(keys=True)] if graph.is_multigraph() else None
    given = {"directed": graph.is_directed(), "labels": [*number], "objectives": costs, "keys": keys}
    return ShortestPath(arcs, values, *ends, **given | options)


def from_pandas(
    frame: Any,
    source: Any,
    target: Any,
    costs: str | Sequence[str] = "",
    *,
    ends: str | Sequence[str] = "",
    missing: float | None = None,
    directed: bool | None = None,
    **options: Any,
) -> ShortestPath:
    """From a frame that holds what a CSV file may: edges, whose keys are its index, or a matrix."""
    costs, ends = (names if isinstance(names, str) else ",".join(names) for names in (costs, ends))
    listing = read_listing(text_of(frame, "the frame"), TableRules(costs, ends, directed, missing, "point"))
    # The table was read as text, and the nodes may be numbers.
    whole = frame.reset_index(allow_duplicates=True)
    cells = [frame.columns, *(column for _, column in whole.items())][::-1]
    own = {" ".join(str(cell).split()): cell for column in cells for cell in column.tolist()}
    labels = [own.get(name, name) for name in listing.names or ()] or [*range(listing.nodes)]
    number = {label: at for at, label in enumerate(labels)}
    keys = None if listing.rows is None else frame.index[listing.rows].tolist()
    given: dict[str, Any] = {
        "directed": directed is not False,
        "labels": labels,
        "objectives": listing.objectives,
        "keys": keys,
    }
    first, last = _numbers(source, number, "source"), _numbers(target, number, "target")
    return ShortestPath(listing.arcs, listing.costs, first, last, **given | options)


def _numbers(given: Any, number: Mapping[Any, int], role: str) -> list[int]:
    """A node, or a list of them. A tuple is a node, as in a grid."""
    single = isinstance(given, str | tuple) or not np.iterable(given)
    single = single or (isinstance(given, Hashable) and given in number)
    nodes = [given] if single else [*given]
    for node in nodes:
        if not isinstance(node, Hashable) or node not in number:
            raise InputError(f"the {role} {excerpt(node)} is not a node of the graph")
    return [number[node] for node in nodes]
