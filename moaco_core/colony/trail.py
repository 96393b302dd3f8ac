"""One pheromone matrix, as an update rule sees it."""

from collections.abc import Callable

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.kernels.jit import kernel
from moaco_core.model.batch import Batch
from moaco_core.model.encodings.base import Graph
from moaco_core.model.protocols import State

TINY, HUGE = 1e-30, 1e30


@attrs.frozen(eq=False)
class Trail:
    tau: Array
    """float32 [component]. Change it in place."""
    graph: Graph
    objective: int | None
    """The objective that it stands for, or None if it is its colony's only matrix."""
    alike: bool
    """Whether the colony's other matrices get the same solutions, so only amounts differ."""
    memory: State
    """The rule's own; it is saved in checkpoints and emptied at a restart."""
    _reference: Callable[[], Array]

    @property
    def reference(self) -> Array:
        """Each objective's cost in the greedy solution for it."""
        return self._reference()

    @property
    def unit(self) -> float:
        """What a solution as good as the greedy one deposits under 1 / f."""
        cost = self.reference.mean() if self.objective is None else self.reference[self.objective]
        return float(np.clip(1 / cost, 1e-20, 1e20)) if cost > 0 else 1.0

    def quality(self, batch: Batch) -> Array:
        """Each solution's merit: positive, 1 at the greedy cost, and free of the costs' scale.

        For positive costs it is greedy cost / cost, so `unit * quality` is the usual 1 / f.
        """
        costs, greedy = batch.costs, self.reference
        if self.objective is not None:
            costs, greedy = costs[:, [self.objective]], greedy[[self.objective]]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            gain = np.where(greedy != 0, (greedy - costs) / np.abs(greedy), np.sign(-costs))
            general = np.where(gain >= 0, 1 + gain, 1 / (1 - gain))
            merit = np.where(greedy > 0, np.where(costs > 0, greedy / costs, 1e6), general)
        return np.clip(merit, 1e-6, 1e6).mean(axis=1)

    def components(self, batch: Batch) -> Array:
        """Each solution's components [solution, any]; -1 marks a gap."""
        return self.graph.components(batch.solutions)

    def lay(
        self,
        batch: Batch,
        amounts: Array | float,
        keep: float = 1.0,
        low: float = TINY,
        high: float = HUGE,
    ) -> None:
        """tau = keep * tau, plus each solution's amount on its components, within the limits."""
        if isinstance(amounts, float | int):
            each = np.empty(len(batch))
            each.fill(amounts)
        else:
            each = np.asarray(amounts, np.float64).reshape(len(batch))
        _lay(self.tau, self.components(batch), each, float(keep), float(low), float(high))

    def blend(self, batch: Batch, targets: Array | float, rate: float) -> None:
        """Move each solution's components, and no others, towards its target by `rate`."""
        each = np.full(len(batch), targets, np.float64)
        _blend(self.tau, self.components(batch), each, float(rate))


@kernel
def _lay(tau: Array, components: Array, amounts: Array, keep: float, low: float, high: float) -> None:
    kept, lowest, highest = np.float32(keep), np.float32(low), np.float32(high)
    for at in range(len(tau)):
        tau[at] *= kept
    for row in range(len(components)):
        for component in components[row]:
            if component >= 0:
                tau[component] += amounts[row]
    for at in range(len(tau)):
        tau[at] = min(max(tau[at], lowest), highest)


@kernel
def _blend(tau: Array, components: Array, targets: Array, rate: float) -> None:
    for row in range(len(components)):
        for component in components[row]:
            if component >= 0:
                tau[component] += rate * (targets[row] - tau[component])
