"""What tours, orders and assignments share."""

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.kernels.jit import kernel
from moaco_core.model.encodings.base import Encoding

SWAP, REVERSE, LATER, EARLIER = range(4)


class Permutation(Encoding):
    """A move is a kind and a pair of positions."""

    kinds: tuple[int, ...]

    @property
    def move_count(self) -> int:  # type: ignore[override]
        return len(self.kinds) * self.size * (self.size - 1) // 2

    def random(self, rng: np.random.Generator, count: int) -> Array:
        return rng.permuted(np.tile(np.arange(self.size, dtype=np.int32), (count, 1)), axis=1)

    def flaw(self, solutions: Array) -> tuple[int, str] | None:
        row, value = _repeated(solutions)
        return None if row < 0 else (row, f"{self.labels[value]} appears twice; name each once")

    def move(self, solutions: Array, numbers: Array) -> tuple[Array, Array]:
        _move(solutions, numbers.astype(np.int64), np.array(self.kinds))
        return solutions, np.ones(len(solutions), bool)


@kernel
def _repeated(solutions: Array) -> tuple[int, int]:
    seen = np.zeros(solutions.shape[1], np.int64)
    for row in range(len(solutions)):
        for value in solutions[row]:
            if seen[value] > row:
                return row, value
            seen[value] = row + 1
    return -1, -1


@kernel
def _move(solutions: Array, numbers: Array, kinds: Array) -> None:
    pairs = solutions.shape[1] * (solutions.shape[1] - 1) // 2
    for row in range(len(solutions)):
        order, kind, pair = solutions[row], kinds[numbers[row] // pairs], numbers[row] % pairs
        j = int((1 + np.sqrt(1 + 8 * pair)) / 2)
        i = pair - j * (j - 1) // 2
        if kind == SWAP:
            order[i], order[j] = order[j], order[i]
        for k in range(0 if kind == SWAP else (j - i + 1) // 2 if kind == REVERSE else j - i):
            a = j - k if kind == EARLIER else i + k
            b = j - k if kind == REVERSE else a + 1 if kind == LATER else a - 1
            order[a], order[b] = order[b], order[a]
