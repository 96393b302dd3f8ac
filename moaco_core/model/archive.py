"""The nondominated solutions found so far."""

from typing import ClassVar

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import log
from moaco_core.base.parameters import parameter
from moaco_core.kernels.front import Front, covered, grid_survivors, offer
from moaco_core.kernels.indexed import indexed, offer_all
from moaco_core.kernels.jit import inline, kernel
from moaco_core.kernels.reals import comparable, rounded
from moaco_core.model.batch import Batch, widen
from moaco_core.model.protocols import ArchivePolicy, State

ORIGIN, BIRTH, MARK = range(3)
MEGABYTES = 192
INDEXED_FROM = 2048
"""With fewer points, scanning them beats an ND-tree."""


@attrs.frozen
class Unbounded:
    """Keep every nondominated solution, up to the memory cap."""

    name: ClassVar[str] = "unbounded"
    memory: float = parameter(
        MEGABYTES, "Megabytes of solutions at which the archive thins itself.", low=0.001, tune=False
    )

    def keep(self, costs: Array) -> Array:
        return np.arange(len(costs))


class Archive:
    """Feasible solutions in the order of their first cost. A row holds until the next change.

    It compares real costs to 12 significant digits, and `front` holds them so.
    """

    front: Front
    _solutions: Array

    def __init__(self, objectives: int, policy: ArchivePolicy) -> None:
        self.objectives, self.policy = objectives, policy
        self.admitted = 0
        """How many solutions have ever entered."""
        self.memory: float = getattr(policy, "memory", MEGABYTES)
        self.thinned = False
        """Whether nondominated points were dropped to stay under the memory cap."""
        self.whole = True
        """Whether it still holds every nondominated point that it was offered."""
        self.closest: Batch | None = None
        """The least violating solution, for when none is feasible."""
        self._may_index = objectives > 2 and isinstance(policy, Unbounded)
        self._fill(np.empty((0, 0), np.int32), np.empty((0, objectives)), np.empty((0, 3)), 0)

    def __len__(self) -> int:
        return self.front.size.item()

    @property
    def costs(self) -> Array:
        return self._given.take(self.front.slots[: len(self)], 0) if self._rounds else self._compared

    @property
    def _compared(self) -> Array:
        return self.front.costs[: len(self) * self.objectives].reshape(-1, self.objectives)

    @property
    def origins(self) -> Array:
        return self._tag(ORIGIN).astype(np.int32)

    @property
    def births(self) -> Array:
        """The order in which the solutions entered; it identifies them."""
        return self._tag(BIRTH)

    @property
    def marks(self) -> Array:
        """A number on each solution for a phase's own use. It starts at zero."""
        return self._tag(MARK)

    def mark(self, rows: Array, value: int | Array) -> None:
        self._tags[self.front.slots[rows], MARK] = value

    def take(self, rows: Array) -> Batch:
        slots = self.front.slots.take(rows)
        origins = self._tags[:, ORIGIN][slots].astype(np.int32)
        return Batch(self._solutions.take(slots, 0), self._given.take(slots, 0), None, origins)

    def everything(self) -> Batch:
        return self.take(np.arange(len(self)))

    def outline(self) -> Batch:
        """The costs and origins without the solutions, which are costly to copy."""
        return Batch(np.empty((len(self), 0), np.int32), self.costs, None, self.origins)

    def uncovered(self, costs: Array) -> Array:
        """The rows of `costs` that no archived point equals or dominates."""
        return _uncovered(*self.front, costs)

    def add(self, batch: Batch) -> int:
        """Offer each solution in turn. Returns how many entered."""
        if batch.violations is not None and len(batch):
            batch = batch.least_violating()
            assert batch.violations is not None
            if excess := batch.violations[0]:
                known = self.closest.violations if self.closest else None
                if known is None or excess < known[0]:
                    self.closest = batch.take(np.arange(1))
                return 0
        if batch.solutions.shape[1] > self._solutions.shape[1]:
            self._make_room(batch.solutions.shape[1])
        before, done = self.admitted, 0
        origins = np.full(len(batch), -1, np.int32) if batch.origins is None else batch.origins
        while done < len(origins):
            if len(self) >= INDEXED_FROM and not self._indexed and self._may_index:
                self.front = indexed(self.front, self.objectives)
            reached = (self._admit_indexed if self._indexed else self._admit)(batch, origins, done)
            if reached < len(origins) and len(self) == len(self.front.slots):
                self._make_room(self._solutions.shape[1])
            elif reached == done:
                self.front = indexed(self.front, self.objectives)
            done = reached
        if self.admitted > before and not isinstance(self.policy, Unbounded):
            oldest_first = np.argsort(self.births)
            self._retain(np.unique(oldest_first[self.policy.keep(self.costs[oldest_first])]))
        return self.admitted - before

    def save(self) -> State:
        slots = self.front.slots[: len(self)]
        kept = {"solutions": Batch(self._solutions[slots], self._given[slots]), "tags": self._tags[slots]}
        return kept | {name: getattr(self, name) for name in ("admitted", "thinned", "whole", "closest")}

    def restore(self, state: State) -> None:
        saved = state["solutions"]
        self._fill(saved.solutions, saved.costs, state["tags"], len(saved))
        self.admitted, self.thinned = state["admitted"], state["thinned"]
        self.whole, self.closest = state["whole"], state["closest"]

    @property
    def _indexed(self) -> bool:
        return len(self.front.costs) > len(self.front.slots) * self.objectives

    def _admit(self, batch: Batch, origins: Array, start: int) -> int:
        """Offer from a row on, until room runs out. Returns where it stopped."""
        done, self.admitted, rounds = _admit(
            *self.front, self._solutions, self._given, self._tags,
            batch.solutions, batch.costs, origins, start, self.admitted,
        )  # fmt: skip
        self._rounds |= rounds
        return done

    def _admit_indexed(self, batch: Batch, origins: Array, start: int) -> int:
        points = comparable(batch.costs[start:])
        slots, stays = offer_all(self.front, points)
        births, rows = self.admitted - 1 + np.cumsum(slots >= 0), start + np.flatnonzero(stays)
        self.admitted += int(np.count_nonzero(slots >= 0))
        self._solutions[slots[stays]] = widen(batch.solutions[rows], self._solutions.shape[1])
        self._given[slots[stays]] = batch.costs[rows]
        self._tags[slots[stays]] = np.column_stack([origins[rows], births[stays], 0 * rows])
        self._rounds |= not np.array_equal(points[rows - start], batch.costs[rows])
        return start + len(slots)

    def _tag(self, column: int) -> Array:
        return self._tags[:, column][self.front.slots[: len(self)]]

    def _make_room(self, width: int) -> None:
        row_bytes = 4 * width + 8 * self.objectives + 32
        limit = max(int(self.memory * 2**20 / row_bytes), 2 * self.objectives + 2)
        if len(self) >= limit:
            self._thin(limit * 3 // 4)
        # Pages that nothing has touched take no memory, so growing in leaps is cheap.
        capacity = min(limit, max(256, 16 * len(self)))
        if (capacity, width) != self._solutions.shape:
            slots = self.front.slots[: len(self)]
            solutions = widen(self._solutions[slots], width)
            self._fill(solutions, self.costs, self._tags[slots], capacity)

    def _thin(self, size: int) -> None:
        if not self.thinned:
            cure = "raise archive.memory to keep more"
            log.warning("the archive reached %g MB and thins itself; %s", self.memory, cure)
        self.thinned = True
        oldest_first = np.argsort(self.births)
        self._retain(np.sort(oldest_first[grid_survivors(self.costs[oldest_first], size)]))

    def _retain(self, rows: Array) -> None:
        front, size = self.front, len(self)
        self.whole &= len(rows) == size
        freed = np.delete(front.slots[:size], rows)
        front.free[len(front.free) - size :][: len(freed)] = freed
        self._compared[: len(rows)] = self._compared[rows]
        front.slots[: len(rows)] = front.slots[rows]
        front.size[0] = len(rows)
        self.front = front._replace(
            costs=front.costs[: len(front.slots) * self.objectives]
        )  # Without its tree.

    def _fill(self, solutions: Array, costs: Array, tags: Array, capacity: int) -> None:
        slots, size = np.arange(capacity, dtype=np.int32), len(costs)
        flat = np.empty(capacity * self.objectives)
        self.front = Front(flat, slots, slots[::-1].copy(), np.array([size]))
        self._solutions = np.empty((capacity, solutions.shape[1]), np.int32)
        self._tags = np.empty((capacity, 3), np.int64)
        self._given = np.empty((capacity, self.objectives))
        self._solutions[:size], self._tags[:size], self._given[:size] = solutions, tags, costs
        self._compared[:] = comparable(costs) if size else costs
        self._rounds = not np.array_equal(self._compared, costs)


@inline
def _as_compared(costs: Array, point: Array) -> None:
    for k in range(len(point)):
        point[k] = rounded(costs[k])


# These take a front's arrays one by one, which crosses from Python faster than a tuple.
@kernel
def _admit(
    flat: Array, slots: Array, free: Array, size: Array, store: Array, given: Array, tags: Array,
    solutions: Array, costs: Array, origins: Array, start: int, admitted: int,
) -> tuple[int, int, bool]:  # fmt: skip
    """Offer from row `start` until the front is full. Returns where it stopped, and whether it rounded."""
    front, width = Front(flat, slots, free, size), solutions.shape[1]
    point, rounds = np.empty(costs.shape[1]), False
    for row in range(start, len(costs)):
        _as_compared(costs[row], point)
        if size[0] == len(slots) and not covered(front, point):
            return row, admitted, rounds
        slot = offer(front, point)
        if slot >= 0:
            for k in range(len(point)):
                given[slot, k] = costs[row, k]
                rounds |= point[k] != costs[row, k]
            for at in range(width):
                store[slot, at] = solutions[row, at]
            for at in range(width, store.shape[1]):
                store[slot, at] = -1
            tags[slot, ORIGIN], tags[slot, BIRTH], tags[slot, MARK] = origins[row], admitted, 0
            admitted += 1
    return len(costs), admitted, rounds


@kernel
def _uncovered(flat: Array, slots: Array, free: Array, size: Array, costs: Array) -> Array:
    front, rows, count = Front(flat, slots, free, size), np.empty(len(costs), np.int64), 0
    point = np.empty(costs.shape[1])
    for row in range(len(costs)):
        _as_compared(costs[row], point)
        rows[count] = row
        count += not covered(front, point)
    return rows[:count]
