"""The genetic algorithm with edge assembly crossover, as a phase and as a local search."""

import collections
from collections.abc import Iterator
from typing import ClassVar, cast

import attrs
import numpy as np

from moaco_btsp.candidates import candidates
from moaco_btsp.population import Population, fresh_tours
from moaco_btsp.problem import TSP
from moaco_btsp.ring import Costs
from moaco_core import Array, Improver, Problem, Run, State, parameter, share
from moaco_core.kernels import derive

PATIENCE = 3
"""A population has converged after so many generations without a gain."""
GROWTH, LARGEST, MOST_CITIES = 3, 300, 2**24
KEPT_CITIES = 2**16
BUILDING, CLOSING = 0.35, 0.3
"""Of the budget left at a round's start: the most for fresh tours, and the end, in which it shrinks."""


@attrs.frozen
class _Breeding:
    children: int = parameter(20, "Children of a pair, of which the best may stay.", low=1, tune=(5, 50))
    kicks: int = parameter("n / 10", "Double bridges on each fresh tour.", low=0, tune=[0, "n / 10", "n / 2"])

    @staticmethod
    def refuses(problem: Problem) -> str | None:
        return None if isinstance(problem, TSP) else "it searches tours of the btsp problem"


def _costs(run: Run, weight: Array) -> Costs:
    problem = cast(TSP, run.problem)
    return candidates(run, problem.search_distances, problem.symmetric, weight)


