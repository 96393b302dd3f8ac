"""Problems from scipy's and NetworkX's graphs. Neither library is imported."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from moaco_core import InputError, excerpt
from moaco_msp.problem import ShortestPath


def from_sparse(matrices: Sequence[Any], source: int, target: int, **options: Any) -> ShortestPath:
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


def from_networkx(
    graph: Any, source: Hashable, target: Hashable, costs: Sequence[str], **options: Any
) -> ShortestPath:
    """From a NetworkX graph whose edges have the attributes `costs`. Node k is `list(graph)[k]`."""
    number = {node: at for at, node in enumerate(graph)}
    costs = [costs] if isinstance(costs, str) else list(costs)
    for role, node in (("source", source), ("target", target)):
        if node not in number:
            raise InputError(f"the {role} {excerpt(node)} is not a node of the graph")
    arcs, values = [], []
    for tail, head, data in graph.edges(data=True):
        for name in costs:
            if name not in data:
                raise InputError(f"the edge from {excerpt(tail)} to {excerpt(head)} has no '{name}'")
        arcs.append((number[tail], number[head]))
        values.append([data[name] for name in costs])
    options = {"directed": graph.is_directed(), "labels": list(number), "objectives": costs} | options
    return ShortestPath(arcs, values, number[source], number[target], **options)
