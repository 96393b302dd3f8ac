"""The array type used in annotations, and the check that users' arrays pass."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moaco_core.base.errors import InputError

Array = NDArray[Any]
Index = Any
"""An integer of any width and sign, as kernels pass them."""


def numeric(values: ArrayLike, what: str) -> Array:
    """A contiguous copy in int64 (all values whole) or float64. NaN and infinity are refused."""
    try:
        array = np.array(values, order="C")
        if array.dtype.kind not in "biuf":
            raise TypeError
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a rectangular array of 64-bit numbers") from None
    if array.dtype.kind != "f":
        if array.size and array.max() > np.iinfo(np.int64).max:
            raise InputError(f"{what} holds a number beyond 64 bits; scale the values down")
        return array.astype(np.int64, copy=False)
    if not np.isfinite(array).all():
        at = tuple(int(i) for i in np.argwhere(~np.isfinite(array))[0])
        raise InputError(f"{what} holds {array[at]} at {list(at)}; give a finite number")
    whole = (array == np.rint(array)).all() and np.abs(array).max(initial=0) < 2**53
    return array.astype(np.int64 if whole else np.float64, copy=False)


def scaled(costs: Array, among: Array | None = None) -> Array:
    """Costs with 0 for each objective's best and 1 for its worst, of these or of `among`."""
    among = costs if among is None else among
    span = np.ptp(among, axis=0)
    return (costs - among.min(axis=0)) / np.where(span > 0, span, 1)
