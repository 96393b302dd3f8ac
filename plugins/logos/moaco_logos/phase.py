"""2-Logos, 3-Logos and their extension to any number of objectives (Bezerra et al. 2013, 4.1).

A face is a set of weights that have been solved: two make a segment, three a triangle. A weight
inside it is solved in turn, and if that gives a new point, it divides the face into smaller ones.
"""

import itertools
from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

from moaco_core import Array, Problem, Run, SolvesWeightedSums, State, parameter, share


@attrs.frozen
class Logos:
    """Solve each objective alone, then ever finer weighted sums while they give new points."""

    name: ClassVar[str] = "logos"
    kind: ClassVar[tuple[str, ...]] = ("init", "search")
    split: str = parameter(
        "centre",
        "Divide a face at its centre, as published, or at the weight where its solutions tie.",
        choices=["centre", "tie"],
        when="m > 1",
    )
    normalise: bool = parameter(True, "Even out the objectives' ranges first.", when="m > 1")
    limit: int = parameter(
        20_000, "Weighted sums to solve after the objectives alone, at most.", low=0, high=10**6, tune=False
    )
    share: float = share(0.3)

    @staticmethod
    def refuses(problem: Problem) -> str | None:
        if problem.has_local_search or isinstance(problem, SolvesWeightedSums):
            return None
        return "it has neither `solve_weighted` nor a local search"

    def search(self, run: Run, state: State) -> Iterator[None]:
        if not state:
            state.update(weights=[], costs=[], faces=[], done=0, scale=np.ones(run.objectives))
        faces = Faces(state["faces"], self.limit)
        for corner in np.eye(run.objectives)[len(state["weights"]) :]:
            _solve(run, state, corner)
            if len(state["weights"]) == run.objectives:
                faces.add(tuple(range(run.objectives)))
                if self.normalise:
                    state["scale"] = run.scale()
            yield
        while state["done"] < len(faces.queue):
            face = faces.queue[state["done"]]
            if _solve(run, state, self._inside(face, state)):
                faces.divide(face, len(state["weights"]) - 1)
            state["done"] += 1
            yield

    def _inside(self, face: list[int], state: State) -> Array:
        weights = np.array([state["weights"][corner] for corner in face])
        if self.split == "tie":
            costs = np.array([state["costs"][corner] for corner in face]) * state["scale"]
            if (tie := tying_weight(weights, costs)) is not None:
                return tie
        return weights.mean(axis=0)


class Faces:
    """The faces in the order of their turn: breadth first, so a short run covers the whole front."""

    def __init__(self, queue: list[list[int]], limit: int) -> None:
        self.queue, self.limit = queue, limit
        self.known = set(map(tuple, queue))

    def add(self, face: tuple[int, ...]) -> None:
        """Queue a face after its edges, its triangles and so on. Neighbours share those."""
        for size in range(2, len(face) + 1):
            for part in itertools.combinations(face, size):
                if len(self.queue) >= self.limit:
                    return
                if part not in self.known:
                    self.known.add(part)
                    self.queue.append(list(part))

    def divide(self, face: list[int], inner: int) -> None:
        for side in itertools.combinations(face, len(face) - 1):
            self.add((*side, inner))


def tying_weight(weights: Array, costs: Array) -> Array | None:
    """The mixture of `weights` under which all `costs` have one sum, if it lies inside them."""
    equations = np.vstack([(costs[1:] - costs[0]) @ weights.T, np.ones(len(weights))])
    try:
        mixture = np.linalg.solve(equations, np.eye(len(weights))[-1])
    except np.linalg.LinAlgError:
        return None
    return mixture @ weights if (mixture > 1e-12).all() else None


def _solve(run: Run, state: State, weight: Array) -> bool:
    """Solve and record a weight. Returns whether it gave a new point."""
    run.afford(1)
    found = run.solve_weighted(weight * state["scale"], run.streams(1)[0])
    run.leftovers = [found]
    run.check()  # A local search may have been cut short; a resumed run repeats it.
    run.leftovers = []
    run.evaluations += 1
    state["weights"].append(weight.tolist())
    state["costs"].append(found.costs[0].tolist())
    return run.archive.add(found) > 0
