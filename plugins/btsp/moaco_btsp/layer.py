"""One objective's distances, checked."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from moaco_core import Array, InputError, excerpt, numeric
from moaco_core.kernels import Distances, Metric

MAX_CITIES = 200_000
MAX_TABLE = 12_000


@attrs.frozen(eq=False)
class Layer:
    data: Array
    """A matrix if there is no metric; otherwise coordinates."""
    metric: Metric | None
    labels: list[str] | None
    source: str
    fixed: Array = attrs.field(factory=lambda: np.empty((0, 2), np.int64))
    roads: Array | None = None
    """Which entries are real, where the others are a penalty."""
    display: Array | None = None
    """Where to draw the cities of a matrix."""

    def __attrs_post_init__(self) -> None:
        if not 1 <= self.size <= MAX_CITIES:
            raise InputError(f"it has {self.size} cities; give from 1 to {MAX_CITIES}", self.source)
        peak = np.abs(self.data.astype(float)).max() * (1 if self.metric is None else 6)
        if peak >= (min(2**53, 2**63 / self.size) if self.whole else 1e100):
            raise InputError("its values are too large to add exactly; scale them down", self.source)

    @classmethod
    def of_matrix(cls, values: Array, labels: Sequence[Any] | None, source: str) -> "Layer":
        matrix = values.copy()
        np.fill_diagonal(matrix, 0)
        return cls(numeric(matrix, source), None, _text(labels), source)

    @classmethod
    def of_points(
        cls, points: Array, metric: Metric, labels: Sequence[Any] | None, source: str = "coordinates"
    ) -> "Layer":
        if points.ndim != 2 or points.shape[1] not in (2, 3):
            raise InputError(f"the shape is {points.shape}; give 2 or 3 coordinates for each city", source)
        if metric == Metric.GEO:  # TSPLIB writes degrees.minutes, and has its own pi.
            degrees = np.trunc(points)
            points = 3.141592 * (degrees + 5 * (points - degrees) / 3) / 180
        elif metric == Metric.GREAT_CIRCLE:
            if (np.abs(points[:, :2]) > (90, 360)).any():
                raise InputError("give latitudes, then longitudes, in degrees", source)
            points = np.radians(points)
        return cls(points, metric, _text(labels), source)

    @classmethod
    def of_roads(
        cls,
        costs: Array,
        roads: Array,
        labels: Sequence[Any] | None = None,
        source: str = "roads",
        penalty: float = 0,
    ) -> "Layer":
        """By default a missing road costs more than any tour on real ones."""
        roads = roads & ~np.eye(len(roads), dtype=bool)
        penalty = penalty or np.ceil(len(costs) * np.abs(costs[roads]).max(initial=0)) + 1
        return attrs.evolve(cls.of_matrix(np.where(roads, costs, penalty), labels, source), roads=roads)

    @property
    def size(self) -> int:
        return len(self.data)

    @property
    def whole(self) -> bool:
        if self.metric is None:
            return self.data.dtype.kind == "i"
        return self.metric not in (Metric.EUCLIDEAN, Metric.GREAT_CIRCLE)

    @property
    def symmetric(self) -> bool:
        return self.metric is not None or np.array_equal(self.data, self.data.T)

    def matrix(self) -> Array:
        if self.metric is None:
            return self.data
        return Distances.from_coordinates([self.data], [self.metric]).matrices()[0]

    def aligned(self, first: "Layer") -> "Layer":
        """This layer with its cities in the order of the first, where both name them."""
        if self.size != first.size:
            message = f"it has {self.size} cities and {first.source} has {first.size}"
            raise InputError(f"{message}; every objective needs the same cities", self.source)
        if not self.labels or not first.labels or self.labels == first.labels:
            return self
        row_of = {label: row for row, label in enumerate(self.labels)}
        for label in first.labels:
            if label not in row_of:
                raise InputError(f"it lacks {excerpt(label)}, which {first.source} has", self.source)
        rows = np.array([row_of[label] for label in first.labels])
        data = self.data[rows] if self.metric is not None else self.data[np.ix_(rows, rows)]
        roads = None if self.roads is None else self.roads[np.ix_(rows, rows)]
        fixed = np.argsort(rows)[self.fixed]
        return attrs.evolve(self, data=data, labels=first.labels, fixed=fixed, roads=roads)


def check_table(size: int) -> None:
    if size > MAX_TABLE:
        raise InputError(f"this needs a table of all distances, for which {MAX_TABLE} cities is the limit")


def _text(labels: Sequence[Any] | None) -> list[str] | None:
    return None if labels is None else [str(label) for label in labels]
