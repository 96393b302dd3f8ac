"""A run's calls of its problem in Python. Costly ones, or those that may fail, are recorded one by one."""

import hashlib
import math
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import Halted, log
from moaco_core.model.archive import Archive, Unbounded
from moaco_core.model.batch import Batch
from moaco_core.model.problem import Problem, functions_of, values_of, violations_of
from moaco_core.model.protocols import State

SLOW_SECONDS = 0.0005
WORST = 1e30
"""Stands for an infinite cost, and for the violation of a call that failed."""

Answer = tuple[Array, Array | None]
"""The values and the violations of some solutions, as the problem gave them."""
Record = tuple[Array | None, float]
"""One solution's values, or None if its call failed, and its violation."""


def answer(problem: Problem, solutions: Array) -> Answer:
    return values_of(problem, solutions), violations_of(problem, solutions) if problem.constrained else None


class Ledger:
    def __init__(self, problem: Problem, limit: int | None = None) -> None:
        self.problem, self.limit, self._signs = problem, limit or math.inf, problem.signs.astype(np.float64)
        self.calls = self.failed = self.repeats = 0
        self.paid = Archive(len(self._signs), Unbounded())
        """The best of what was evaluated alone, whether or not the search kept it."""
        self.halt = np.zeros(1, np.uint8)
        self.skips, self.width = False, 1
        self.perform: Callable[[Array], Iterable[Answer | BaseException]] | None = None
        """Makes up to `width` calls side by side, or under a time limit."""
        self.after_call: Callable[[], None] = lambda: None
        functions = functions_of(problem)
        self._batched = functions is None or functions.batch
        self._seconds = 0.0 if self._batched else math.inf  # of the latest call
        self._known: dict[bytes, Record] = {}
        self._ahead: dict[bytes, Record] = {}
        """Answers from after the checkpoint. Each counts as a call when the resumed search asks for it."""

    @property
    def strict(self) -> bool:
        """Whether every call must pass through here."""
        return self.limit < math.inf or self.skips or self.perform is not None

    @property
    def slow(self) -> bool:
        return self._seconds > SLOW_SECONDS

    def evaluate(self, solutions: Array) -> Batch:
        """It raises `Halted` between two calls when time is up, or the calls are spent."""
        if not self.strict and not self.slow:
            return self.batch(solutions, *self.timed(solutions))
        given = self.problem.encoding.tidy(solutions.copy()) if self.limit < math.inf else solutions
        keys = [*map(_key, given)]
        found = {key: self._known[key] for key in keys if key in self._known and self.limit < math.inf}
        due = [*{key: row for row, key in enumerate(keys) if key not in found}.values()]
        self.repeats = 0 if due else self.repeats + len(keys)
        if self._ahead:
            found |= self._count([keys[row] for row in due if keys[row] in self._ahead])
            if due := [row for row in due if keys[row] not in found]:
                self.settle()
        if not due:
            self.after_call()
        while due:
            if self.calls >= self.limit or (self.halt[0] and self.calls):
                raise Halted
            together = (
                not self.skips and not self.perform and (self._batched or not (self.slow or self.strict))
            )
            count = int(min(len(due) if together else self.width, self.limit - self.calls))
            rows, due = due[:count], due[count:]
            found.update(zip([keys[row] for row in rows], self._call(given[rows]), strict=True))
            self.after_call()
        return self._joined(solutions, [found[key] for key in keys])

    def timed(self, solutions: Array) -> Answer:
        began = time.perf_counter()
        self.calls += len(solutions)
        found = answer(self.problem, solutions)
        if not self._batched and len(solutions):
            self._seconds = (time.perf_counter() - began) / len(solutions)
        return found

    def batch(self, solutions: Array, values: Array, violations: Array | None) -> Batch:
        costs = values * self._signs
        if violations is not None and values.dtype.kind == "f":
            costs[np.isinf(costs)] = WORST
        return Batch(solutions, np.ascontiguousarray(costs), violations)

    def recorded(self, solutions: Array, otherwise: Array) -> Array:
        """The solutions' values as the problem gave them, or the rows of `otherwise`."""
        rows = (self._known.get(_key(solution), (None,))[0] for solution in solutions)
        return np.array([other if row is None else row for row, other in zip(rows, otherwise, strict=True)])

    def settle(self) -> None:
        """Count the answers that the resumed search did not ask for again."""
        self._count([*self._ahead])

    def mark(self) -> tuple[int, int, int]:
        return self.calls, self.failed, len(self._known)

    def save(self, mark: tuple[int, int, int] | None = None) -> State:
        """As it was at `mark`, with the answers since."""
        calls, failed, counted = mark or self.mark()
        known = [
            [key.hex(), values if values is None else values.tolist(), violation]
            for key, (values, violation) in (self._known | self._ahead).items()
        ]
        return {
            "calls": calls,
            "failed": failed,
            "known": known,
            "counted": counted,
            "paid": self.paid.save(),
        }

    def restore(self, state: State) -> None:
        self.calls, self.failed = state["calls"], state["failed"]
        known = [
            (bytes.fromhex(k), (v if v is None else np.array(v), excess)) for k, v, excess in state["known"]
        ]
        counted = state.get("counted", len(known))
        self._known, self._ahead = dict(known[:counted]), dict(known[counted:])
        if state["paid"]:
            self.paid.restore(state["paid"])

    def _count(self, keys: list[bytes]) -> dict[bytes, Record]:
        records = {key: self._ahead.pop(key) for key in keys}
        self._known |= records
        self.calls += len(records)
        self.failed += sum(values is None for values, _ in records.values())
        return records

    def _call(self, solutions: Array) -> list[Record]:
        if self.perform:
            self.calls += len(solutions)
            answers = [*self.perform(solutions)]
        else:
            try:
                answers = [self.timed(solutions)]
            except Exception as error:
                answers = [error] * len(solutions)
        records: list[Record] = []
        for found in answers:
            if isinstance(found, BaseException):
                records.append((None, WORST))
            else:
                records += zip(
                    found[0], np.zeros(len(found[0])) if found[1] is None else found[1], strict=True
                )
        errors = [found for found in answers if isinstance(found, BaseException)]
        for row, record in enumerate(records):
            if record[0] is not None or self.skips:
                entered = self.paid.add(self._joined(solutions[row : row + 1], [record]))
                if entered or self.limit < math.inf:
                    self._known[_key(solutions[row])] = record
        if errors and not self.skips:
            raise errors[0]
        if errors and not self.failed:
            log.warning("a call failed and is skipped: %s: %s", type(errors[0]).__name__, errors[0])
        self.failed += len(errors)
        return records

    def _joined(self, solutions: Array, records: list[tuple[Any, float]]) -> Batch:
        rows = [WORST * self._signs if values is None else values for values, _ in records]
        violations = np.array([violation for _, violation in records])
        ruled = self.problem.constrained or violations.any()
        return self.batch(solutions, np.reshape(rows, (-1, len(self._signs))), violations if ruled else None)


def _key(solution: Array) -> bytes:
    return hashlib.blake2b(solution[solution >= 0].astype("<i4").tobytes(), digest_size=16).digest()
