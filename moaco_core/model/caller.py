"""One run's calls of a problem's functions: compiled while they agree with Python, and in Python after."""

import contextlib
import ctypes
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError, log
from moaco_core.kernels.calls import FAILED, Evaluator, call_rows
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
from moaco_core.model.problem import Problem, functions_of, values_of, violations_of


class Disagreement(Exception):
    """A compiled function gave another answer than Python's. The run carries on in Python."""


class Caller:
    def __init__(self, problem: Problem) -> None:
        self.problem, self._signs = problem, problem.signs.astype(np.float64)
        self._maximises = bool((self._signs < 0).any())
        whole = Functions(problem.evaluate, problem.violation if problem.constrained else None, False, True)
        self._functions = functions_of(problem) or whole
        self._compilation: Compilation = compilation(self._functions, problem.encoding, len(self._signs))
        self._report()

    @property
    def compiled(self) -> bool:
        return self._compilation.addresses is not None

    def evaluate(self, solutions: Array) -> Batch:
        """The costs and violations of valid solutions."""
        if not self.compiled or self._functions.parts:
            return self.in_python(solutions)
        with self.evaluator(solutions.shape[1]) as evaluator:
            costs, violations = call_rows(evaluator, np.ascontiguousarray(solutions, np.int32), 0)
        return Batch(solutions, costs, violations if self.problem.constrained else None)

    def in_python(self, solutions: Array) -> Batch:
        problem = self.problem
        costs = values_of(problem, solutions).astype(np.float64, order="C")
        if self._maximises:
            costs *= self._signs
        return Batch(solutions, costs, violations_of(problem, solutions) if problem.constrained else None)

    def confirm(self, batch: Batch) -> None:
        """Raise `Disagreement` unless Python finds these solutions feasible, at these costs."""
        own = self.in_python(batch.solutions)
        if not agree(batch.costs, own.costs) or (own.violations is not None and own.violations.any()):
            raise Disagreement

    def fall_back(self) -> None:
        self._compilation.addresses, self._compilation.told = None, False
        self._compilation.reason = f"`evaluate` is no longer compiled: {DISAGREES}"
        self._report()

    @contextlib.contextmanager
    def evaluator(self, width: int) -> Iterator[Evaluator]:
        """For one thread, and solutions of up to `width` values. Leaving it raises what a call raised."""
        functions, addresses = self._functions, self._compilation.addresses
        evaluator = new_evaluator(addresses or (0, 0), not addresses, self._signs, width)
        errors: list[BaseException] = []
        callbacks = []  # They must outlive the kernel.
        if not addresses:
            callbacks.append(self._callback(functions.evaluate, evaluator, evaluator.costs, errors))
            if violation := functions.violation:
                callbacks.append(
                    self._callback(
                        lambda *given: excess(violation(*given)), evaluator, evaluator.violation, errors
                    )
                )
            evaluator.functions[: len(callbacks)] = [
                ctypes.cast(each, ctypes.c_void_p).value for each in callbacks
            ]
        yield evaluator
        if errors:
            raise errors[0]
        if evaluator.status[FAILED]:
            _, length, index = evaluator.status.tolist()
            self._explain(evaluator.row[:length], index)
            raise (
                Disagreement
                if addresses
                else InputError(f"{self.problem.name}: its functions gave two answers for one solution")
            )

    def _callback(
        self, function: Callable[..., Any], evaluator: Evaluator, results: Array, errors: list[BaseException]
    ) -> Any:
        call, row, single = self._functions.call, evaluator.row, len(results) == 1

        def callback(_: int, length: int, index: int, __: int) -> int:
            try:
                value = call(function, row[:length], index)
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
            self.in_python(solution[None])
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
