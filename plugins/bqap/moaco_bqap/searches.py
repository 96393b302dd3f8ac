"""The local searches for weighted sums."""

from typing import ClassVar, cast

import attrs
import numpy as np

from moaco_bqap.deltas import deltas_along, terms_of
from moaco_bqap.problem import QAP
from moaco_bqap.walk import visit, walk
from moaco_bqap.weighting import WeightedFlows
from moaco_core import Array, Improver, Problem, Run, parameter
from moaco_core.kernels import nondominated

MAX_STEPS = 10**9
MAX_PATH = 2**20
NO_PATH = np.empty(0, np.int32)


def _refuses(problem: Problem) -> str | None:
    return None if isinstance(problem, QAP) else "it needs a quadratic assignment problem"


def _weighted_flows(run: Run) -> WeightedFlows:
    problem = run.problem
    assert isinstance(problem, QAP)
    return run.shared(WeightedFlows, lambda: WeightedFlows(problem.flows, problem.distance))


@attrs.frozen
class TwoExchange:
    """Make the best exchange of two facilities until none improves (the thesis's W-LS)."""

    name: ClassVar[str] = "two-exchange"
    refuses = staticmethod(_refuses)

    def start(self, run: Run) -> Improver:
        flows, encoding = _weighted_flows(run), cast(QAP, run.problem).encoding
        barred = encoding.barred()

        def improve(solutions: Array, weights: Array, streams: Array) -> Array:
            for row, solution in enumerate(encoding.tidy(solutions)):
                terms = flows.terms(weights[row])
                walk(terms, solution, 0, 0, 0, MAX_STEPS, barred, NO_PATH, streams[row : row + 1], run.halt)
            return solutions

        return improve


@attrs.frozen
class RobustTabu:
    """Robust tabu search (Taillard 1991) over exchanges of two facilities."""

    name: ClassVar[str] = "robust-tabu"
    refuses = staticmethod(_refuses)
    steps: int = parameter(
        "10 * n", "Moves after the first local optimum.", low=1, high=MAX_STEPS, tune=(10, 20_000), log=True
    )
    tenure: float = parameter(
        0.5, "The mean time for which a return is tabu, as a multiple of n.", low=0, high=100, tune=(0.1, 2)
    )
    spread: float = parameter(0.9, "How far a tenure may stray, as a part of the mean.", low=0, high=1)
    aspiration: float = parameter(
        5.0, "Force placements not tried for this many times n^2 moves.", low=0.1, high=1e6, tune=(1, 10)
    )
    harvest: bool = parameter(True, "Also return the nondominated solutions met on the way.", when="m > 1")

    def start(self, run: Run) -> Improver:
        problem, flows = run.problem, _weighted_flows(run)
        assert isinstance(problem, QAP)
        # Only the facilities that can move count towards a tenure.
        size, harvest = (
            problem.encoding.count - len(problem.encoding.fixed),
            self.harvest and run.objectives > 1,
        )
        shortest, longest = (round(size * self.tenure * (1 + side * self.spread)) for side in (-1, 1))
        rules = (self.steps, shortest, longest, int(self.aspiration * size**2), problem.encoding.barred())
        objectives = [terms_of(flow, problem.distance) for flow in problem.flows] if harvest else []

        def search(solution: Array, weight: Array, stream: Array) -> Array:
            start = solution.copy()
            path = np.empty(min(self.steps + 2 * size, MAX_PATH), np.int32) if harvest else NO_PATH
            path = path[: walk(flows.terms(weight), solution, *rules, path, stream, run.halt)]
            if not len(path):
                return solution[None]
            changes = np.column_stack([deltas_along(terms, start, path) for terms in objectives])
            met = np.sort(nondominated(changes.cumsum(axis=0).astype(np.float64)))
            others = visit(start, path, met)
            return np.vstack([solution, others[(others != solution).any(axis=1)]])

        def improve(solutions: Array, weights: Array, streams: Array) -> Array | tuple[Array, Array]:
            rows, solutions = np.arange(len(solutions)), problem.encoding.tidy(solutions)
            found = [search(solutions[row], weights[row], streams[row : row + 1]) for row in rows]
            return (np.concatenate(found), rows.repeat([*map(len, found)])) if harvest else solutions

        return improve
