"""The configurators."""

from typing import TYPE_CHECKING, ClassVar

import attrs

from moaco_core import parameter
from moaco_paramils.options import GRID, Common, SearchOptions

if TYPE_CHECKING:
    from moaco_core.tuning import Configuration, Tuner


@attrs.frozen
class ParamIls(SearchOptions):
    """Iterated local search among configurations (Hutter, Hoos, Leyton-Brown & Stützle 2009)."""

    name: ClassVar[str] = "paramils"

    def tune(self, tuner: "Tuner") -> "list[Configuration]":
        from moaco_paramils.search import IteratedSearch

        return IteratedSearch(self, tuner).run()


@attrs.frozen
class RandomSearch(Common):
    """The start and random configurations, each on the same runs."""

    name: ClassVar[str] = "random"

    runs: int = parameter(10, "The runs of a configuration, if the budget allows.", low=1, high=10**6)

    def tune(self, tuner: "Tuner") -> "list[Configuration]":
        from moaco_paramils.baselines import search_randomly

        return search_randomly(self, tuner, self.runs)


@attrs.frozen
class Exhaustive(Common):
    """Every configuration of the grid, each on the same runs."""

    name: ClassVar[str] = "exhaustive"

    runs: int = parameter(10, "The runs of a configuration, if the budget allows.", low=1, high=10**6)
    grid: int = parameter(7, GRID, low=2, high=10**4)

    def tune(self, tuner: "Tuner") -> "list[Configuration]":
        from moaco_paramils.baselines import search_exhaustively

        return search_exhaustively(self, tuner, self.runs, self.grid)
