"""Assignments with spare locations, and with facilities that are fixed in place."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moaco_core import Array, Assignment, InputError, Text, excerpt


class Placements(Assignment):
    """Each facility's location, and then the spare locations, which files leave out.

    A fixed facility that an array puts elsewhere counts as exchanged with the one at its location.
    """

    def __init__(
        self, size: int, locations: Sequence[Any] | None, facilities: list[str], fixed: Mapping[int, int]
    ) -> None:
        super().__init__(size, labels=locations)
        self.facilities, self.count, self.fixed = facilities, len(facilities), dict(sorted(fixed.items()))
        if len({*fixed.values()}) < len(fixed):
            raise InputError("two facilities are fixed at one location; give each its own")

    @property
    def plain(self) -> bool:
        return not self.fixed and self.count == self.size

    def barred(self) -> Array:
        """The numbers of the pairs whose exchange is not allowed, or changes nothing."""
        if self.plain:
            return np.empty(0, np.int64)
        later, earlier = np.tril_indices(self.size, -1)
        held = np.isin(np.arange(self.size), [*self.fixed])
        return np.flatnonzero(held[later] | held[earlier] | (earlier >= self.count))

    def tidy(self, solutions: Array) -> Array:
        rows = np.arange(len(solutions))
        for facility, location in self.fixed.items():
            solutions[rows, (solutions == location).argmax(axis=1)] = solutions[:, facility].copy()
            solutions[:, facility] = location
        solutions[:, self.count :].sort(axis=1)
        return solutions

    def settled(self, solutions: Array) -> Array:
        """As `tidy`, but not in place."""
        return solutions if self.plain else self.tidy(solutions.copy())

    def checked(self, solutions: ArrayLike) -> Array:
        array = np.asarray(solutions)
        if array.ndim == 2 and array.shape[1] == self.count < self.size and len(array):
            spare = [np.setdiff1d(np.arange(self.size), row)[: self.size - self.count] for row in array]
            array = np.hstack([array, spare])
        return super().checked(array)

    def write(self, solutions: Array) -> bytes:
        return super().write(np.ascontiguousarray(self.settled(solutions)[:, : self.count]))

    def read(self, text: Text, rows: Sequence[tuple[int, list[str]]]) -> Array:
        labels, whole = self.labels, []
        for line, words in rows:
            if len(words) != self.count:
                raise text.error(f"expected {self.count} values, found {len(words)}", line)
            used = set(words)
            whole.append((line, [*words, *(label for label in labels if label not in used)][: self.size]))
        solutions = super().read(text, whole)
        for facility, location in self.fixed.items():
            for row in np.flatnonzero(solutions[:, facility] != location)[:1]:
                message = f"{excerpt(self.facilities[facility])} is fixed at {excerpt(labels[location])}"
                raise text.error(f"facility {message}", rows[row][0])
        return solutions
