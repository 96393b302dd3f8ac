"""What the configurators take: options, and the files of ParamILS and SMAC."""

from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from moaco_core import parameter

if TYPE_CHECKING:
    from moaco_core.tuning import Scenario, Space

GRID = "Points to which a range of numbers is reduced."


@attrs.frozen
class Common:
    """What a scenario file may set, and so what all three take."""

    deterministic: bool = parameter(False, "The seed has no effect, so run once on each instance.")
    statistic: str = parameter(
        "mean", "How the costs of runs become one.", choices=["mean", "median", "q90", "geomean", "adj_mean"]
    )
    max_time: float = parameter(0.0, "A budget of the target's seconds; 0 for none.", low=0)
    least_time: float = parameter(0.1, "What a run takes from max_time on average, at least.", low=1e-9)
    wall_time: float = parameter(0.0, "A budget of seconds by the clock; 0 for none.", low=0)

    @staticmethod
    def read_space(path: Path | str) -> "Space":
        """A parameter file of ParamILS or SMAC."""
        from moaco_core.tuning import read_pcs

        return read_pcs(path)

    @classmethod
    def read_scenario(cls, path: Path | str) -> "Scenario":
        """The tuning of an outside program, as a scenario of ParamILS or SMAC describes it."""
        from moaco_paramils.scenario import read_scenario

        return read_scenario(Path(path), iterates="iterations" in attrs.fields_dict(cls))


@attrs.frozen
class SearchOptions(Common):
    variant: str = parameter(
        "focused",
        "FocusedILS, BasicILS, or the modified ParamILS of Lin, Zhang & Contreras (2015).",
        choices=["focused", "basic", "modified"],
    )
    runs: int = parameter(
        0, "The runs of a configuration: with basic all, else the most; 0 to derive it.", low=0, high=10**6
    )
    grid: int = parameter(7, GRID, low=2, high=10**4)
    random_starts: int = parameter(10, "Random rivals of the start.", low=0)
    strength: int = parameter(3, "Random moves in a perturbation.", low=1, high=1000)
    restart: float = parameter(0.01, "The chance of a restart, except with modified.", low=0, high=1)
    iterations: int = parameter(0, "Perturbations; 0 for as many as the budget allows.", low=0)
    capping: bool = parameter(True, "Stop evaluating a configuration that can no longer win.")
    multiplier: float = parameter(2.0, "Capping allows this many times the best cost; 0 for any.", low=0)
    factor: float = parameter(2.0, "With modified, elites cost at most this many times the best.", low=1)
    guided: bool = parameter(False, "Let a model of all runs choose the start and order the moves.")
