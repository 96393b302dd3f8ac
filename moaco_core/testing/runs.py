"""What every run promises."""

import pickle
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from moaco_core.engine.budget import Budget
from moaco_core.engine.defaults import AlgorithmLike, choose_algorithm
from moaco_core.engine.parcels import dumps
from moaco_core.engine.registry import Registry
from moaco_core.model.problem import Problem, values_of, violations_of
from moaco_core.model.result import Result
from moaco_core.solving.api import solve
from moaco_core.solving.session import Session
from moaco_core.testing.fixtures import require

ITERATIONS, EVALUATIONS = 6, 40
SECONDS, SLACK = 0.05, 2.0


def verify_result(result: Result) -> None:
    """The solutions are valid, feasible and nondominated, and have the values stated."""
    problem, points = result.problem, result.points
    if not len(points):
        require(result.violation > 0, "an empty front must state its least violation")
        return
    solutions = problem.encoding.checked(result.solutions)
    require(np.allclose(values_of(problem, solutions), points), "the points must be the solutions' values")
    require(not violations_of(problem, solutions).any(), "the solutions must be feasible")
    costs = (points * problem.signs)[:: len(points) // 1000 + 1]
    require((costs[:, None] <= costs).all(axis=2).sum() == len(costs), "no point may cover another")


def verify_algorithm(
    algorithm: AlgorithmLike,
    problem: Problem,
    settings: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
) -> None:
    """Its fronts are valid and within budget, and depend on the seed alone."""
    registry = registry or Registry()
    chosen = choose_algorithm(problem, algorithm, settings, registry)
    given: dict[str, Any] = {"seed": 1, "registry": registry}
    first = solve(problem, chosen, iterations=ITERATIONS, **given)
    verify_result(first)
    require(first.iterations <= ITERATIONS, "a run must keep to its iterations")

    def require_same(result: Result, when: str) -> None:
        same = np.array_equal(result.solutions, first.solutions) and result.evaluations == first.evaluations
        require(same, f"{chosen.name}: the same seed must give the same result {when}")

    require_same(solve(problem, chosen, iterations=ITERATIONS, **given), "again")
    require_same(solve(problem, chosen, iterations=ITERATIONS, threads=2, **given), "on two threads")
    copies = pickle.loads(dumps((problem, chosen)))
    require_same(solve(*copies, iterations=ITERATIONS, **given), "after pickling")
    with tempfile.TemporaryDirectory() as folder:
        for steps in (1, 3, 5):
            broken = _Broken(problem, chosen, registry, Budget(iterations=ITERATIONS), 1, 1, Path(folder))
            broken.steps = steps
            broken.solve(resume=True)
        require_same(solve(problem, chosen, out=folder, resume=True, **given), "when it is resumed")

    counted = solve(problem, chosen, evaluations=EVALUATIONS, **given)
    verify_result(counted)
    require(counted.evaluations <= EVALUATIONS, f"{chosen.name} must keep to its evaluations")
    timed = solve(problem, chosen, time=SECONDS, **given)
    verify_result(timed)
    require(timed.seconds < SECONDS + SLACK, f"{chosen.name} must yield often, and heed `run.halt`")


class _Broken(Session):
    """Stops as for a signal, after so many steps."""

    steps: int

    def _after_step(self) -> None:
        if self.run.iterations >= self.steps:
            self.run.watch.signal, self.run.halt[0] = "terminated", 1
