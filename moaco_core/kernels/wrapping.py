"""Compiles a user's function behind the one C signature that our kernels call."""

import operator
import re
import warnings
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.errors import NumbaError
from numba.extending import overload

from moaco_core.kernels.freezing import SIDE_EFFECTS, Freezer, Unsafe

SIGNATURE = types.int64(types.CPointer(types.int32), types.int64, types.int64, types.CPointer(types.float64))
SOLUTION = types.Array(types.int32, 1, "C", readonly=True)
CHANGES = re.compile(r"setitem\(readonly|modify readonly|'(append|extend|insert)' of type readonly")
LACKING = re.compile(
    r"(?:>>> |Untyped global name |Unknown attribute |unsupported NumPy function )('[\w.]+'|\w+)"
)


def wrap(freezer: Freezer, function: Any, width: int, *, indexed: bool, batch: bool) -> Any:
    """A cfunc that stores `width` values, or for 0 the summed violation. It returns 0 if a call failed."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return _wrap(freezer.entry(function, 1 + indexed), width, indexed, batch)
    except Unsafe:
        raise
    except Exception as error:  # numba raises many kinds for code that it does not support.
        raise freezer.refusal or Unsafe(_reason(error)) from error


def _wrap(entry: Any, width: int, indexed: bool, batch: bool) -> Any:
    def call(address: Any, length: int, index: int, results: Any) -> int:
        solution = numba.carray(address, length)
        # numba compiles only the branch that these constants select.
        try:
            if indexed:
                value = entry(solution, index)
            elif batch:
                value = entry(solution.reshape(1, length))
            else:
                value = entry(solution)
            if width:
                return _store(numba.carray(results, width), 0, value) == width
            results[0] = _excess(value)
        except Exception:
            return 0
        return 1

    return numba.cfunc(SIGNATURE, locals={"solution": SOLUTION})(call)


def _reason(error: Exception) -> str:
    """One line from numba's pages of them."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    if CHANGES.search(text):
        return f"it changes data outside itself; make its working arrays inside it, and {SIDE_EFFECTS}"
    lacking = LACKING.findall(text) or [
        "some of it" if isinstance(error, NumbaError) or not text else text.partition("\n")[0]
    ]
    places = re.findall(r'File "(?!.*(?:moaco_core|numba)).*", line (\d+)', text)
    where = f" at line {places[0]}" if places else ""
    return f"numba cannot compile {lacking[-1]:.80}{where}; use numbers, NumPy arrays, lists and loops"


def _store(results: Any, at: int, value: Any) -> int:
    """Put a number, or each of several, at `at`. Returns where the next would go."""
    raise NotImplementedError


def _excess(value: Any) -> float:
    """The sum of the positive parts of a number or of several."""
    raise NotImplementedError


def _kind(value: Any) -> str:
    if isinstance(value, types.BaseTuple):
        return "tuple" if len(value) else "nothing"
    return (
        "array" if isinstance(value, types.Array) else "list" if isinstance(value, types.List) else "number"
    )


@overload(_store)
def _typed_store(results, at, value):  # type: ignore[no-untyped-def]
    def number(results, at, value):  # type: ignore[no-untyped-def]
        if at < len(results):
            results[at] = value
        return at + 1

    def several(results, at, value):  # type: ignore[no-untyped-def]
        for each in value:
            at = _store(results, at, each)
        return at

    return {
        "number": number,
        "list": several,
        "array": several
        if getattr(value, "ndim", 0)
        else lambda results, at, value: _store(results, at, value.item()),
        "tuple": lambda results, at, value: _store(results, _store(results, at, value[0]), value[1:]),
        "nothing": lambda results, at, value: at,
    }[_kind(value)]


@overload(_excess)
def _typed_excess(value):  # type: ignore[no-untyped-def]
    def several(value):  # type: ignore[no-untyped-def]
        total = 0.0
        for each in value:
            total += _excess(each)
        return total

    return {
        "number": lambda value: 0.0 if value <= 0 else float(value),
        "list": several,
        "array": several if getattr(value, "ndim", 0) else lambda value: _excess(value.item()),
        "tuple": lambda value: _excess(value[0]) + _excess(value[1:]),
        "nothing": lambda value: 0.0,
    }[_kind(value)]


@overload(operator.getitem, prefer_literal=True)
def _entry_by_name(table, key):  # type: ignore[no-untyped-def]
    """`data["times"]` of a frozen dictionary."""
    if isinstance(table, types.Module) and isinstance(key, types.StringLiteral):
        value = getattr(table.pymod, key.literal_value)
        return lambda table, key: value
    return None


@overload(np.dot, jit_options={"boundscheck": True})
@overload(operator.matmul, jit_options={"boundscheck": True})
def _product(a, b):  # type: ignore[no-untyped-def]
    """numba multiplies matrices only if both hold the same kind of real."""
    if not isinstance(a, types.Array) or not isinstance(b, types.Array) or max(a.ndim, b.ndim) > 2:
        return None
    if a.dtype == b.dtype and not isinstance(a.dtype, types.Integer):
        return None
    kind = np.result_type(str(a.dtype), str(b.dtype), np.int64).type

    def vectors(a, b):  # type: ignore[no-untyped-def]
        if len(a) != len(b):
            raise ValueError
        total = kind(0)
        for at in range(len(a)):
            total += a[at] * b[at]
        return total

    def by_column(a, b):  # type: ignore[no-untyped-def]
        totals = np.empty(b.shape[1], kind)
        for column in range(len(totals)):
            totals[column] = a @ b[:, column]
        return totals

    def by_row(a, b):  # type: ignore[no-untyped-def]
        totals = np.empty(len(a), kind)
        for row in range(len(a)):
            totals[row] = a[row] @ b
        return totals

    def by_cell(a, b):  # type: ignore[no-untyped-def]
        # Assigning whole rows would take seconds more to compile.
        totals = np.empty((len(a), b.shape[1]), kind)
        for row in range(len(a)):
            for column in range(b.shape[1]):
                totals[row, column] = a[row] @ b[:, column]
        return totals

    return {(2, 2): by_cell, (2, 1): by_row, (1, 2): by_column}.get((a.ndim, b.ndim), vectors)
