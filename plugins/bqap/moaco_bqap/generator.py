"""Uniform and real-like instances after Knowles and Corne (López-Ibáñez 2004, section 2.2.1)."""

from pathlib import Path

import attrs
import numpy as np

from moaco_bqap.measures import dominance, sparsity
from moaco_bqap.problem import MAX_OBJECTIVES
from moaco_bqap.tables import MAX_FACILITIES
from moaco_core import Array, InputError, Instance, parameter

MAX_ENTRIES = 5 * 10**7
UNIFORM, REAL = "kind == 'uniform'", "kind == 'real-like'"


@attrs.frozen
class QAPGenerator:
    """Symmetric distances, and flows that are each correlated with the first."""

    n: int = parameter(25, "Facilities.", low=1, high=MAX_FACILITIES)
    objectives: int = parameter(2, "Flow matrices.", low=1, high=MAX_OBJECTIVES)
    kind: str = parameter(
        "uniform", "Uniform entries, or clustered places and sparse flows.", choices=["uniform", "real-like"]
    )
    correlation: float = parameter(0.0, "Of each later flow with the first.", low=-1, high=1)
    largest: int = parameter(100, "The largest distance and flow.", low=1, high=10**6, when=UNIFORM)
    overlap: float = parameter(
        1.0, "The part of a later flow that follows the first; the rest avoids it.", low=0, high=1, when=REAL
    )
    low: float = parameter(-10.0, "A: the least power of ten of a flow.", low=-100, high=0, when=REAL)
    high: float = parameter(5.0, "B: the greatest power of ten of a flow.", low=0.1, high=8, when=REAL)
    radius: float = parameter(1000.0, "M: how far clusters lie from the centre.", low=0, high=1e6, when=REAL)
    cluster: int = parameter(20, "K: the most places in a cluster.", low=1, high=MAX_FACILITIES, when=REAL)
    cluster_radius: float = parameter(10.0, "m: the radius of a cluster.", low=0, high=1e6, when=REAL)

    def write(self, rng: np.random.Generator, folder: Path) -> Instance:
        if (self.objectives + 1) * self.n**2 > MAX_ENTRIES:
            raise InputError(f"that is over {MAX_ENTRIES} numbers; lower n or objectives")
        draws = self._correlated(rng)
        if self.kind == "uniform":
            distance = self._symmetric(rng.integers(1, self.largest + 1, len(draws[0])))
            entries = np.minimum(1 + draws * self.largest, self.largest)
        else:
            distance, entries = self._clustered(rng), self._sparse(rng, draws)
        flows = [self._symmetric(row) for row in entries]
        facts = [f"facilities = {self.n} objectives = {self.objectives} dd = {dominance(distance):.1f}"]
        facts += [f"fd{k} = {dominance(f):.1f} sp{k} = {sparsity(f):.4f}" for k, f in enumerate(flows, 1)]
        path = folder / f"bqap-{self.kind}-{self.n}.dat"
        with path.open("w", newline="\n") as file:
            file.write(" ".join(facts))
            for matrix in (distance, *flows):
                file.write("\n")
                np.savetxt(file, matrix, "%d")
        return Instance((path,))

    def _correlated(self, rng: np.random.Generator) -> Array:
        """[objective, pair], uniform on [0, 1], from a Gaussian copula."""
        from scipy.special import ndtr

        normal = rng.standard_normal((self.objectives, self.n * (self.n - 1) // 2))
        link = 2 * np.sin(np.pi * self.correlation / 6)  # Gives the uniform numbers that correlation.
        normal[1:] = link * normal[0] + np.sqrt(max(1 - link**2, 0)) * normal[1:]
        return ndtr(normal)

    def _sparse(self, rng: np.random.Generator, draws: Array) -> Array:
        flows = np.floor(10 ** (self.low + (self.high - self.low) * draws))
        apart = rng.random(flows[1:].shape) >= self.overlap
        elsewhere = np.floor(10 ** (self.high * rng.random(apart.shape))) * (flows[0] == 0)
        flows[1:] = np.where(apart, elsewhere, flows[1:])
        return flows

    def _clustered(self, rng: np.random.Generator) -> Array:
        def in_disc(radius: float) -> Array:
            return radius * np.sqrt(rng.random(self.n)) * np.exp(2j * np.pi * rng.random(self.n))

        centres = in_disc(self.radius).repeat(rng.integers(1, self.cluster + 1, self.n))[: self.n]
        places = centres + in_disc(self.cluster_radius)
        return np.rint(np.abs(places[:, None] - places)).astype(np.int64)

    def _symmetric(self, entries: Array) -> Array:
        matrix = np.zeros((self.n, self.n), np.int64)
        matrix[np.triu_indices(self.n, 1)] = entries
        return matrix + matrix.T
