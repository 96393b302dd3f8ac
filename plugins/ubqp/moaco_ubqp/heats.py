"""The two temperatures between which a graph of spins freezes."""

import numpy as np

from moaco_core import Array
from moaco_ubqp.spins import Graph
from moaco_ubqp.sweeps import anneal

SAMPLED_EDGES = 20_000


def ordering_heat(graph: Graph) -> float:
    """Where a spin glass on a tree with such edges orders: a disturbance of one spin then just spreads."""
    owners, last = graph.owners, graph.size - 1
    inner = (owners < last) & (graph.partners < last)  # The spin that stands for 1 passes nothing on.
    if not inner.any():
        return 1.0
    sample = np.flatnonzero(inner)[:: 1 + inner.sum() // SAMPLED_EDGES]
    sizes, onward = np.abs(graph.weights[sample]), np.bincount(owners[inner])[owners[sample]] - 1
    low, high = np.median(sizes), sizes.max() * (onward.max() + 1)
    for _ in range(15):
        heat = np.sqrt(low) * np.sqrt(high)
        low, high = (heat, high) if np.mean(onward * np.tanh(sizes / heat) ** 2) > 1 else (low, heat)
    return float(low)


def weak_field(graph: Graph, noise: Array, hot: float, halt: Array) -> float:
    """The first decile of the fields that hold the spins at a local optimum."""
    start, stream = np.ones(graph.size, np.int8), np.zeros(1, np.uint64)
    spins = anneal(graph, start, np.linspace(hot, 0, 10), noise, stream, halt)
    fields = np.abs(np.bincount(graph.owners, graph.weights * spins[graph.partners]))
    fields = fields[fields > 1e-12 * hot]
    return float(np.quantile(fields, 0.1)) if len(fields) else hot
