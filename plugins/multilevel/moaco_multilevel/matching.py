"""Heavy-edge matching (the paper's Algorithm 1)."""

import numpy as np

from moaco_core import Array, WeightedGraph


def simple_edges(graph: WeightedGraph) -> tuple[Array, Array]:
    """Each joined pair of nodes once, with the sum of the weights between them."""
    ends = np.sort(np.asarray(graph.edges, np.int64).reshape(-1, 2), axis=1)
    between = ends[:, 0] != ends[:, 1]
    pairs, merged = np.unique(ends[between] @ [graph.nodes, 1], return_inverse=True)
    weights = np.bincount(merged, np.asarray(graph.weights, float)[between], len(pairs))
    return np.column_stack(np.divmod(pairs, graph.nodes)), weights


def match(graph: WeightedGraph, order: Array) -> Array:
    """Each node's group, from 0. In `order`, a free node joins its free neighbour over the heaviest edge."""
    edges, weights = simple_edges(graph)
    tails, heads = np.vstack([edges, edges[:, ::-1]]).T
    heads = heads[np.lexsort((heads, -np.tile(weights, 2), tails))]
    starts = np.r_[0, np.bincount(tails, minlength=graph.nodes).cumsum()].tolist()
    free, leaders = np.ones(graph.nodes, bool), np.arange(graph.nodes)
    free[np.asarray(graph.kept, np.int64)] = False
    for node in order.tolist():
        if free[node]:
            adjacent = heads[starts[node] : starts[node + 1]]
            for partner in adjacent[free[adjacent]][:1].tolist():
                free[node] = free[partner] = False
                leaders[max(node, partner)] = min(node, partner)
    return np.unique(leaders, return_inverse=True)[1]
