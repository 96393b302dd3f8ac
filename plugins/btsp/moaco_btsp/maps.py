"""The map on which tours are drawn."""

from collections.abc import Sequence

import numpy as np

from moaco_btsp.layer import Layer
from moaco_core import Array, Map
from moaco_core.kernels import Metric

MAX_MAPS = 3


def empty_map(layers: Sequence[Layer], cities: Sequence[str]) -> Map | None:
    """The cities, if they have coordinates. Maps that differ by objective stand side by side."""
    maps: list[Array] = []
    for layer in layers:
        if layer.metric in (Metric.GEO, Metric.GREAT_CIRCLE):
            return Map(np.degrees(layer.data[:, 1::-1]), [], cities, geographic=True)
        places = layer.display if layer.metric is None else layer.data[:, :2]
        if places is not None and not any(np.array_equal(places, other) for other in maps):
            maps.append(places)
    if len(maps) < 2:
        return Map(maps[0], [], cities) if maps else None
    del maps[MAX_MAPS:]
    tiles, left = [], 0.0
    for places in maps:
        tiles.append((places - places.min(axis=0)) / (np.ptp(places, axis=0).max() or 1) + (left, 0))
        left = tiles[-1][:, 0].max() + 0.12
    return Map(np.vstack(tiles), [], [*cities] * len(maps))
