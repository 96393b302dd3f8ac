"""A solution as one row: each group's members and then a bar, and last the items in no group."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from moaco_core import Array, Encoding, Graph, InputError, Run, RunContext, Text, excerpt, quote
from moaco_core.kernels import kernel
from moaco_groups.ants import GroupGraph
from moaco_groups.layout import Layout, new_layout, read_row, settle, write_row
from moaco_groups.moves import make_move
from moaco_groups.nearness import nearness_of
from moaco_groups.survey import Survey, survey_of

BAR = "|"
MOST = 100_000


class Groups(Encoding):
    """The bar's value is the number of items."""

    def __init__(
        self, items: int, groups: int, ordered: bool, optional: bool,
        near: ArrayLike | None, labels: Sequence[Any] | None,
    ) -> None:  # fmt: skip
        for name, count in (("items", items), ("groups", groups)):
            if not isinstance(count, int | np.integer) or not 1 <= count <= MOST:
                raise InputError(f"{name} is {excerpt(count)}; give a count from 1 to {MOST}")
        names = [str(label) for label in (range(1, items + 1) if labels is None else labels)]
        if not len(names) == len(set(names) - {BAR}) == items:
            raise InputError(f"give {items} labels, all different, and none of them '{BAR}'")
        super().__init__(items + groups, [*names, BAR], items + 1)
        self.items, self.groups, self.ordered, self.optional = (
            int(items),
            int(groups),
            bool(ordered),
            bool(optional),
        )
        self.near = nearness_of(near, self.items)
        self.kinds = 4 if ordered else 2
        self.move_count = self.kinds * self.items * (self.size + 1)

    def layout(self, objectives: int = 0) -> Layout:
        return new_layout(self.items, self.groups, objectives, self.ordered, self.optional)

    def survey(self, run: Run) -> Survey:
        return run.shared(Survey, lambda: survey_of(run, self.near, self.groups, self.ordered, self.optional))

    def sizes(self, solution: Array) -> Array:
        return np.diff(np.flatnonzero(solution == self.items), prepend=-1) - 1

    def split(self, solution: Array) -> list[Array]:
        ends = np.flatnonzero(solution == self.items).tolist()
        parts = [solution[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False)]
        return parts if self.ordered else [np.sort(part) for part in parts]

    def join(self, parts: Sequence[Any]) -> Array:
        """The solution whose first groups have these members."""
        row = [value for part in parts for value in (*part, self.items)]
        row += [self.items] * (self.groups - len(parts))
        return np.array([*row, *np.setdiff1d(np.arange(self.items), row)], np.int32)

    def graph(self, run: RunContext, candidates: int) -> Graph:
        near = self.survey(cast(Run, run)).near
        listed = (candidates if candidates and near.known else self.items) * self.ordered
        return GroupGraph(cast(Run, run), self.layout(), near.neighbours[:, :listed], near.known)

    def random(self, rng: np.random.Generator, count: int) -> Array:
        rows = np.minimum(np.arange(self.size, dtype=np.int32), self.items)[None].repeat(count, 0)
        shuffled = rows[:, : self.size - (not self.optional)]
        rng.permuted(shuffled, axis=1, out=shuffled)
        return self.tidy(rows)

    def flaw(self, solutions: Array) -> tuple[int, str] | None:
        for row, solution in enumerate(solutions):
            counts = np.bincount(solution, minlength=self.values)
            for item in np.flatnonzero(counts[:-1] > 1)[:1]:
                return row, f"{excerpt(self.labels[item])} is there more than once"
            if counts[-1] != self.groups:
                return row, f"it has {counts[-1]} groups, not {self.groups}"
            if solution[-1] != self.items and not self.optional:
                return row, f"{excerpt(self.labels[solution[-1]])} is in no group"
        return None

    def tidy(self, solutions: Array) -> Array:
        bars = solutions == self.items
        group = bars.cumsum(axis=1) - bars
        within = np.where(self.ordered & (group < self.groups), np.arange(self.size), solutions)
        return np.take_along_axis(solutions, np.lexsort((within, group)), 1)

    def move(self, solutions: Array, numbers: Array) -> tuple[Array, Array]:
        moves = np.unravel_index(numbers, (self.kinds, self.items, self.size + 1))
        return self.moved(solutions, np.column_stack(moves))

    def moved(self, solutions: Array, moves: Array) -> tuple[Array, Array]:
        """Each row after its move: a kind, an item and a target."""
        solutions, valid = np.array(solutions, np.int32, order="C"), np.zeros(len(solutions), bool)
        _move_rows(self.layout(), solutions, np.ascontiguousarray(moves, np.int64), valid)
        return solutions, valid

    def read(self, text: Text, rows: Sequence[tuple[int, list[str]]]) -> Array:
        """The last bar may be missing, and so may empty groups at the end."""
        known, whole = set(self.labels), []
        for line, given in rows:
            words = [
                p for word in given for p in ([word] if word in known else word.replace(BAR, " | ").split())
            ]
            words += [BAR] * (words[-1:] != [BAR])
            if words.count(BAR) > self.groups:
                raise text.error(f"it has {words.count(BAR)} groups; there are only {self.groups}", line)
            words += [BAR] * (self.groups - words.count(BAR))
            named = set(words)
            if named <= known and len(words) - self.groups >= len(named):
                twice = next(word for word in words if word != BAR and words.count(word) > 1)
                raise text.error(f"{excerpt(twice)} is there more than once", line)
            whole.append((line, words + [label for label in self.labels if label not in named]))
        return super().read(text, whole)

    def write(self, solutions: Array) -> bytes:
        words = np.array([quote(label) for label in self.labels], object)
        return "".join(" ".join(words[self.written(row)]) + "\n" for row in solutions).encode()

    def written(self, solution: Array) -> Array:
        return solution[: np.flatnonzero(solution == self.items)[-1] + 1]


@kernel
def _move_rows(layout: Layout, solutions: Array, moves: Array, valid: Array) -> None:
    for row in range(len(solutions)):
        read_row(layout, solutions[row])
        valid[row] = make_move(layout, moves[row, 0], moves[row, 1], moves[row, 2])
        settle(layout, True)
        write_row(layout, solutions[row])
