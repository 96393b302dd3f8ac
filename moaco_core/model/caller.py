"""One run's calls of a problem's functions: compiled while they agree with Python, and in Python after."""

import contextlib
import ctypes
import functools
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import Halted, InputError, log
from moaco_core.kernels.calls import Evaluator, call_rows
from moaco_core.kernels.memory import CALLBACK
from moaco_core.model.batch import Batch
from moaco_core.model.functions import (
    DISAGREES,
    Compilation,
    Functions,
    agree,
    compilation,
    excess,
    new_evaluator,
)
from moaco_core.model.ledger import WORST, Ledger, answer
from moaco_core.model.problem import Problem, functions_of

Callback = Callable[[Array, int], Any]


class Disagreement(Exception):
    """A compiled function gave another answer than Python's. The run carries on in Python."""


class Caller:
    """How a run calls its problem. Kernels get their means from `evaluator`."""

    def __init__(self, problem: Problem, ledger: Ledger | None = None) -> None:
        self.problem, self._ledger = problem, ledger or Ledger(problem)
        self._signs = problem.signs.astype(np.float64)
        whole = Functions(problem.evaluate, problem.violation if problem.constrained else None, False, True)
        self._functions = functions_of(problem) or whole
        if self._ledger.strict:  # Checking a compiled form would take calls of its own.
            self._functions = attrs.evolve(self._functions, compile=False)
        self._compilation: Compilation = compilation(self._functions, problem.encoding, len(self._signs))
        self._report()

    @property
    def compiled(self) -> bool:
        return self._compilation.addresses is not None

    @property
    def calls(self) -> int:
        """The solutions that the problem has been given, and the parts that kernels gave it."""
        return self._ledger.calls

    def evaluate(self, solutions: Array) -> Batch:
        """The costs and violations of valid solutions."""
        if not self.compiled or self._functions.parts:
            return self._ledger.evaluate(solutions)
        with self.evaluator(solutions.shape[1]) as evaluator:
            costs, violations = call_rows(evaluator, np.ascontiguousarray(solutions, np.int32), 0)
        return self._ledger.batch(
            solutions, costs * self._signs, violations if self.problem.constrained else None
        )

    def confirm(self, batch: Batch) -> None:
        """Raise `Disagreement` unless Python finds these solutions feasible, at these costs."""
        values, violations = answer(self.problem, batch.solutions)
        if not agree(batch.costs, values * self._signs) or (violations is not None and violations.any()):
            raise Disagreement

    def fall_back(self) -> None:
        self._compilation.addresses, self._compilation.told = None, False
        self._compilation.reason = f"`evaluate` is no longer compiled: {DISAGREES}"
        self._report()

    @contextlib.contextmanager
    def evaluator(self, width: int) -> Iterator[Evaluator]:
        """For one thread, and solutions of up to `width` values. Leaving it raises what a call raised."""
        ledger, addresses = self._ledger, self._compilation.addresses
        evaluator = new_evaluator(addresses or (0, 0), not addresses, self._signs, width)
        errors: list[BaseException] = []
        booked = not addresses and (ledger.strict or (ledger.slow and not self._functions.parts))
        if not addresses:
            evaluate, violation = self._booked() if booked else self._plain()
            callbacks = [
                self._callback(evaluate, evaluator, evaluator.costs, errors)
            ]  # They must outlive the kernel.
            callbacks += (
                [self._callback(violation, evaluator, evaluator.violation, errors)] if violation else []
            )
            evaluator.functions[: len(callbacks)] = [
                ctypes.cast(each, ctypes.c_void_p).value for each in callbacks
            ]
        yield evaluator
        failed, length, index, calls = evaluator.status.tolist()
        ledger.calls += 0 if booked else calls
        if errors:
            raise errors[0]
        if failed:
            self._explain(evaluator.row[:length], index)
            if addresses:
                raise Disagreement
            raise InputError(f"{self.problem.name}: its functions gave two answers for one solution")

    def _plain(self) -> tuple[Callback, Callback | None]:
        functions, violation = self._functions, self._functions.violation
        evaluate = functools.partial(functions.call, functions.evaluate)
        return evaluate, violation and (
            lambda solution, index: excess(functions.call(violation, solution, index))
        )

    def _booked(self) -> tuple[Callback, Callback | None]:
        """Callbacks whose calls the ledger counts."""
        ledger, (plain, violation) = self._ledger, self._plain()

        def counted(part: Array, index: int) -> Any:
            if ledger.calls >= ledger.limit:
                raise Halted
            ledger.calls += 1
            return plain(part, index)

        @functools.lru_cache(maxsize=1)
        def whole(solution: bytes) -> tuple[Array, float]:
            batch = ledger.evaluate(np.frombuffer(solution, np.int32)[None].copy())
            costs = np.where(batch.costs[0] == WORST, np.inf, batch.costs[0])
            return costs * self._signs, 0.0 if batch.violations is None else batch.violations[0]

        if self._functions.parts:
            return counted, violation
        return lambda solution, _: whole(solution.tobytes())[0], lambda solution, _: whole(
            solution.tobytes()
        )[1]

    def _callback(
        self, function: Callback, evaluator: Evaluator, results: Array, errors: list[BaseException]
    ) -> Any:
        row, single = evaluator.row, len(results) == 1

        def callback(_: int, length: int, index: int, __: int) -> int:
            try:
                value = function(row[:length], index)
            except BaseException as error:  # It cannot pass through the kernel.
                errors.append(error)
                return 0
            try:
                if single or len(value) == len(results) or np.size(value) == len(results):
                    results[:] = value
                    return 1
            except (TypeError, ValueError, OverflowError):
                pass
            return 0

        return CALLBACK(callback)

    def _explain(self, solution: Array, index: int) -> None:
        """Raise the error that Python meets on a solution for which a call failed, if any."""
        functions = self._functions
        # A function that the user compiled would read past its arrays.
        plain = attrs.evolve(
            functions,
            **{n: getattr(f := getattr(functions, n), "py_func", f) for n in ("evaluate", "violation")},
        )
        if not functions.parts:
            if plain != functions:
                plain.observe(solution, index)
            answer(self.problem, solution[None])
            return
        found = plain.observe(solution, index)
        if (
            len(found) != len(self._signs) + 1
            or np.isnan(found).any()
            or not (np.isfinite(found).all() or 0 < found[-1] < np.inf)
        ):
            given = f"{found[:-1].tolist()} and the violation {found[-1]:g} for {solution[:20].tolist()}"
            raise InputError(
                f"{self.problem.name}: it gave {given}; return {len(self._signs)} finite number(s)"
            )

    def _report(self) -> None:
        known, functions = self._compilation, self._functions
        if known.reason and functions.compile:
            raise InputError(f"{self.problem.name}: {known.reason}")
        if known.reason and not known.told:
            known.told = True
            # A function of whole batches is fast as it is.
            (log.info if functions.batch else log.warning)("%s, or set compile=False", known.reason)
