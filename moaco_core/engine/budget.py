"""When a run ends."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from moaco_core.base.errors import InputError, excerpt, log
from moaco_core.base.parameters import parameter

DEFAULT_SECONDS = 5.0
TARGET_SECONDS = 60.0


def _target(given: float | str | Sequence[float] | None) -> tuple[float, ...] | None:
    if given is None:
        return None
    try:
        values = tuple(map(float, given.split(",") if isinstance(given, str) else np.ravel(given)))
    except (ValueError, TypeError):
        values = (math.nan,)
    if not all(map(math.isfinite, values)):
        raise InputError(f"target is {excerpt(given)}; give a number for each objective, as in 5,8")
    return values


@attrs.frozen
class Budget:
    """The run ends at whichever of these comes first."""

    time: float | None = parameter(None, "Seconds of search.", low=1e-6)
    iterations: int | None = parameter(None, "Steps, over all phases.", low=1)
    evaluations: int | None = parameter(None, "Solutions built.", low=1)
    target: tuple[float, ...] | None = attrs.field(default=None, converter=_target)
    given: bool = True
    """False if the user set no limit, so that an algorithm's own rule for stopping applies."""
    calls: int | None = parameter(None, "Solutions that the problem's function is given.", low=1)

    @property
    def limited(self) -> bool:
        return any(limit is not None for limit in (self.time, self.iterations, self.evaluations, self.calls))

    def or_default(self) -> "Budget":
        if self.limited:
            return self
        seconds = DEFAULT_SECONDS if self.target is None else TARGET_SECONDS
        log.warning("no time, iteration or evaluation budget given: using at most %g s", seconds)
        return attrs.evolve(self, time=seconds, given=self.target is not None)
