"""Paths from any of several sources, or to any of several targets."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from moaco_core import Array, InputError, Path, Text, numeric

ADDED = {"source": "(any source)", "target": "(any target)"}


class Between(Path):
    """Several sources, or several targets, hang on an added node by free arcs. Files do not show it."""

    def __init__(
        self, nodes: int, arcs: Array, source: Any, target: Any, labels: Sequence[Any] | None
    ) -> None:
        self.nodes, self.added = nodes, list[str]()  # The graph's own nodes come first.
        ends, parts = [], [arcs]
        for role, given in (("source", source), ("target", target)):
            members = np.unique(numeric([*given], f"the {role}s")) if np.iterable(given) else [given]
            if len(members) != 1:
                if not len(members) or not np.isin(members, np.arange(nodes)).all():
                    raise InputError(f"give one or more {role}s, counted from 0 to {nodes - 1}")
                pairs = np.column_stack([np.full(len(members), nodes + len(self.added)), members])
                parts.append(pairs if role == "source" else pairs[:, ::-1])
                self.added.append(ADDED[role])
            ends.append(members[0] if len(members) == 1 else nodes + len(self.added) - 1)
        if self.added and not 0 <= arcs.min() <= arcs.max() < nodes:
            raise InputError(f"arcs count nodes from 0 to {nodes - 1}")
        labels = None if labels is None else [*labels, *self.added]
        arcs = np.vstack(parts) if self.added else arcs
        super().__init__(nodes + len(self.added), arcs, ends[0], ends[1], labels=labels)
        self.arcs = arcs.astype(np.int32)

    def label(self, value: int) -> str:
        return self.added[value - self.nodes] if self.nodes <= value < self.size else super().label(value)

    def write(self, solutions: Array) -> bytes:
        added = (solutions >= self.nodes) & (solutions < self.size)
        return super().write(np.where(added, -1, solutions) if self.added else solutions)

    def read(self, text: Text, rows: Sequence[tuple[int, list[str]]]) -> Array:
        first, last = ([word] * (word in self.added) for word in ADDED.values())
        return super().read(text, [(line, [*first, *words, *last]) for line, words in rows])
