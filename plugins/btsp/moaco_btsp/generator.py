"""Random instances, with independent distances for each objective."""

from pathlib import Path

import attrs
import numpy as np

from moaco_btsp import tsplib
from moaco_btsp.layer import MAX_CITIES
from moaco_core import Array, InputError, Instance, parameter

MAX_MATRIX = 5000


@attrs.frozen
class TspGenerator:
    """Writes a TSPLIB file for each objective."""

    n: int = parameter(100, "Cities.", low=1, high=MAX_CITIES)
    objectives: int = parameter(2, "Objectives.", low=1, high=26)
    kind: str = parameter(
        "euclidean",
        "Cities spread evenly or in clusters of about 25, or distances drawn at random.",
        choices=["euclidean", "clustered", "random", "asymmetric"],
    )
    side: int = parameter(
        10_000, "The side of the square, or the longest random distance.", low=1, high=10**9
    )

    def write(self, rng: np.random.Generator, folder: Path) -> Instance:
        stems = [f"{self.kind}{self.n}{chr(ord('A') + k)}" for k in range(self.objectives)]
        for stem in stems:
            if self.kind in ("random", "asymmetric"):
                content = tsplib.format_matrix(stem, self._matrix(rng))
            else:
                content = tsplib.format_points(stem, self._points(rng))
            (folder / f"{stem}.tsp").write_bytes(content.encode())
        return Instance(tuple(folder / f"{stem}.tsp" for stem in stems))

    def _points(self, rng: np.random.Generator) -> Array:
        if self.kind == "euclidean":
            return rng.integers(self.side, size=(self.n, 2))
        centres = rng.integers(self.side, size=(-(-self.n // 25), 2))
        scatter = rng.normal(0, self.side / np.sqrt(self.n) / 2, (self.n, 2))
        return rng.choice(centres, self.n) + np.rint(scatter).astype(int)

    def _matrix(self, rng: np.random.Generator) -> Array:
        if self.n > MAX_MATRIX:
            raise InputError(f"kind={self.kind} writes every distance, and takes at most n={MAX_MATRIX}")
        drawn = rng.integers(1, self.side + 1, size=(self.n, self.n))
        upper = np.triu(drawn, 1)
        return upper + (upper.T if self.kind == "random" else np.tril(drawn, -1))
