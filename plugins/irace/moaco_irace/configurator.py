"""The configurator."""

from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import attrs

from moaco_irace.options import Options

if TYPE_CHECKING:
    from moaco_core.tuning import Configuration, Scenario, Space, Tuner


@attrs.frozen
class Irace(Options):
    """Iterated racing (López-Ibáñez et al. 2016): sample, race, and sample near the survivors."""

    name: ClassVar[str] = "irace"

    def tune(self, tuner: "Tuner") -> "list[Configuration]":
        from moaco_irace.iterations import IteratedRace

        return IteratedRace(self, tuner).run()

    @staticmethod
    def read_space(path: Path | str) -> "Space":
        """A parameter file as a space of algorithms: its names are their keys."""
        from moaco_core.tuning import Space
        from moaco_irace.parameter_file import read_parameters

        space = read_parameters(path)
        return Space([attrs.evolve(variable, switch="") for variable in space.variables], space.forbidden)

    @staticmethod
    def read_scenario(path: Path | str) -> "Scenario":
        """The tuning of an outside program, as a scenario.txt describes it."""
        from moaco_irace.scenario import read_scenario

        return read_scenario(Path(path))
