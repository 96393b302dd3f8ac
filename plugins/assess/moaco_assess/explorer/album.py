"""Pictures of solutions as JSON, for pictures.js to draw."""

import base64
import json
import numbers
from typing import Any

import numpy as np

from moaco_core import InputError, Listing, Map, Picture, Timeline, excerpt, numeric

_JSON = json.JSONEncoder(separators=(",", ":"), allow_nan=False)


class Album:
    """Each picture is a JSON text of its own, which the page parses when it shows it."""

    def __init__(self) -> None:
        self.pictures: dict[int, str] = {}
        self.grounds: list[str] = []
        """The places of maps. Most problems have one set, which all pictures share."""
        self.size = 0
        self._last: Map | None = None

    def add(self, row: int, picture: Picture) -> None:
        content: dict[str, Any]
        if isinstance(picture, Map):
            content = {"kind": "map", "ground": self._ground(picture), "lines": _lines(picture)}
            content["captions"] = [[float(x), float(y), str(text)] for x, y, text in picture.captions]
        elif isinstance(picture, Timeline):
            bars = [[str(on), float(start), float(end), str(label)] for on, start, end, label in picture.bars]
            content = {"kind": "timeline", "bars": bars}
        elif isinstance(picture, Listing):
            rows = [[*map(_cell, cells)] for cells in picture.rows]
            content = {"kind": "listing", "header": [*map(str, picture.header)], "rows": rows}
        else:
            raise InputError(f"picture returned {excerpt(picture)}; return a Map, a Timeline or a Listing")
        self.pictures[row] = self._counted(content)

    def _ground(self, picture: Map) -> int:
        last = self._last
        if last is None or not (_same(picture.places, last.places) and _same(picture.labels, last.labels)):
            places, labels = numeric(picture.places, "a map's places"), [*map(str, picture.labels)]
            if places.shape[1:] != (2,) or len(labels) not in (0, len(places)):
                raise InputError("a map needs an x and a y for each place, and a label for each or none")
            ground = {"places": places.tolist(), "labels": labels, "geographic": bool(picture.geographic)}
            self.grounds.append(self._counted(ground))
            self._last = picture
        return len(self.grounds) - 1

    def _counted(self, content: dict[str, Any]) -> str:
        text = _JSON.encode(content)
        self.size += len(text) + text.count('"')  # The page escapes each quote.
        return text


def _same(one: Any, other: Any) -> bool:
    return one is other or np.array_equal(one, other)


def _lines(picture: Map) -> list[str]:
    """In base 64, with as few bytes a place as will do. That is far quicker to write than digits."""
    count = len(np.asarray(picture.places))
    kind = "<u1" if count <= 2**8 else "<u2" if count <= 2**16 else "<u4"
    lines = [np.asarray(line, np.int64) for line in picture.lines]
    if lines and np.concatenate(lines).view(np.uint64).max(initial=0) >= count:  # Negatives become huge.
        raise InputError(f"a map's lines must count its places from 0 to {count - 1}")
    return [base64.b64encode(line.astype(kind).tobytes()).decode() for line in lines]


def _cell(value: Any) -> str:
    if isinstance(value, str | numbers.Integral) or not isinstance(value, numbers.Real):
        return str(value)
    return f"{value:.12g}"
