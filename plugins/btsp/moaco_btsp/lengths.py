"""All objectives' distances as kernels read them, and the lengths of tours."""

from collections.abc import Sequence

import numpy as np

from moaco_btsp.layer import Layer, check_table
from moaco_core import Array, log
from moaco_core.kernels import Distances, Metric, distance, kernel

# Up to these cells, looking a distance up beats computing it: plainly, and in the other metrics.
PLAIN_TABLE, OTHER_TABLE = 2**20, 2**23


def distances_of(layers: Sequence[Layer]) -> Distances:
    size = layers[0].size
    for layer in layers:
        if layer.metric == Metric.ROUNDED and 0 < np.ptp(layer.data, axis=0).max() <= 2:
            log.warning("%s: nearly all distances round to 0 or 1; scale the coordinates up", layer.source)
    metrics = [layer.metric for layer in layers if layer.metric is not None]
    if len(metrics) == len(layers) and size**2 * len(layers) > (OTHER_TABLE if any(metrics) else PLAIN_TABLE):
        return Distances.from_coordinates([layer.data for layer in layers], metrics)
    check_table(size)
    return Distances.from_table(np.array([layer.matrix() for layer in layers]))


@kernel
def measure(
    tours: Array, open: bool, table: Array, coordinates: Array, metrics: Array, lengths: Array
) -> bool:
    """Fill in the lengths; False if a city does not exist."""
    distances, size, highest = Distances(table, coordinates, metrics), tours.shape[1], np.uint32(0)
    for row in range(len(tours)):
        for at in range(size):
            highest = max(highest, np.uint32(tours[row, at]))
        if highest >= size:
            return False
        for k in range(len(metrics)):
            total, previous = lengths.dtype.type(0), tours[row, 0 if open else size - 1]
            for city in tours[row]:
                total += lengths.dtype.type(distance(distances, k, previous, city))
                previous = city
            lengths[row, k] = total
    return True
