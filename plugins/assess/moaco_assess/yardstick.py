"""What a report measures against and ranks by, checked against the instances."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from moaco_assess.front_files import aligned, read_fronts
from moaco_assess.locating import find_instance
from moaco_assess.study import Case
from moaco_core import Array, InputError, Registry, excerpt, read_result, unknown
from moaco_core.experiments import MAX_OBJECTIVES

TITLES = {
    "value": "objective value",
    "hypervolume": "hypervolume",
    "epsilon_add": "additive epsilon",
    "epsilon_mult": "multiplicative epsilon",
    "igd_plus": "IGD+",
    "dominance_rank": "dominance rank",
}


def _point(given: Any) -> Array | None:
    if given is None:
        return None
    try:
        point = np.array(given.split(",") if isinstance(given, str) else given, float).ravel()
    except (ValueError, TypeError):
        point = np.array([np.nan])
    if not np.isfinite(point).all():
        raise InputError(f"the reference point is {excerpt(given)}; give a number for each objective")
    return point


@attrs.frozen(eq=False)
class Yardstick:
    indicator: str | None = None
    reference: Any = "union"
    reference_point: Array | None = attrs.field(default=None, converter=_point)
    alpha: float = 0.05
    plots: int = 4

    offered: tuple[str, ...] = ()
    """The indicators that suit the instances; `fitted` sets this and the next."""
    fronts: dict[str, tuple[str, Array]] = attrs.field(factory=dict)
    """By instance, a description and the points of any reference but the union."""

    def fitted(self, cases: list[Case], registry: Registry) -> "Yardstick":
        if not 1e-9 <= self.alpha <= 0.5:
            raise InputError(f"alpha is {self.alpha}; give a level from 1e-9 to 0.5, such as 0.05")
        if self.plots < 0:
            raise InputError(f"plots is {self.plots}; give a whole number from 0")
        single = {tuple(case.subject.maximise) for case in cases} in ({(False,)}, {(True,)})
        offered = tuple(n for n in TITLES if n not in (("hypervolume", "igd_plus") if single else ("value",)))
        indicator = (self.indicator or offered[0]).lower().replace("-", "_")
        if indicator not in offered:
            raise InputError(unknown("indicator for these instances", indicator, offered))
        for case in cases:
            if case.dimension > MAX_OBJECTIVES:
                raise InputError(
                    f"fronts of up to {MAX_OBJECTIVES} objectives can be scored; merge or drop some"
                )
            if self.reference_point is not None and len(self.reference_point) != case.dimension:
                raise InputError(f"the reference point needs {case.dimension} values for {case.name}")
        return attrs.evolve(self, indicator=indicator, offered=offered, fronts=self._fronts(cases, registry))

    def _fronts(self, cases: list[Case], registry: Registry) -> dict[str, tuple[str, Array]]:
        given, named = self.reference, {case.name: case for case in cases}
        if given is None or (isinstance(given, str) and given == "union"):
            return {}
        if isinstance(given, str) and given == "bound":
            return {case.name: ("the problem's bound", _bound(case, registry)) for case in cases}
        if not isinstance(given, Mapping):
            if len(cases) > 1:
                cure = f"give INSTANCE=FILE for each of {', '.join(named)}"
                raise InputError(f"a reference front belongs to one instance; {cure}")
            given = {cases[0].name: given}
        for name in given.keys() - named.keys():
            raise InputError(unknown("instance", name, named))
        return {name: ("the given front", _front(front, named[name])) for name, front in given.items()}


def _front(given: Any, case: Case) -> Array:
    path = Path(given) if isinstance(given, str | PathLike) else None
    if path is None:
        points = np.atleast_2d(np.asarray(given, float))
    elif path.is_dir():
        points = read_result(path)[0]
    else:
        fronts, names = read_fronts(path)
        points = aligned(np.vstack(fronts), names, case.subject.objectives)
    if not len(points) or points.shape[1:] != (case.dimension,) or not np.isfinite(points).all():
        raise InputError(f"the reference for {case.name} needs points of {case.dimension} numbers each", path)
    return points.astype(float)


def _bound(case: Case, registry: Registry) -> Array:
    problem, subject = case.problem, case.subject
    if problem is None and subject.words:
        problem = find_instance(case, registry)
    if problem is None or not hasattr(problem, "bound_set"):
        raise InputError(f"{case.name} offers no bound; use the union, or a file as --reference")
    return _front(problem.bound_set(), case)