@attrs.frozen
class Evolution(_Breeding):
    """Breed ever larger populations of tours by edge assembly (Nagata & Kobayashi 2013); one objective."""

    name: ClassVar[str] = "eax"
    kind: ClassVar[tuple[str, ...]] = ("search", "finish")
    population: int = parameter(24, "Tours in the first round.", low=2, high=LARGEST, tune=(8, 100), log=True)
    share: float = share(0.5)

    @staticmethod
    def refuses(problem: Problem) -> str | None:
        if isinstance(problem, TSP) and len(problem.objectives) > 1:
            return "it needs one objective; for more, take local_search=eax"
        return _Breeding.refuses(problem)

    def search(self, run: Run, state: State) -> Iterator[None]:
        size = cast(TSP, run.problem).search_distances.places
        if size < 3:
            run.submit(run.problem.encoding.random(run.rng(), 1))
            return
        costs = _costs(run, np.ones(1))
        state.setdefault("size", self.population)
        while True:
            if "tours" not in state:  # The best so far is a round's first member.
                best = run.archive.closest if not len(run.archive) else run.archive.everything()
                known = cast(TSP, run.problem).encoding.rings(best.solutions) if best else np.empty((0, size))
                state.update(tours=known.astype(np.int32), begun=run.progress(run.limits))
            yield from self._build(run, state, costs)
            yield from self._evolve(run, state, costs)
            # A round's time grows a little faster than its size.
            spent = min(max(_round_spent(run, state), 1e-9), 1)
            wanted = state["size"] * min(GROWTH, (1 / spent - 1) ** 0.75)
            state["size"] = int(max(min(wanted, LARGEST), min(self.population, 8)))
            del state["tours"], state["lengths"]

    def _build(self, run: Run, state: State, costs: Costs) -> Iterator[None]:
        cities = len(costs.near)
        while "lengths" not in state:
            count = min(max(20_000 // cities, 2), 8, max(state["size"] - len(state["tours"]), 1))
            streams = [*run.streams(_affordable(run, count))[:, None]]
            tours = np.vstack(run.map(lambda own: fresh_tours(costs, own, self.kicks, run.halt), streams))
            _keep(run, tours, len(tours))
            state["tours"] = tours = np.vstack([state["tours"], tours])
            full = len(tours) >= state["size"] or tours.size >= MOST_CITIES
            if len(tours) > 1 and (full or _round_spent(run, state) > BUILDING):
                state.update(size=len(tours), lengths=np.full(len(tours), np.inf), idle=0)
            yield

    def _evolve(self, run: Run, state: State, costs: Costs) -> Iterator[None]:
        population = None
        while state["idle"] < PATIENCE:
            # A small population converges soon, so a late round still ends in time.
            room = max(int(state["size"] * (1 - _round_spent(run, state)) / CLOSING), 4)
            if room < 0.85 * len(state["tours"]):
                kept, population = np.argsort(state["lengths"], kind="stable")[:room], None
                state.update(tours=state["tours"][kept], lengths=state["lengths"][kept])
            if population is None:  # It gets copies, for a step that is cut short must change no state.
                given = state["tours"].copy(), state["lengths"].copy()
                population = Population(*given, costs, run.halt, run.threads)
            order, best = run.rng().permutation(len(population.tours)), population.lengths.min()
            streams = run.streams(_affordable(run, len(order)))
            gained = population.breed(order, streams, self.children, run.map)
            row = population.lengths.argmin(axis=0, keepdims=True)
            _keep(run, population.tours[row[population.lengths[row] < best]], len(streams))
            idle = 0 if gained else state["idle"] + 1
            state.update(tours=population.tours.copy(), lengths=population.lengths.copy(), idle=idle)
            yield


def _round_spent(run: Run, state: State) -> float:
    return float((run.progress(run.limits) - state["begun"]) / max(1 - state["begun"], 1e-9))


def _affordable(run: Run, count: int) -> int:
    run.afford(1)
    return min(count, (run.budget.evaluations or 2**62) - run.evaluations)


def _keep(run: Run, rings: Array, evaluations: int) -> None:
    """End a step: archive its tours, unless it was cut short and a resumed run must repeat it."""
    tours = cast(TSP, run.problem).encoding.from_rings(rings)
    run.leftovers = [run.evaluate(tours, trusted=True)] if len(rings) else []
    run.check()
    while run.leftovers:
        run.archive.add(run.leftovers.pop())
    run.evaluations += evaluations


@attrs.frozen
class AssemblySearch(_Breeding):
    """Breed a tour with fresh ones by edge assembly, until they agree; valid on asymmetric costs."""

    name: ClassVar[str] = "eax"
    population: int = parameter(8, "Tours that breed.", low=2, high=LARGEST, tune=(4, 30))

    def start(self, run: Run) -> Improver:
        problem = cast(TSP, run.problem)
        if problem.search_distances.places < 3:
            return lambda tours, weights, streams: tours
        _costs(run, np.ones(run.objectives))  # Threads must find the shared lists ready.

        def improve(tours: Array, weights: Array, streams: Array) -> tuple[Array, Array]:
            given = zip(problem.encoding.rings(tours), weights, streams.tolist(), strict=True)
            found = [
                self._evolved(ring, _costs(run, w.copy()), seed >> 1, run.halt) for ring, w, seed in given
            ]
            owners = np.arange(len(found)).repeat([len(each) for each in found])
            return problem.encoding.from_rings(np.vstack(found)), owners

        return improve

    def _evolved(self, ring: Array, costs: Costs, seed: int, halt: Array) -> Array:
        """The last generations, for tours that are nearly the best for a weight may lie on the front."""
        tours = np.vstack([ring, fresh_tours(costs, derive(seed, 0, self.population - 1), self.kicks, halt)])
        population = Population(tours, np.full(len(tours), np.inf), costs, halt)
        passed = collections.deque([tours.copy()], maxlen=max(KEPT_CITIES // tours.size, 1))
        rng, idle = np.random.default_rng(seed), 0
        while idle < PATIENCE and not halt[0]:
            streams, idle = rng.integers(2**64, size=len(tours), dtype=np.uint64), idle + 1
            if population.breed(rng.permutation(len(tours)), streams, self.children):
                passed.append(tours.copy())
                idle = 0
        return np.vstack(passed)
