"""Pareto local search (Paquete & Stützle 2003) as a phase, and as the ants' local search."""

from collections.abc import Iterator
from typing import Any, ClassVar

import attrs
import numpy as np

from moaco_core import (
    Archive,
    Array,
    Batch,
    Improver,
    Neighbourhood,
    Problem,
    Run,
    State,
    Unbounded,
    parameter,
    share,
)
from moaco_core.kernels import grid_survivors
from moaco_pls.explore import newcomers, pick

PIECES = 4
"""A step lists neighbours in this many pieces at least, which threads share."""


def _refuses(problem: Problem) -> str | None:
    return None if problem.has_neighbourhood else "it does not list a solution's neighbours"


def _in_turn(work: Any, items: Any) -> list[Any]:
    return [work(item) for item in items]


@attrs.frozen
class ParetoSearch:
    """Explore the neighbours of every archived solution; when none is left, perturb and go on."""

    name: ClassVar[str] = "pls"
    kind: ClassVar[tuple[str, ...]] = ("search", "finish")
    kick: int = parameter(
        3,
        "Random moves in a perturbation, at most; 0 ends the phase instead.",
        low=0,
        high=1000,
        tune=(1, 10),
    )
    descend: float = parameter(
        0.5,
        "The part of the perturbations that the problem's default local search then improves.",
        low=0,
        high=1,
    )
    share: float = share(0.5)

    refuses = staticmethod(_refuses)

    def search(self, run: Run, state: State) -> Iterator[None]:
        archive = run.archive
        neighbourhood = run.problem.neighbourhood(run, state.setdefault("neighbourhood", {}))
        while True:
            rng = run.rng()
            # Picking takes time in proportion to the archive, so a large one gets larger steps.
            count = neighbourhood.batch * max(PIECES, min(len(archive) // 2000, 16))
            rows, level = pick(archive, neighbourhood.levels, count, rng)
            if len(rows):
                run.afford(len(rows))
                found = run.leftovers = newcomers(
                    run, neighbourhood, archive, archive.take(rows), level, run.map
                )
                run.check()
                archive.mark(rows, level + 1)
                run.evaluations += len(rows)
            elif self.kick or not len(archive):
                found = self._perturb(run, neighbourhood, rng)
            else:
                return
            while found:
                archive.add(found.pop(0))
            yield

    def _perturb(self, run: Run, neighbourhood: Neighbourhood, rng: np.random.Generator) -> list[Batch]:
        """New starts, and their neighbours: a dominated start may still lie beside a new point."""
        archive, encoding, problem = run.archive, run.problem.encoding, run.problem
        stranded = problem.constrained and not len(archive)
        descends = problem.has_local_search and (rng.random() < self.descend or stranded)
        count = 2 if descends else neighbourhood.batch * PIECES if len(archive) else 1
        run.afford(count)
        weights = rng.dirichlet(np.ones(run.objectives), count) * run.scale()
        if not len(archive):
            starts = encoding.random(rng, count)
        elif descends:
            starts = archive.take(np.einsum("wk,pk->wp", weights, archive.costs).argmin(axis=1)).solutions
        else:
            starts = archive.take(rng.integers(len(archive), size=count)).solutions
        if len(archive) and encoding.move_count:
            starts = _shake(run, starts, rng.integers(1, self.kick + 1, count), rng)
        if descends:
            improver, given = run.default_search(), (starts, weights, run.streams(count))
            reached = Batch.join(
                run.map(lambda i: run.improve(improver, *(a[i : i + 1] for a in given)), range(count))
            )
        else:
            reached = run.evaluate(starts)
        found = run.leftovers = [reached]
        run.check()
        parents = reached.take(np.arange(min(len(reached), count)))
        found += newcomers(
            run, neighbourhood, archive, parents, int(rng.integers(neighbourhood.levels)), run.map
        )
        run.check()
        run.evaluations += count
        return found


def _shake(run: Run, solutions: Array, moves: Array, rng: np.random.Generator) -> Array:
    encoding = run.problem.encoding
    for step in range(moves.max()):
        moved, valid = encoding.move(solutions.copy(), rng.integers(encoding.move_count, size=len(solutions)))
        if growth := moved.shape[1] - solutions.shape[1]:
            solutions = np.pad(solutions, ((0, 0), (0, growth)), constant_values=-1)
        solutions = np.where((valid & (step < moves))[:, None], moved, solutions)
    return solutions


@attrs.frozen
class AntsParetoSearch:
    """Pareto local search from each ant's solution, with an archive of its own."""

    name: ClassVar[str] = "pls"
    bound: int = parameter(
        0,
        "Keep each archive to this size with a grid (López-Ibáñez 2004); 0 for no bound.",
        low=0,
        tune=[0, 10, 100],
    )
    limit: int = parameter(
        100_000, "Solutions explored for one ant, at most.", low=1, tune=(10, 1000), log=True
    )

    refuses = staticmethod(_refuses)

    def keep(self, costs: Array) -> Array:
        return grid_survivors(costs, self.bound)

    def start(self, run: Run) -> Improver:
        neighbourhood = run.problem.neighbourhood(run, {})

        def improve(solutions: Array, weights: Array, streams: Array) -> tuple[Array, Array]:
            ants = run.evaluate(solutions, trusted=True)
            fronts = [
                self._from(run, neighbourhood, ants.take(np.array([i])), s) for i, s in enumerate(streams)
            ]
            return Batch.join(fronts).solutions, np.arange(len(fronts)).repeat(
                [len(front) for front in fronts]
            )

        return improve

    def _from(self, run: Run, neighbourhood: Neighbourhood, ant: Batch, stream: int) -> Batch:
        archive, rng = (
            Archive(run.objectives, self if self.bound else Unbounded()),
            np.random.default_rng(stream),
        )
        archive.add(ant)
        # A point that the grid dropped may come back, and exploring it again would go round for ever.
        explored: set[tuple[int, bytes]] = set()
        while len(explored) < self.limit and not run.halt[0]:
            rows, level = pick(archive, neighbourhood.levels, min(neighbourhood.batch, 8), rng)
            if not len(rows):
                break
            keys = [(level, point.tobytes()) for point in archive.costs[rows]]
            parents = archive.take(rows[[key not in explored for key in keys]])
            found = newcomers(run, neighbourhood, archive, parents, level, _in_turn)
            archive.mark(rows, level + 1)
            explored.update(keys)
            for batch in found:
                archive.add(batch)
        return archive.everything() if len(archive) else ant
