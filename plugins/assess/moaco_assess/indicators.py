"""Quality indicators of the runs on one instance, on bounds that they all share."""

import functools
import math

import attrs
import moocore
import numpy as np

from moaco_assess.study import Case
from moaco_assess.yardstick import Yardstick
from moaco_core import Array, InputError, scaled
from moaco_core.experiments import hypervolume, is_estimated

CORNER = 1.1
"""The hypervolume's reference point, where 0 is the best value seen and 1 the worst."""


@attrs.define(slots=False, eq=False)
class Scores:
    """Indicators by run. An empty front scores worst in each, where moocore would have it best."""

    case: Case
    yardstick: Yardstick

    def __attrs_post_init__(self) -> None:
        case, nothing = self.case, np.empty((0, self.case.dimension))
        self.notes: list[str] = []
        self.costs = [_nondominated(sample.points * case.signs) for sample in case.samples]
        self.against, given = self.yardstick.fronts.get(case.name, ("the union of all runs", nothing))
        everything = np.vstack([*self.costs, given * case.signs])
        self.reference = _nondominated(given * case.signs if len(given) else everything)
        self.low = everything.min(axis=0) if len(everything) else np.zeros(case.dimension)
        self.high = everything.max(axis=0) if len(everything) else self.low
        self.positive = bool((everything * case.signs > 0).all())
        largest = max(map(len, [self.reference, *self.costs]))
        self.estimated = is_estimated(largest, case.dimension)
        self.values = {name: self._column(name) for name in self.yardstick.offered}
        self._check()

    def scaled(self, costs: Array) -> Array:
        return scaled(costs, np.array([self.low, self.high]))

    def losses(self, indicator: str, algorithm: str | None = None) -> Array:
        """An indicator's values, signed so that less is better."""
        values = self.values[indicator] * (-1 if self.rises(indicator) else 1)
        return values if algorithm is None else values[self.case.rows(algorithm)]

    def rises(self, indicator: str) -> bool:
        return indicator == "hypervolume" or (indicator == "value" and self.case.subject.maximise[0])

    def measure(self, indicator: str, costs: Array) -> float:
        if indicator == "hypervolume":
            if (point := self.yardstick.reference_point) is not None:
                return self._volume(costs, point * self.case.signs)
            return self._volume(self.scaled(costs), CORNER) / self._whole if len(costs) else 0.0
        if indicator == "value":
            return float(costs.min(initial=np.inf) * self.case.signs[0])
        if indicator == "igd_plus":
            return (
                moocore.igd_plus(self.scaled(costs), self.scaled(self.reference)) if len(costs) else math.inf
            )
        return self.epsilon(costs, self.reference, multiplicative=indicator == "epsilon_mult")

    def epsilon(self, costs: Array, other: Array, multiplicative: bool = False) -> float:
        """How much `costs` must improve to cover `other`: on the shared scale, or as a factor."""
        if multiplicative and not self.positive:
            return math.nan
        if not len(costs) or not len(other):
            return -math.inf if len(costs) else math.inf
        if not multiplicative:
            return moocore.epsilon_additive(*map(_widened, (self.scaled(costs), self.scaled(other))))
        ours, theirs = (_widened(front * self.case.signs) for front in (costs, other))
        return moocore.epsilon_mult(
            ours, theirs, maximise=np.resize(self.case.subject.maximise, ours.shape[1])
        )

    @functools.cached_property
    def better(self) -> Array:
        """[a, b]: whether run a's front covers run b's, and is not the same (Zitzler et al. 2003)."""
        fronts, width = self.costs, self.case.dimension
        # A front that covers another does so in every direction, which rules out most pairs cheaply.
        weights = np.vstack([np.eye(width), np.random.default_rng(0).dirichlet(np.ones(width), 64)])
        reach = np.array([(self.scaled(front) @ weights.T).min(axis=0, initial=np.inf) for front in fronts])
        covers = np.array([(row <= reach + 1e-9).all(axis=1) for row in reach])
        for a, b in np.argwhere(covers).tolist():
            if a != b and len(fronts[b]):
                covers[a, b] = _covers(fronts[a], fronts[b])
        return covers & ~covers.T

    @functools.cached_property
    def _whole(self) -> float:
        return self._volume(self.scaled(self.reference), CORNER)

    def _volume(self, costs: Array, corner: Array | float) -> float:
        return hypervolume(costs, corner, self.estimated)

    def _column(self, indicator: str) -> Array:
        if indicator == "dominance_rank":
            return 1.0 + self.better.sum(axis=0)
        return np.array([self.measure(indicator, costs) for costs in self.costs])

    def _check(self) -> None:
        name = self.case.name
        if not self.positive:
            message = f"Multiplicative epsilon needs positive values, and {name} has others"
            if self.yardstick.indicator == "epsilon_mult":
                raise InputError(f"{message}; rank by epsilon_add")
            self.notes.append(f"{message}; it is left blank.")
        if (
            self.yardstick.reference_point is not None
            and not self.values.get("hypervolume", np.ones(1)).any()
        ):
            self.notes.append(f"No point on {name} beats the reference point, so every hypervolume is 0.")
        if self.estimated:
            self.notes.append(f"Hypervolumes on {name} are estimates, for exact ones would take too long.")
        if empty := sum(not len(costs) for costs in self.costs):
            self.notes.append(
                f"On {name}, {empty} of {len(self.costs)} runs found nothing feasible; they score worst."
            )


def _nondominated(costs: Array) -> Array:
    """Sorted, so that equal fronts give equal sums."""
    if len(costs) > 1:
        costs = costs[moocore.is_nondominated(_widened(costs))]
    return costs[np.lexsort(costs.T[::-1])]


def _covers(ours: Array, theirs: Array) -> bool:
    if ours.shape[1] != 2:
        return bool(moocore.epsilon_additive(_widened(ours), _widened(theirs)) <= 0)
    last = np.searchsorted(ours[:, 0], theirs[:, 0], "right") - 1  # Sorted fronts need no scan.
    return bool((last >= 0).all() and (ours[last, 1] <= theirs[:, 1]).all())


def _widened(points: Array) -> Array:
    """One objective as two equal ones, for moocore takes no fewer."""
    return np.repeat(points, 2, axis=1) if points.shape[1] == 1 else points
