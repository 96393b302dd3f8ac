"""A solution as data that a page can draw. `Problem.picture` returns one of these."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from numpy.typing import ArrayLike


class Map(NamedTuple):
    """Places, and lines through them."""

    places: ArrayLike  # [place, 2]: x and y, or longitude and latitude
    lines: Sequence[ArrayLike]  # the places along each line; a round trip ends where it began
    labels: Sequence[str] = ()  # of the places
    geographic: bool = False
    captions: Sequence[tuple[float, float, str]] = ()  # each one's x and y, below which it is centred


class Timeline(NamedTuple):
    """Bars on rows, as in a Gantt chart. Bars with one label have one colour."""

    bars: Sequence[tuple[Any, float, float, Any]]  # each bar's row, start, end and label


class Listing(NamedTuple):
    """A table."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


Picture = Map | Timeline | Listing
