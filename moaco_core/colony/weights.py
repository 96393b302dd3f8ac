"""Weight schemes: which weights each colony uses in each iteration."""

from collections.abc import Callable
from typing import ClassVar

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError
from moaco_core.base.parameters import parameter
from moaco_core.base.simplex import between, lattice, regions, spread

Schedule = Callable[[int], list[Array]]

USE = "Whether an iteration uses all of a colony's weights, or one after another."
MAX_WEIGHTS = 10_000


@attrs.frozen
class Even:
    """Evenly spread weights (López-Ibáñez & Stützle 2012)."""

    name: ClassVar[str] = "even"
    kind: ClassVar[str] = "weights"
    count: int = parameter(
        "min(ants, 1000)", "Weights in each colony.", low=1, high=MAX_WEIGHTS,
        tune=[2, 3, "ants / 3", "ants / 2", "ants"],
    )  # fmt: skip
    use: str = parameter("all", USE, choices=["all", "one"])
    split: str = parameter(
        "overlapping",
        "How several colonies divide the weights.",
        choices=["shared", "disjoint", "overlapping"],
    )

    def sets(self, colonies: int, objectives: int) -> list[Array]:
        if colonies == 1 or self.split == "shared":
            return [spread(self.count, objectives)] * colonies
        if self.split == "overlapping" and objectives == 2:
            # Colony c covers c / (C + 1) to (c + 2) / (C + 1).
            seconds = (np.arange(colonies)[:, None] + 2 * spread(self.count, 2)[:, 1]) / (colonies + 1)
            return list(np.stack([1 - seconds, seconds], axis=2))
        weights = spread(self.count * colonies, objectives)
        sets = [weights[np.sort(rows)] for rows in regions(-weights, colonies)]
        if self.split == "overlapping":
            sets = [np.maximum(2 * own - own.mean(axis=0), 0) for own in sets]
        return [own / own.sum(axis=1, keepdims=True) for own in sets] if objectives > 2 else sets

    def start(self, colonies: int, objectives: int, seed: int) -> Schedule:
        sets = self.sets(colonies, objectives)
        if self.use == "all":
            return lambda iteration: sets
        turns = [[own[at : at + 1] for own in sets] for at in range(self.count)]
        turns += turns[-2:0:-1]  # The order reverses at either end.
        return lambda iteration: turns[iteration % len(turns)]


@attrs.frozen
class Random:
    """Fresh random weights in each iteration (GRACE's GRan and PGRan)."""

    name: ClassVar[str] = "random"
    kind: ClassVar[str] = "weights"
    fresh: ClassVar[bool] = True
    count: int = parameter(1, "Weights in each colony.", low=1, high=MAX_WEIGHTS, tune=[1, 3, "ants"])
    cells: bool = parameter(
        False, "Keep each of d^(m - 1) colonies to its own cell of the simplex.", tune=False
    )

    def start(self, colonies: int, objectives: int, seed: int) -> Schedule:
        axes = objectives - 1
        divisions = round(colonies ** (1 / axes)) if self.cells and axes else 1
        if self.cells and axes and divisions**axes != colonies:
            raise InputError(f"weights.cells needs d^{axes} colonies, such as {2**axes}")
        # Sorted cuts in each cube of a d^(m - 1) grid fold onto one cell of the lattice.
        cubes = np.arange(colonies)[:, None] // divisions ** np.arange(axes) % divisions

        def at(iteration: int) -> list[Array]:
            draws = np.random.default_rng([seed, iteration, 1]).random((colonies, self.count, axes))
            return [between((c + np.sort(d)) / divisions) for c, d in zip(cubes, draws, strict=True)]

        return at


@attrs.frozen
class Lattice:
    """All weights in fixed steps, dealt to the colonies (GRACE's FUn, FMu, Mix, Obj and OMix)."""

    name: ClassVar[str] = "lattice"
    kind: ClassVar[str] = "weights"
    divisions: int = parameter(3, "Steps from 0 to 1.", low=1, high=1000, tune=(1, 10))
    deal: str = parameter(
        "in-order",
        "Give each colony an equal run of weights, or those that favour its own objective.",
        choices=["in-order", "by-objective"],
    )
    mixed: bool = parameter(False, "Add a fresh random weight to each colony.")
    use: str = parameter("one", USE, choices=["all", "one"])

    @property
    def fresh(self) -> bool:
        return self.mixed

    def sets(self, colonies: int, objectives: int) -> list[Array]:
        if np.prod(1 + self.divisions / np.arange(1, objectives)) > MAX_WEIGHTS:
            raise InputError(f"that lattice has over {MAX_WEIGHTS} weights; lower weights.divisions")
        weights = lattice(self.divisions, objectives)
        if self.deal == "by-objective":
            if colonies < objectives:
                raise InputError(f"weights.deal=by-objective needs {objectives} colonies or more")
            return [weights[weights[:, colony % objectives] > 0.5] for colony in range(colonies)]
        if len(weights) < colonies:
            raise InputError(
                f"{len(weights)} weights cannot serve {colonies} colonies; raise weights.divisions"
            )
        return np.split(weights, np.arange(1, colonies) * (len(weights) // colonies))

    def start(self, colonies: int, objectives: int, seed: int) -> Schedule:
        fixed, extra = self.sets(colonies, objectives), Random().start(colonies, objectives, seed)

        def at(iteration: int) -> list[Array]:
            sets = fixed
            if self.mixed:
                sets = [np.vstack(pair) for pair in zip(fixed, extra(iteration), strict=True)]
            return sets if self.use == "all" else [own[[iteration % len(own)]] for own in sets]

        return at
