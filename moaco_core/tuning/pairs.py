"""The instances and seeds on which configurations are compared."""

from moaco_core.base.errors import InputError
from moaco_core.tuning.scenario import UNLIMITED
from moaco_core.tuning.tuner import Tuner


class Pairs:
    """Passes through the instances, each entry with a fresh seed: one pass if runs are deterministic.

    Shuffling keeps each `block` of consecutive instances together.
    """

    def __init__(
        self, tuner: Tuner, deterministic: bool = False, shuffle: bool = True, block: int = 1
    ) -> None:
        self._count, self._rng, self._shuffle, self._block = len(tuner.instances), tuner.rng, shuffle, block
        if self._count % block:
            raise InputError(f"{self._count} instances do not make blocks of {block}; change the block size")
        self.limit = self._count if deterministic else UNLIMITED
        """How many there are."""
        self._drawn: list[tuple[int, int]] = []

    def __getitem__(self, index: int) -> tuple[int, int]:
        """An instance's place, and a seed."""
        while index >= len(self._drawn):
            starts = list(range(0, self._count, self._block))
            if self._shuffle:
                self._rng.shuffle(starts)
            order = [start + offset for start in starts for offset in range(self._block)]
            self._drawn += zip(order, self._rng.integers(1, 2**31, size=self._count).tolist(), strict=True)
        return self._drawn[index]
