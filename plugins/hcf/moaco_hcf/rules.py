"""Ant System and Ant Colony System in the hyper-cube framework (Blum & Dorigo 2004, section III)."""

from typing import ClassVar

import attrs

from moaco_core import Array, Batch, Trail, parameter

CENTRE = 0.5
RHO = "How far an update moves the trails towards its solutions."
RHO_RANGE = (0.01, 0.5)


def shares(trail: Trail, batch: Batch) -> Array:
    """Each solution's part of the total quality (equation 11)."""
    quality = trail.quality(batch)
    return quality / quality.sum()


@attrs.frozen
class HypercubeAntSystem:
    """Hyper-cube Ant System: trails move towards the chosen solutions' mean, weighted by quality."""

    name: ClassVar[str] = "hcf-as"
    kind: ClassVar[str] = "update"
    rho: float = parameter(0.1, RHO, low=0, high=1, tune=RHO_RANGE, log=True)

    def reset(self, trail: Trail) -> None:
        trail.tau[:] = CENTRE

    def update(self, trail: Trail, chosen: Batch) -> None:
        if len(chosen):
            trail.lay(chosen, self.rho * shares(trail, chosen), 1 - self.rho, high=1)


@attrs.frozen
class HypercubeColonySystem:
    """Hyper-cube Ant Colony System: trails move towards the best, and each ant wears its own down."""

    name: ClassVar[str] = "hcf-acs"
    kind: ClassVar[str] = "update"
    rho: float = parameter(0.1, RHO, low=0, high=1, tune=RHO_RANGE, log=True)
    xi: float = parameter(0.1, "How far an ant wears its trails towards the floor.", low=0, high=1)
    floor: float = parameter(0.01, "The least trail.", low=1e-9, high=CENTRE, tune=(1e-4, 0.2), log=True)

    def reset(self, trail: Trail) -> None:
        trail.tau[:] = CENTRE

    def wear(self, trail: Trail, ant: Batch) -> None:
        trail.blend(ant, self.floor, self.xi)

    def update(self, trail: Trail, chosen: Batch) -> None:
        if len(chosen):
            trail.lay(chosen, self.rho * shares(trail, chosen), 1 - self.rho, self.floor, 1)
