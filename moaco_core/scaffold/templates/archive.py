"""A bounded archive."""

from typing import ClassVar

import attrs
import numpy as np

import moaco_core as moaco

MOACO_INTERFACE = 1


@attrs.frozen
class ExampleArchive:
    """Points at even steps in the order of the first objective."""

    name: ClassVar[str] = "example"
    size: int = moaco.parameter(100, "The most points kept.", low=1, tune=False)

    def keep(self, costs: moaco.Array) -> moaco.Array:
        steps = np.linspace(0, len(costs) - 1, min(self.size, len(costs)))
        return np.argsort(costs[:, 0], kind="stable")[steps.round().astype(int)]


@moaco.hookimpl
def moaco_archives() -> list[type]:
    return [ExampleArchive]
