"""A cache of arrays with a bound on its memory."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """Remembers arrays, or tuples of them, and forgets the oldest beyond `megabytes`."""

    def __init__(self, megabytes: float = 64) -> None:
        self._room = megabytes * 2**20
        self._items: dict[Hashable, tuple[Any, int]] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        if known := self._items.get(key):
            return known[0]
        value = make()
        parts = value if isinstance(value, tuple) else (value,)
        size = 500 + sum(getattr(part, "nbytes", 0) for part in parts)
        with self._lock:
            while self._items and self._room < size:
                self._room += self._items.pop(next(iter(self._items)))[1]
            if key not in self._items:
                self._items[key] = (value, size)
                self._room -= size
        return value
