"""Networks in which not every two places have a road."""

from collections.abc import Sequence

import attrs
import numpy as np

from moaco_btsp.layer import Layer, check_table
from moaco_core import Array, InputError
from moaco_core.kernels import Distances

SPARSE = 20
"""With fewer roads a place than this, missing ones fill up the lists of neighbours."""


def on_common_roads(layers: Sequence[Layer], penalty: float) -> list[Layer]:
    """A road that one objective lacks is missing from all."""
    known = [layer.roads for layer in layers if layer.roads is not None]
    if not known:
        return [*layers]
    roads = np.logical_and.reduce(known)
    return [_replaced(layer, layer.matrix(), roads, penalty) for layer in layers]


def shortest_ways(layers: Sequence[Layer], penalty: float) -> tuple[Layer, Array, Array]:
    """The lengths of the shortest ways; then the `roads` and `before` of a `Walk`."""
    from scipy.sparse import csgraph

    layer = layers[0]
    if len(layers) > 1:
        cure = "give one file, or choose one column with costs="
        raise InputError(f"revisit=true needs one objective, for each has its own shortest ways; {cure}")
    check_table(layer.size)
    roads = layer.matrix().astype(float)
    if layer.roads is not None:
        roads[~layer.roads] = np.inf
    np.fill_diagonal(roads, 0)
    if roads.min() < 0:
        raise InputError("revisit=true needs costs of 0 or more, or going round would pay", layer.source)
    graph = csgraph.csgraph_from_dense(roads, null_value=np.inf)
    lengths, before = csgraph.shortest_path(graph, return_predecessors=True)
    if layer.symmetric:  # Real numbers added in the other order may round differently.
        lengths = np.minimum(lengths, lengths.T)
    return _replaced(layer, lengths, np.isfinite(lengths), penalty), roads, before


def graded(distances: Distances, roads: Array | None) -> Distances:
    """For the searches: a missing road costs its penalty and the way round.

    Were all alike, nothing would draw the ends of one together until a real road joins them.
    """
    if roads is None or roads.sum() >= SPARSE * len(roads):
        return distances
    from scipy.sparse import csgraph, csr_array

    matrices = distances.matrices().copy()
    for matrix in matrices:
        graph = csr_array((np.abs(matrix[roads]), np.nonzero(roads)), roads.shape)
        around = csgraph.dijkstra(graph, directed=True)
        around = np.minimum(around, around.T)
        matrix += np.where(roads | np.isinf(around), 0, around)
    return Distances.from_table(matrices)


def lacking(roads: Array | None) -> Array | None:
    """[from, to]: where there is no road, if anywhere. The dummy of an open trip comes last."""
    gaps = None if roads is None else ~roads & ~np.eye(len(roads), dtype=bool)
    return np.pad(gaps, (0, 1)) if gaps is not None and gaps.any() else None


def _replaced(layer: Layer, costs: Array, roads: Array, penalty: float) -> Layer:
    new = Layer.of_roads(costs, roads, layer.labels, layer.source, penalty)
    return attrs.evolve(new, fixed=layer.fixed, display=layer.display)
