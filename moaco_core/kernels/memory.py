"""What compiled code gets from C."""

import ctypes

from moaco_core.base.arrays import Array

CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p)


def move(values: Array, source: int, target: int, count: int) -> None:
    """Shift a stretch of a contiguous array. Compiled, this is C's memmove."""
    values[target : target + count] = values[source : source + count]


def call_address(address: int, solution: Array, index: int, results: Array) -> int:
    """Call the C function at `address` with a solution's pointer and length, `index` and `results`."""
    return int(CALLBACK(int(address))(solution.ctypes.data, len(solution), index, results.ctypes.data))
