"""Chooses the next solutions to evaluate, from those that have been."""

import functools
from typing import Any

import numpy as np

from moaco_core import WORST, Array, Batch, Encoding, scaled
from moaco_core.kernels import nondominated
from moaco_costly.features import features
from moaco_costly.model import Model

RANDOM_CALLS = 8
FITTED = 300
VARIANTS, ROUNDS = 12, 5
PULL = 1.5
ATTEMPTS = 20
"""Batches of random solutions that may all be known before the search takes it that none is left."""


def key_of(solution: Array) -> bytes:
    return solution[solution >= 0].tobytes()


def propose(
    encoding: Encoding, known: Batch | None, taken: set[bytes], count: int, rng: np.random.Generator
) -> list[Array]:
    """Up to `count` solutions that are not `taken`, to which they are added."""
    # Threads only slow such small matrices down, and their number would change the last bits.
    with _thread_pools().limit(limits=1, user_api="blas"):
        return _propose(encoding, known, taken, count, rng)


@functools.cache
def _thread_pools() -> Any:
    import threadpoolctl

    return threadpoolctl.ThreadpoolController()


def _propose(
    encoding: Encoding, known: Batch | None, taken: set[bytes], count: int, rng: np.random.Generator
) -> list[Array]:
    guide = _Guide(encoding, known) if known and len(known) >= RANDOM_CALLS else None
    chosen = []
    for _ in range(count):
        solution = guide.next(taken, rng) if guide else None
        solution = _unseen(encoding, taken, rng) if solution is None else solution
        if solution is None:
            break
        taken.add(key_of(solution))
        chosen.append(solution)
    return chosen


def stacked(rows: list[Array]) -> Array:
    """Solutions as a batch, in which short ones end in -1."""
    batch = np.full((len(rows), max(map(len, rows))), -1, np.int32)
    for target, row in zip(batch, rows, strict=True):
        target[: len(row)] = row
    return batch


def _unseen(encoding: Encoding, taken: set[bytes], rng: np.random.Generator) -> Array | None:
    for attempt in range(ATTEMPTS):
        drawn = encoding.random(rng, 256 if attempt else 1)
        # Some solutions are never drawn, such as subsets with room left.
        for solution in encoding.tidy(_moved(encoding, drawn, rng, attempt // 2)):
            if key_of(solution) not in taken:
                return np.asarray(solution)
    return None


def _moved(encoding: Encoding, solutions: Array, rng: np.random.Generator, times: int | Array) -> Array:
    """Each row after up to so many random moves."""
    for step in range(int(np.max(times)) if encoding.move_count else 0):
        moved, valid = encoding.move(solutions.copy(), rng.integers(encoding.move_count, size=len(solutions)))
        if growth := moved.shape[1] - solutions.shape[1]:
            solutions = np.pad(solutions, ((0, 0), (0, growth)), constant_values=-1)
        solutions = np.where((valid & (step < times))[:, None], moved, solutions)
    return solutions


class _Guide:
    """Costs are scaled to the front's ranges here, and violations to the typical one."""

    def __init__(self, encoding: Encoding, known: Batch) -> None:
        self.encoding, self.solutions = encoding, known.solutions
        valued = known.costs.max(axis=1) < WORST
        violations = np.zeros(len(known)) if known.violations is None else known.violations
        typical = np.median(violations[valued & (violations > 0)]) if violations[valued].any() else 1
        self.excess = np.where(valued, violations / typical, 1)
        costs = np.where(
            valued[:, None], known.costs, known.costs[valued].mean(axis=0) if valued.any() else 0
        )
        least = np.flatnonzero(violations == violations.min())
        front = least[nondominated(np.ascontiguousarray(costs[least]))]
        # A front of one point has no range, so the spread of all costs widens it.
        self.costs = scaled(
            costs, np.vstack([costs[front], costs[front].max(axis=0) + 0.25 * costs.std(axis=0)])
        )
        self.parents, self.front = front, self.costs[front]
        self.feasible = not violations.min()
        rows = self._fitted()
        self.model = Model(
            features(encoding, known.solutions[rows]), np.column_stack([self.costs, self.excess])[rows]
        )

    def next(self, taken: set[bytes], rng: np.random.Generator) -> Array | None:
        weight = rng.dirichlet(np.full(self.costs.shape[1], 0.7)) + 0.01
        row = self.parents[_distance(self.costs[self.parents], weight).argmin()]
        current, best = self.solutions[row], (np.inf, None, self.costs[row])
        for _ in range(rng.integers(1, ROUNDS + 1)):
            variants = self.encoding.tidy(
                _moved(self.encoding, np.tile(current, (VARIANTS, 1)), rng, rng.integers(1, 3, VARIANTS))
            )
            variants = variants[[key_of(variant) not in taken for variant in variants]]
            if len(variants):
                expected = self.model.predict(features(self.encoding, variants))
                scores = self._score(expected[:, :-1], expected[:, -1], weight)
                if scores.min() < best[0]:
                    current = variants[scores.argmin()]
                    best = (scores.min(), current, expected[scores.argmin(), :-1])
        self.front = np.vstack([self.front, best[2]])  # So that the next of a batch looks elsewhere.
        return best[1]

    def _score(self, costs: Array, excess: Array, weight: Array) -> Array:
        """How far a point lies behind the front, with a pull in the weight's direction. Less is better."""
        if not self.feasible:
            return excess
        behind = (costs[:, None] - self.front).min(axis=2).max(axis=1)
        return np.asarray(behind + PULL * costs @ weight + np.maximum(excess, 0))

    def _fitted(self) -> Array:
        """The latest calls, and those nearest to the front."""
        behind = (self.costs[:, None] - self.front[:: len(self.front) // 100 + 1]).min(axis=2).max(
            axis=1
        ) + self.excess
        behind[-FITTED // 2 :] = -np.inf
        return np.argsort(behind, kind="stable")[:FITTED]


def _distance(costs: Array, weight: Array) -> Array:
    """Chebyshev's, which reaches the hollows of a front too."""
    return np.asarray((costs * weight).max(axis=1) + 0.05 * costs @ weight)
