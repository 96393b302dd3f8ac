"""Variables that are written as spins, and variables whose values are fixed."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from moaco_core import Array, Binary, InputError, Text, excerpt
from moaco_ubqp.quadratic import Entries


class Variables(Binary):
    """Arrays hold 0 and 1, also for spins. A fixed variable counts as its value, whatever they hold."""

    def __init__(self, names: Sequence[str], spins: bool, fixed: Sequence[tuple[int, Any]]) -> None:
        super().__init__(len(names))
        self.names, self.spins, self.pins = names, spins, np.full(len(names), -1, np.int32)
        for at, value in fixed:
            name, word = names[at], str(int(value) if value in (-1, 0, 1) else value)
            if word not in self.labels:
                raise InputError(
                    f"{excerpt(name)} is fixed at {excerpt(value)}; give {' or '.join(self.labels)}"
                )
            if self.pins[at] not in (-1, self.labels.index(word)):
                raise InputError(f"{excerpt(name)} is fixed at both values; choose one")
            self.pins[at] = self.labels.index(word)
        self.free, self.fixed = np.flatnonzero(self.pins < 0), np.flatnonzero(self.pins >= 0)

    @property
    def labels(self) -> list[str]:
        return ["-1" if self.spins else "0", "1"]

    def free_part(self, solutions: Array) -> Array:
        """What the searches work on."""
        return np.ascontiguousarray(solutions[:, self.searched]) if len(self.fixed) else solutions

    @property
    def searched(self) -> Array:
        """The free variables; or if there is none, one on which nothing depends."""
        return self.free if len(self.free) else self.fixed[:1]

    def whole(self, parts: Array) -> Array:
        """The reverse of `free_part`."""
        if not len(self.fixed):
            return parts
        solutions = np.empty((len(parts), self.size), np.int32)
        solutions[:, self.searched] = parts
        return self.tidy(solutions)

    def substituted(self, entries: Entries) -> tuple[Entries, float]:
        """A function of the free part, and its constant."""
        if not len(self.fixed):
            return entries, 0
        alive = (self.pins[entries.rows] != 0) & (self.pins[entries.columns] != 0)
        place = np.full(self.size, -1)
        place[self.free] = np.arange(len(self.free))
        i, j, values = place[entries.rows[alive]], place[entries.columns[alive]], entries.values[alive]
        i, j = np.where(i < 0, j, i), np.where(j < 0, i, j)  # A factor of 1 leaves a linear term.
        return Entries(len(self.searched), i[i >= 0], j[i >= 0], values[i >= 0]), sum(values[i < 0].tolist())

    def tidy(self, solutions: Array) -> Array:
        solutions[:, self.fixed] = self.pins[self.fixed]
        return solutions

    def write(self, solutions: Array) -> bytes:
        return super().write(self.tidy(solutions.copy()) if len(self.fixed) else solutions)

    def read(self, text: Text, rows: Sequence[tuple[int, list[str]]]) -> Array:
        solutions = super().read(
            text, [(line, [word.removeprefix("+") for word in words]) for line, words in rows]
        )
        for row, at in np.argwhere((self.pins >= 0) & (solutions != self.pins))[:1]:
            message = f"variable {excerpt(self.names[at])} is fixed at {self.labels[self.pins[at]]}"
            raise text.error(message, rows[row][0])
        return solutions
