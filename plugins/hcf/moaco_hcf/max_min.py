"""MAX-MIN Ant System in the hyper-cube framework (Blum & Dorigo 2004, algorithm 2)."""

from typing import ClassVar

import attrs
import numpy as np

from moaco_core import Array, Batch, Trail, parameter, truncate
from moaco_hcf.rules import CENTRE, RHO, RHO_RANGE, shares


def convergence_factor(tau: Array, low: float, high: float) -> float:
    """0 when all trails lie midway between the limits, and 1 when each is at one of them."""
    return float(2 * np.abs(tau - (low + high) / 2).sum(dtype=np.float64) / (len(tau) * (high - low)))


def restart_best_influence(factor: float) -> float:
    """Table I. The iteration's best has the rest."""
    return sum(factor >= threshold for threshold in (0.4, 0.6, 0.8)) / 3


@attrs.frozen
class HypercubeMaxMin:
    """Hyper-cube MAX-MIN: follow the iteration's best, then the restart's, then the run's; restart."""

    name: ClassVar[str] = "hcf"
    kind: ClassVar[str] = "update"
    rho: float = parameter(0.05, RHO, low=0, high=1, tune=RHO_RANGE, log=True)
    margin: float = parameter(
        0.001, "How far trails stay from 0 and from 1.", low=1e-6, high=0.49, tune=(1e-4, 0.2), log=True
    )
    converged: float = parameter(
        0.999, "The convergence factor beyond which trails have converged.", low=0, high=1, tune=(0.8, 0.999)
    )

    def reset(self, trail: Trail) -> None:
        trail.tau[:] = CENTRE
        trail.memory.update(factor=0.0, restart_best=None, intensifying=False)
        trail.memory.setdefault("best_so_far", None)

    def update(self, trail: Trail, chosen: Batch) -> None:
        if not len(chosen):
            return
        memory, limits = trail.memory, (self.margin, 1 - self.margin)
        for name in ("restart_best", "best_so_far"):
            memory[name] = _best_of(memory[name], chosen, trail.objective)
        late = restart_best_influence(memory["factor"])
        mix = [(chosen, 1 - late), (memory["restart_best"], late)]
        mix = [(memory["best_so_far"], 1.0)] if memory["intensifying"] else [part for part in mix if part[1]]
        parts = [kappa * (shares(trail, batch) if len(batch) > 1 else np.ones(1)) for batch, kappa in mix]
        solutions = Batch.join([batch for batch, _ in mix])
        trail.lay(solutions, self.rho * np.concatenate(parts), 1 - self.rho, *limits)
        memory["factor"] = convergence_factor(trail.tau, *limits)
        if memory["factor"] > self.converged:
            if memory["intensifying"]:
                self.reset(trail)
            else:
                memory["intensifying"] = True


def _best_of(old: Batch | None, new: Batch, objective: int | None) -> Batch:
    """The best in the trail's objective; or, if it serves several, an even part of their front."""
    if old and len(old) == len(new) == 1 and new.violations is None and (old.costs <= new.costs).all():
        return old  # By far the most usual case.
    front = (new if old is None else Batch.join([old, new])).front()
    if objective is not None:
        return front.take(front.costs[:, objective].argmin(0, keepdims=True))
    size = max(len(new), len(old or ()))
    return front if len(front) <= size else front.take(truncate(front.costs, size))
