"""The local searches for weighted sums."""

from typing import ClassVar, cast

import attrs
import numpy as np

from moaco_core import Array, Improver, Problem, Run, parameter
from moaco_ubqp.choice import TIE_BITS
from moaco_ubqp.landscape import Landscapes
from moaco_ubqp.problem import UBQP
from moaco_ubqp.walk import walk

SCAN_RATIO = 150
"""A scan passes this many variables in the time that a tournament takes to rank one."""


def _refuses(problem: Problem) -> str | None:
    return None if isinstance(problem, UBQP) else "it needs a binary quadratic problem"


def _walker(run: Run, patience: int, low: float, high: float) -> Improver:
    problem = run.problem
    assert isinstance(problem, UBQP)
    landscapes = run.shared(Landscapes, lambda: Landscapes(problem.form, problem.signs))
    variables, size = problem.encoding, len(problem.encoding.searched)
    sparse = SCAN_RATIO * (len(problem.form.partners) / size + 1) < size
    ranked = sparse and not (landscapes.exact and landscapes.reach[0] >= 2 ** (62 - TIE_BITS))

    def improve(solutions: Array, weights: Array, streams: Array) -> Array:
        parts = variables.free_part(solutions)
        changes = np.flatnonzero((weights[1:] != weights[:-1]).any(axis=1)) + 1
        for start, end in zip([0, *changes], [*changes, len(solutions)], strict=True):
            land = landscapes.of(weights[start])
            walk(land, parts[start:end], patience, low, high, ranked, streams[start:end], run.halt)
        return variables.whole(parts)

    return improve


@attrs.frozen
class OneFlip:
    """Flip the variable that gains most until none gains (Blum & Dorigo 2004, section V-B)."""

    name: ClassVar[str] = "one-flip"
    refuses = staticmethod(_refuses)

    def start(self, run: Run) -> Improver:
        return _walker(run, 0, 1.0, 1.0)


@attrs.frozen
class OneFlipTabu:
    """Tabu search over single flips, with a range of tenures drawn afresh for each solution."""

    name: ClassVar[str] = "one-flip-tabu"
    refuses = staticmethod(_refuses)
    patience: int = parameter(
        "2 * n", "Flips without a new best at which it stops.", low=1, high=10**8, tune=(20, 50_000), log=True
    )
    tenure: float = parameter(
        0.05, "The typical longest tenure, as a part of n.", low=0, high=0.5, tune=(0.005, 0.3), log=True
    )
    spread: float = parameter(3.0, "The factor by which that may stray either way.", low=1, high=10)

    def start(self, run: Run) -> Improver:
        typical = max(self.tenure * len(cast(UBQP, run.problem).encoding.searched), 5)
        return _walker(run, self.patience, typical / self.spread, typical * self.spread)
