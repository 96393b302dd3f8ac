"""A routing instance as its file gives it."""

import math

import attrs
import numpy as np

from moaco_core import Array, InputError, Text

MOST_STOPS = 20_000


@attrs.define(eq=False)
class Stops:
    """Each array has a row for each place, and the depot is one of them."""

    text: Text
    names: list[str]
    lines: Array
    """Where each place stands in the file."""
    coordinates: Array | None = None
    matrix: Array | None = None
    demands: Array | None = None
    windows: Array | None = None
    """When service may start, at the earliest and the latest."""
    service: Array | None = None
    depot: int = 0
    capacity: float = math.inf
    vehicles: int | None = None
    limit: float = math.inf
    """On a route's length."""
    service_counts: bool = False
    """Whether that limit includes the time of service, as in VRPLIB."""
    rounding: str = "none"
    geographic: bool = False
    needs_speed: bool = False
    """Whether times have a unit of their own, so that a distance is no time."""

    def error(self, place: int, message: str) -> InputError:
        return self.text.error(message, int(self.lines[place]))

    def column(self, values: Array | None, default: float | list[float]) -> Array:
        """The values as reals, with the depot's last."""
        filled = np.array([default] * len(self.names) if values is None else values, np.float64)
        return filled[self.order]

    @property
    def order(self) -> Array:
        return np.append(np.delete(np.arange(len(self.names)), self.depot), self.depot)
