"""Random instances: in the OR-Library layout for one objective, and in mUBQP's for several."""

import math
from pathlib import Path

import attrs
import numpy as np

from moaco_core import Array, InputError, Instance, parameter
from moaco_ubqp.quadratic import MAX_OBJECTIVES, MAX_VARIABLES

MAX_NUMBERS = 2 * 10**7


@attrs.frozen
class UBQPGenerator:
    """Uniform whole coefficients at random places, to be maximised."""

    n: int = parameter(100, "Variables.", low=1, high=MAX_VARIABLES)
    objectives: int = parameter(1, "Matrices.", low=1, high=MAX_OBJECTIVES)
    density: float = parameter(0.1, "The part of the entries that are drawn; the rest are 0.", low=0, high=1)
    largest: int = parameter(100, "The largest magnitude of a coefficient.", low=1, high=10**9)
    correlation: float = parameter(0.0, "Of each later matrix with the first.", low=-1, high=1)

    def write(self, rng: np.random.Generator, folder: Path) -> Instance:
        single = self.objectives == 1
        cells = self.n * (self.n + 1) // 2 if single else self.n**2
        count = math.ceil(self.density * cells)
        if (count if single else cells * self.objectives) > MAX_NUMBERS:
            raise InputError(f"that is over {MAX_NUMBERS} coefficients; lower n{' or density' * single}")
        places, values = np.sort(rng.choice(cells, count, replace=False)), self._values(rng, count)
        if single:
            later = ((np.sqrt(1 + 8 * places) - 1) // 2).astype(np.int64)
            table = np.column_stack([places - later * (later + 1) // 2 + 1, later + 1, values])
            path, header = folder / f"ubqp-{self.n}.txt", f"1\n{self.n} {count}"
        else:
            table = np.zeros((cells, self.objectives), np.int64)
            table[places] = values
            path = folder / f"mubqp-{self.n}.dat"
            header = f"p MUBQP {self.correlation:g} {self.objectives} {self.n} {self.density:g}\np matrices"
        with path.open("wb") as file:
            np.savetxt(file, table, "%d", header=header, comments="")
        return Instance((path,))

    def _values(self, rng: np.random.Generator, count: int) -> Array:
        """A later objective copies or negates the first's coefficient as often as `correlation` says."""
        values = rng.integers(-self.largest, self.largest + 1, (count, self.objectives))
        follows = rng.random((count, self.objectives - 1)) < abs(self.correlation)
        values[:, 1:] = np.where(follows, int(np.sign(self.correlation)) * values[:, :1], values[:, 1:])
        return values
