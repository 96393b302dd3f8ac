"""The classic update rules."""

from typing import ClassVar

import attrs

from moaco_core.base.parameters import parameter
from moaco_core.colony.trail import HUGE, Trail
from moaco_core.model.batch import Batch

RHO = "The part of each trail that evaporates in an update."
RHO_RANGE = (0.01, 0.99)


@attrs.frozen
class AntSystem:
    """Ant System: all trails evaporate, and each chosen solution deposits (Dorigo et al. 1996)."""

    name: ClassVar[str] = "ant-system"
    kind: ClassVar[str] = "update"
    rho: float = parameter(0.1, RHO, low=0, high=1, tune=RHO_RANGE)
    deposit: float = parameter(0.0, "A constant deposit; 0 for 1 / f.", low=0, high=1e20, tune=False)
    initial: float = parameter(
        0.0, "The first trail; 0 for ten deposits of the greedy solution.", low=0, high=1e20, tune=False
    )

    def reset(self, trail: Trail) -> None:
        trail.tau[:] = self.initial or 10 * (self.deposit or trail.unit)

    def update(self, trail: Trail, chosen: Batch) -> None:
        trail.lay(chosen, self.deposit or trail.unit * trail.quality(chosen), 1 - self.rho)


@attrs.frozen
class MaxMin:
    """MAX-MIN Ant System: trails start at an upper limit and stay above a lower (Stützle & Hoos 2000)."""

    name: ClassVar[str] = "mmas"
    kind: ClassVar[str] = "update"
    rho: float = parameter(0.02, RHO, low=1e-6, high=1, tune=RHO_RANGE)
    p_best: float = parameter(
        0.05,
        "The chance that a converged ant repeats the best solution; 0 for a lower limit of upper / 2n.",
        low=0, high=0.999, tune=False,
    )  # fmt: skip
    deposit: str = parameter(
        "auto",
        "1, or 1 / f; auto takes 1 / f only where the same solutions update several matrices.",
        choices=["auto", "constant", "quality"], tune=False,
    )  # fmt: skip
    cap: bool = parameter(True, "Hold trails under the upper limit.", tune=False)

    def reset(self, trail: Trail) -> None:
        by_quality = trail.alike if self.deposit == "auto" else self.deposit == "quality"
        upper = 1 / self.rho
        if by_quality:
            total = trail.reference.sum()
            shared_limit = trail.alike and (trail.reference > 0).all()
            upper = float(len(trail.reference) / total) if shared_limit else upper * trail.unit
        steps, ratio = trail.graph.steps, 1 / (2 * trail.graph.steps)
        if self.p_best:
            right = self.p_best ** (1 / steps)
            ratio = min((1 - right) / (max(trail.graph.options - 1, 1) * right), 0.5)
        upper = min(max(upper, 1e-20), 1e20)
        trail.memory.update(by_quality=by_quality, upper=upper, lower=upper * ratio)
        trail.tau[:] = upper

    def update(self, trail: Trail, chosen: Batch) -> None:
        limits = trail.memory
        amounts = trail.unit * trail.quality(chosen) if limits["by_quality"] else 1.0
        trail.lay(chosen, amounts, 1 - self.rho, limits["lower"], limits["upper"] if self.cap else HUGE)


@attrs.frozen
class AntColonySystem:
    """Ant Colony System: each ant wears its trails, and only the best renew (Dorigo & Gambardella 1997)."""

    name: ClassVar[str] = "acs"
    kind: ClassVar[str] = "update"
    rho: float = parameter(0.1, RHO, low=0, high=1, tune=RHO_RANGE)
    xi: float = parameter(0.1, "How far an ant wears its trails back to the start.", low=0, high=1)

    def reset(self, trail: Trail) -> None:
        trail.tau[:] = trail.memory["start"] = trail.unit / trail.graph.steps

    def wear(self, trail: Trail, ant: Batch) -> None:
        trail.blend(ant, trail.memory["start"], self.xi)

    def update(self, trail: Trail, chosen: Batch) -> None:
        trail.blend(chosen, trail.unit * trail.quality(chosen), self.rho)
