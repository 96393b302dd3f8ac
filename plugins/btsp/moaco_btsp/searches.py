"""The local searches, as components."""

import itertools
from collections.abc import Callable
from typing import Any, ClassVar, cast

import attrs
import numpy as np

from moaco_btsp.k_opt import k_opt
from moaco_btsp.problem import TSP
from moaco_btsp.ring import MAX_EDGES, Costs
from moaco_btsp.two_opt import or_opt, two_opt
from moaco_core import Array, Improver, Nearby, Problem, Run, parameter


def _neighbours(default: int) -> Any:
    return parameter(default, "The nearest cities to try, under each weight.", low=1, high=1000, tune=(5, 20))


class _TourSearch:
    neighbours: int

    @staticmethod
    def refuses(problem: Problem) -> str | None:
        return None if isinstance(problem, TSP) else "it searches tours of the btsp problem"

    def _for_each_weight(self, run: Run, search: Callable[[Array, Costs, Array], None]) -> Improver:
        problem = run.problem
        assert isinstance(problem, TSP)
        nearby = Nearby.of(run, problem.search_distances, self.neighbours)

        def improve(tours: Array, weights: Array, streams: Array) -> Array:
            if problem.search_distances.places < 3:
                return tours
            start, rings = 0, problem.encoding.rings(tours)
            for weight, alike in itertools.groupby(weights.tolist()):
                end, lists = start + len(list(alike)), nearby.by_weight(np.array(weight), self.neighbours)
                costs = Costs(problem.search_distances, np.array(weight), *lists, problem.symmetric)
                search(rings[start:end], costs, streams[start:end])
                start = end
            return problem.encoding.from_rings(rings)

        return improve


@attrs.frozen
class TwoOpt(_TourSearch):
    """Reverse a stretch of the tour while that shortens it."""

    name: ClassVar[str] = "2-opt"
    neighbours: int = _neighbours(20)

    @staticmethod
    def refuses(problem: Problem) -> str | None:
        if isinstance(problem, TSP) and not problem.symmetric:
            return "reversing a stretch changes its length on asymmetric costs; use k-opt or or-opt"
        return _TourSearch.refuses(problem)

    def start(self, run: Run) -> Improver:
        return self._for_each_weight(
            run, lambda tours, costs, _: two_opt(tours, costs._replace(weight=tuple(costs.weight)), run.halt)
        )


@attrs.frozen
class OrOpt(_TourSearch):
    """Move a few consecutive cities elsewhere (Or 1976); valid on asymmetric costs."""

    name: ClassVar[str] = "or-opt"
    neighbours: int = _neighbours(10)
    longest: int = parameter(3, "The most cities moved at once.", low=1, high=100, tune=(1, 6))

    def start(self, run: Run) -> Improver:
        return self._for_each_weight(
            run, lambda tours, costs, _: or_opt(tours, costs, run.halt, self.longest)
        )


@attrs.frozen
class KOpt(_TourSearch):
    """Sequential exchanges in the style of Lin & Kernighan (1973), with kicks; valid on asymmetric costs."""

    name: ClassVar[str] = "k-opt"
    neighbours: int = _neighbours(10)
    depth: int = parameter(4, "The most edges in one exchange; 3 is 3-opt.", low=3, high=MAX_EDGES)
    kicks: int = parameter(
        "n / 4", "Double bridges tried on the local optimum.", low=0, tune=[0, "n / 16", "n / 4", "n"]
    )

    def start(self, run: Run) -> Improver:
        # Deeper levels try fewer neighbours, for their work multiplies.
        breadths = np.maximum(self.neighbours // np.arange(1, self.depth), min(self.neighbours, 4))
        breadths = np.minimum(breadths, cast(TSP, run.problem).search_distances.places - 1)

        def search(tours: Array, costs: Costs, streams: Array) -> None:
            k_opt(tours, costs, run.halt, streams, breadths, self.kicks)

        return self._for_each_weight(run, search)
