"""The map on which tours are drawn."""

from collections.abc import Sequence

import numpy as np

from moaco_btsp.layer import Layer
from moaco_core import Array, Map
from moaco_core.kernels import Metric

MAX_MAPS = 3


def empty_map(layers: Sequence[Layer], cities: Sequence[str], objectives: Sequence[str]) -> Map | None:
    """The cities, if they have coordinates. Maps that differ by objective stand side by side."""
    maps: dict[str, Array] = {}
    for layer, objective in zip(layers, objectives, strict=False):
        if layer.metric in (Metric.GEO, Metric.GREAT_CIRCLE):
            return Map(np.degrees(layer.data[:, 1::-1]), [], cities, geographic=True)
        places = layer.display if layer.metric is None else layer.data[:, :2]
        if places is not None and not any(np.array_equal(places, other) for other in maps.values()):
            maps[objective] = places
    if len(maps) < 2:
        return next((Map(places, [], cities) for places in maps.values()), None)
    tiles, captions, left = [], [], 0.0
    for objective, places in [*maps.items()][:MAX_MAPS]:
        tiles.append((places - places.min(axis=0)) / (np.ptp(places, axis=0).max() or 1) + (left, 0))
        right = float(tiles[-1][:, 0].max())
        captions.append(((left + right) / 2, 0.0, objective))
        left = right + 0.12
    return Map(np.vstack(tiles), [], [*cities] * len(tiles), captions=captions)
