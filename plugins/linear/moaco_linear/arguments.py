"""Checks what a user passes to `LinearProblem`."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from moaco_core import Array, InputError, excerpt, numeric

MAX_OBJECTIVES = 64
MAX_SIZE = 10**7
"""Of variables, and of rows."""
LARGEST = 1e100


def objectives(given: Any) -> Array:
    table = np.atleast_2d(numeric(given.toarray() if hasattr(given, "toarray") else given, "`objectives`"))
    if table.ndim != 2 or not 1 <= len(table) <= MAX_OBJECTIVES or not 1 <= table.shape[1] <= MAX_SIZE:
        cure = f"give a row for each of 1 to {MAX_OBJECTIVES} objectives, and a column for each variable"
        raise InputError(f"`objectives` has the shape {table.shape}; {cure}")
    if np.abs(table, dtype=float).max() > LARGEST or (
        table.dtype.kind == "i" and np.abs(table, dtype=float).sum(axis=1).max() >= 2**62
    ):
        raise InputError("an objective's sum is too large for 64 bits; scale its values down")
    return table


def matrix(given: Any, size: int) -> Any:
    """A float64 CSC copy without zeros or repeated entries."""
    from scipy import sparse

    if not sparse.issparse(given):
        given = numeric(given, "`matrix`")
        given = given.reshape(0, size) if given.shape == (0,) else given
    given = given.reshape((1, -1)) if given.ndim == 1 else given
    if given.ndim != 2 or given.shape[1] != size or given.shape[0] > MAX_SIZE:
        cure = f"give a row for each constraint, and {size} columns, as in `objectives`"
        raise InputError(f"`matrix` has the shape {given.shape}; {cure}")
    if given.dtype.kind not in "biuf":
        raise InputError("`matrix` must hold real numbers")
    copy = sparse.csc_array(given, dtype=float, copy=True)
    copy.sum_duplicates()
    copy.eliminate_zeros()
    for entry in np.flatnonzero(~(np.abs(copy.data) <= LARGEST))[:1]:
        at = [int(copy.indices[entry]), int(np.searchsorted(copy.indptr, entry, "right")) - 1]
        raise InputError(f"`matrix` holds {copy.data[entry]} at {at}; give a number within {LARGEST:g}")
    copy.indices, copy.indptr = (part.astype(np.int32, copy=False) for part in (copy.indices, copy.indptr))
    return copy


def limits(given: Any, count: int, what: str, absurd: float) -> Array:
    try:
        values = np.broadcast_to(np.asarray(given, float), count).copy()
    except (TypeError, ValueError):
        raise InputError(f"`{what}` must be a number, or one for each of {count} rows") from None
    for row in np.flatnonzero(np.isnan(values) | (values == absurd))[:1]:
        raise InputError(f"`{what}` holds {values[row]} at [{row}]; give a number, or {-absurd} for no limit")
    return values


def named(given: Sequence[Any] | None, count: int, what: str, prefix: str) -> list[str]:
    if given is None:
        return [f"{prefix}{at + 1}" for at in range(count)]
    names = [given] if isinstance(given, str) else [str(name) for name in given]
    if len(names) != count:
        raise InputError(f"expected {count} {what}, found {len(names)}")
    name, times = Counter(names).most_common(1)[0]
    if times > 1:
        raise InputError(f"{excerpt(name)} is among the {what} {times} times; make them all different")
    return names
