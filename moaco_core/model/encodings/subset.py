"""A set of items, built by adding one after another while a rule allows."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moaco_core.base.arrays import Array, Index, numeric
from moaco_core.base.errors import InputError
from moaco_core.kernels.choice import Ants, choice_row, choose
from moaco_core.kernels.jit import kernel
from moaco_core.kernels.streams import derive
from moaco_core.model.encodings.base import Encoding, Graph, heuristic_table
from moaco_core.model.protocols import RunContext


class Subset(Encoding):
    """`solution[item]` is 1 if the item is in. An ant adds items until no more is allowed.

    Either rule, or both, says what is: the items' `weights` ([item], or a row for each
    resource) must stay within `capacity`; and `allowed(solution)` returns which items may
    still join. A subset of an allowed set must be allowed too. The moves add an item, drop
    one, or exchange two.
    """

    def __init__(
        self,
        size: int,
        *,
        weights: ArrayLike | None = None,
        capacity: ArrayLike | None = None,
        allowed: Callable[[Array], Array] | None = None,
        heuristic: ArrayLike | None = None,
    ) -> None:
        super().__init__(size, "01", 2)
        if (weights is None) != (capacity is None) or (weights is None and allowed is None):
            raise InputError("give Subset weights and a capacity, or `allowed`; use Binary for a free choice")
        given: Any = (np.empty((0, size)), []) if weights is None else (weights, capacity)
        self.weights = np.atleast_2d(numeric(given[0], "weights")).astype(float)
        self.capacity = numeric(given[1], "capacity").astype(float).ravel()
        if (
            self.weights.shape != (len(self.capacity), size)
            or min(self.weights.min(initial=0), *self.capacity, 0) < 0
        ):
            raise InputError(f"give {size} weights for each capacity, and none negative")
        self._slack = 0.0 if (self.weights == np.rint(self.weights)).all() else 1e-12
        self.room = self.capacity * (1 + self._slack)
        """The capacity with room for the rounding of a sum, so that 0.1 + 0.2 fits in 0.3."""
        self.allowed, self.heuristic = allowed, heuristic_table(heuristic, (size,))
        self.move_count = size + size * size // 4

    def graph(self, run: RunContext, candidates: int) -> Graph:
        return _Items(self)

    def random(self, rng: np.random.Generator, count: int) -> Array:
        flat, streams = np.ones((1, self.size), np.float32), derive(int(rng.integers(2**62)), 0, count)
        return self.fill(Ants(flat, np.zeros(count, int), 1, np.ones((count, 1)), streams, 0.0))

    def fill(self, ants: Ants) -> Array:
        solutions = np.zeros((len(ants.rows), self.size), np.int32)
        loads = np.zeros((len(solutions), len(self.capacity)))
        open_items = np.ones(solutions.shape, bool)
        active, steps = np.arange(len(solutions)), 1 if self.allowed else self.size
        while len(active):  # A rule in Python is asked between steps, which all ants take together.
            if self.allowed:
                open_items[active] &= [self._ask(solutions[ant]) for ant in active]
            active = _add(ants, active, solutions, open_items, loads, self.weights, self.room, steps)
        return solutions

    def flaw(self, solutions: Array) -> tuple[int, str] | None:
        for row in np.flatnonzero(~self._fits(solutions))[:1]:
            return row, "its items exceed the capacity"
        for row, solution in enumerate(solutions if self.allowed else ()):
            for item in np.flatnonzero(solution):
                if not self._may_join(solution, item):
                    return row, f"item {item + 1} is not allowed with the others"
        return None

    def move(self, solutions: Array, numbers: Array) -> tuple[Array, Array]:
        added = _move(solutions, numbers.astype(np.int64))
        valid = (added >= -1) & self._fits(solutions)
        for row in np.flatnonzero(valid & (added >= 0)) if self.allowed else ():
            valid[row] = self._may_join(solutions[row], added[row])
        return solutions, valid

    def _fits(self, solutions: Array) -> Array:
        # More slack, for an ant sums its load in another order.
        return (np.einsum("si,ri->sr", solutions, self.weights) <= self.room * (1 + self._slack)).all(axis=1)

    def _may_join(self, solution: Array, item: Index) -> bool:
        return bool(self._ask(solution * (np.arange(self.size) != item))[item])

    def _ask(self, solution: Array) -> Array:
        assert self.allowed
        answer = np.asarray(self.allowed(solution), bool)
        if answer.shape != (self.size,):
            raise InputError(
                f"`allowed` gave the shape {answer.shape}; return a flag for each of {self.size} items"
            )
        return answer


class _Items(Graph):
    def __init__(self, subset: Subset) -> None:
        self.subset, self.size, self.heuristic = subset, subset.size, subset.heuristic
        self.steps = max(int(subset.random(np.random.default_rng(0), 1).sum()), 1)
        self.options = self.size - self.steps / 2

    def construct(self, ants: Ants) -> Array:
        return self.subset.fill(ants)

    def components(self, solutions: Array) -> Array:
        return np.where(solutions, np.arange(self.size, dtype=np.int32), np.int32(-1))


@kernel
def _add(
    ants: Ants, active: Array, solutions: Array, open_items: Array,
    loads: Array, weights: Array, capacity: Array, steps: int,
) -> Array:  # fmt: skip
    """Let each active ant add up to `steps` items. Returns those that may add more."""
    size, going = solutions.shape[1], np.ones(len(active), np.bool_)
    appeal = np.empty(size, np.float32)
    for index, ant in enumerate(active):
        for _ in range(steps):
            row = choice_row(ants, ant)
            for resource in range(len(capacity)):
                for item in range(size):
                    open_items[ant, item] &= (
                        loads[ant, resource] + weights[resource, item] <= capacity[resource]
                    )
            for item in range(size):
                appeal[item] = ants.choice[row, item] * open_items[ant, item]
            item = choose(appeal, size, ants.q0, ants.streams[ant : ant + 1])
            if item < 0:
                going[index] = False
                break
            solutions[ant, item], open_items[ant, item] = 1, False
            for resource in range(len(capacity)):
                loads[ant, resource] += weights[resource, item]
    return active[going]


@kernel
def _move(solutions: Array, numbers: Array) -> Array:
    """The item that each move adds; -1 if it only drops one, -2 if the move does not exist."""
    size, added = solutions.shape[1], np.full(len(solutions), -2)
    for row, number in enumerate(numbers):
        items, inside = solutions[row], solutions[row].sum()
        if number < size:
            items[number] ^= 1
            added[row] = number if items[number] else -1
        elif number - size < inside * (size - inside):
            leaves, joins = divmod(number - size, size - inside)
            for item in range(size):
                if items[item]:
                    items[item], leaves = leaves != 0, leaves - 1
                else:
                    items[item], joins = joins == 0, joins - 1
                    added[row] = item if items[item] else added[row]
    return added
