"""An update rule. Another `kind` fills another slot; `moaco list components` shows them."""

from typing import ClassVar

import attrs
import numpy as np

import moaco_core as moaco

MOACO_INTERFACE = 1


@attrs.frozen
class ExampleUpdate:
    """The chosen solutions deposit by their rank."""

    name: ClassVar[str] = "example"
    kind: ClassVar[str] = "update"
    rho: float = moaco.parameter(0.1, "The part of each trail that evaporates.", low=0.001, high=1)

    def reset(self, trail: moaco.Trail) -> None:
        trail.tau[:] = 1 / self.rho

    def update(self, trail: moaco.Trail, chosen: moaco.Batch) -> None:
        ranks = np.argsort(np.argsort(-trail.quality(chosen), kind="stable"))
        trail.lay(chosen, 1 / (1 + ranks), keep=1 - self.rho, low=0.01)


@moaco.hookimpl
def moaco_components() -> list[type]:
    return [ExampleUpdate]
