"""The map on which tours are drawn."""

from collections.abc import Sequence

import numpy as np

from moaco_btsp.layer import Layer
from moaco_core import Array, Map
from moaco_core.kernels import Metric

MAX_MAPS = 3


def empty_map(layers: Sequence[Layer], objectives: Sequence[str], cities: Sequence[str]) -> Map | None:
    """The cities, if they have coordinates. Objectives that each place them differently stand side by side."""
    maps: list[tuple[str, Array]] = []
    for name, layer in zip(objectives, layers, strict=True):
        if layer.metric in (Metric.GEO, Metric.GREAT_CIRCLE):
            return Map(np.degrees(layer.data[:, 1::-1]), [], cities, geographic=True)
        places = layer.display if layer.metric is None else layer.data[:, :2]
        if places is not None and not any(np.array_equal(places, other) for _, other in maps):
            maps.append((name, places))
    if len(maps) < 2:
        return Map(maps[0][1], [], cities) if maps else None
    del maps[MAX_MAPS:]
    tiles, left = [], 0.0
    for _, places in maps:
        tiles.append((places - places.min(axis=0)) / (np.ptp(places, axis=0).max() or 1) + (left, 0))
        left = tiles[-1][:, 0].max() + 0.12
    return Map(np.vstack(tiles), [], [f"{city} in {name}" for name, _ in maps for city in cities])
