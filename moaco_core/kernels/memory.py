"""What compiled code gets from C."""

from moaco_core.base.arrays import Array


def move(values: Array, source: int, target: int, count: int) -> None:
    """Shift a stretch of a contiguous array. Compiled, this is C's memmove."""
    values[target : target + count] = values[source : source + count]
