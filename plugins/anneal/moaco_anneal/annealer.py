"""One chain of annealing, as Python conducts it: where it stands, how hot it is, and what it has found."""

import attrs
import numpy as np

from moaco_anneal import metropolis
from moaco_anneal.metropolis import (
    BEST,
    COOLING,
    CUMULATIVE,
    CURRENT,
    INTERVAL,
    LEAST_PENALTY,
    PENALTY,
    RECORDED,
    RECORDING,
    TEMPERATURE,
    TRIED,
    Chain,
    Finds,
)
from moaco_anneal.operators import GIVEN, KIND, Operators, operators_of
from moaco_core import WORST, Array, Batch, Problem, Run, State, parameter
from moaco_core.kernels import Evaluator, new_front

STEPS = 512
FINDS = 256
WALK = 64
"""Random moves that show the scale of each objective."""


@attrs.frozen
class Temperatures:
    hot: float = parameter(
        0.12,
        "The first temperature, in lower quartiles of the steps at a local optimum.",
        low=1e-6,
        tune=(0.03, 1),
        log=True,
    )
    cold: float = parameter(0.01, "The last temperature, likewise.", low=1e-6, tune=(0.002, 0.05), log=True)

    @staticmethod
    def refuses(problem: Problem) -> str | None:
        return None if problem.encoding.has_moves else "its encoding has no standard moves"


def new_chain(run: Run) -> State:
    """The arrays of a `Chain`, by name."""
    count, objectives = len(_operators(run).table), run.objectives
    record = np.zeros((count, 3))
    record[:, CUMULATIVE] = np.arange(1, count + 1) / count
    return Chain(
        solutions=np.zeros((3, run.problem.encoding.size), np.int32),
        values=np.zeros((3, objectives + 1)),
        weight=np.ones(objectives),
        controls=np.ones(4),
        counters=np.zeros(5, np.int64),
        record=record,
        steps=np.zeros((STEPS, objectives + 1)),
        stream=np.zeros(1, np.uint64),
    )._asdict()


def _operators(run: Run) -> Operators:
    return run.shared(Operators, lambda: operators_of(run.problem.encoding))


class Annealer:
    """It works on a copy of `arrays`, for a step that is cut short must leave them as they were."""

    def __init__(self, run: Run, arrays: State, stream: int, collects: bool) -> None:
        self.run, self.operators, self.collects = run, _operators(run), collects
        self.chain = Chain(*(arrays[name].copy() for name in Chain._fields))
        self.chain.stream[0] = stream
        self.rng = np.random.default_rng(stream)
        self.found: list[Batch] = []
        """What it passed that the archive lacks, if it `collects`."""

    def stand_at(self, start: Batch) -> None:
        self._set(start.solutions[0], slice(None))
        violation = 0 if start.violations is None else start.violations[0]
        self.chain.values[:] = np.append(np.where(start.costs[0] == WORST, np.inf, start.costs[0]), violation)

    def best(self) -> Batch:
        solutions, values = self.chain.solutions[[BEST]], self.chain.values[[BEST]]
        if self.run.problem.encoding.ragged:
            solutions = solutions[:, : max((solutions >= 0).sum(), 1)].copy()
        costs = np.where(np.isinf(values[:, :-1]), WORST, values[:, :-1])
        return Batch(solutions, costs, values[:, -1].copy() if values[0, -1] else None)

    def typical_steps(self) -> Array:
        """Of each objective, and of the violation."""
        return np.array([_quantile(column, 0.5) for column in self._steps().T])

    def sample(self, temperature: float, weight: Array) -> None:
        """Begin to record steps: on a random walk at an infinite temperature, or in a descent at zero."""
        self._begin(weight, 0)
        self.chain.controls[TEMPERATURE] = temperature
        self.chain.counters[RECORDING], self.chain.counters[RECORDED] = 1, 0

    def heat(self, level: float, weight: Array, moves: int) -> float:
        """Begin a round of about so many moves. Returns the unit of temperature, which `level` is in."""
        self._begin(weight, moves)
        unit = _quantile(self._steps()[:, :-1] @ weight, 0.25)
        self.chain.controls[TEMPERATURE], self.chain.counters[RECORDING] = level * unit, 0
        return unit

    def advance(self, count: int, last: float | None = None, within: int = 1) -> int:
        """Make `count` moves, cooling so as to reach the temperature `last` in `within` moves."""
        controls, run, done = self.chain.controls, self.run, 0
        controls[COOLING] = 1 if last is None else (last / controls[TEMPERATURE]) ** (1 / within)
        while done < count and not run.halt[0]:
            width = self.chain.solutions.shape[1]
            store = np.empty((FINDS * self.collects, width), np.int32)
            finds = Finds(run.archive.front, new_front(FINDS, run.objectives), store)
            try:
                with run.caller.evaluator(width) as evaluator:
                    done += self._moves(finds, evaluator, count - done)
            finally:  # What came before an error is kept too.
                if size := finds.front.size.item():
                    costs = finds.front.costs.reshape(FINDS, -1)[:size]
                    self.found.append(Batch(store[finds.front.slots[:size]], costs))
        return done

    def _moves(self, finds: Finds, evaluator: Evaluator, count: int) -> int:
        if self.operators.table[0, KIND] != GIVEN:
            return metropolis.anneal(self.operators, self.chain, finds, evaluator, count, self.run.halt)
        encoding, current = self.run.problem.encoding, self.chain.solutions[[CURRENT]]
        if not encoding.move_count:
            return count
        moved, valid = encoding.move(current, self.rng.integers(encoding.move_count, size=1))
        if not valid[0] or moved.shape[1] > current.shape[1]:
            self._set(self.chain.solutions[CURRENT], TRIED, moved.shape[1])
            self.chain.controls[TEMPERATURE] *= self.chain.controls[COOLING]
            return 1
        self._set(moved[0], TRIED)
        return metropolis.anneal(self.operators, self.chain, finds, evaluator, 1, self.run.halt)

    def _set(self, solution: Array, rows: int | slice, width: int = 0) -> None:
        """Ragged solutions end in -1, and the chain widens to hold the longest."""
        if (growth := max(len(solution), width) - self.chain.solutions.shape[1]) > 0:
            wider = np.pad(self.chain.solutions, ((0, 0), (0, growth)), constant_values=-1)
            self.chain = self.chain._replace(solutions=wider)
        self.chain.solutions[rows, : len(solution)] = solution
        self.chain.solutions[rows, len(solution) :] = -1

    def _begin(self, weight: Array, moves: int) -> None:
        chain, steps = self.chain, self._steps()
        chain.weight[:] = weight
        penalty = _quantile(steps[:, :-1] @ weight, 0.5) / _quantile(steps[:, -1], 0.5)
        chain.controls[PENALTY], chain.controls[LEAST_PENALTY] = penalty, 1e-3 * penalty
        chain.counters[INTERVAL] = 2 ** max(int(moves // 1000).bit_length(), 3)

    def _steps(self) -> Array:
        steps = self.chain.steps[: self.chain.counters[RECORDED]]
        # Neither an infinite cost nor the rounding of a sum is a step.
        noise = 1e-10 * np.abs(np.nan_to_num(self.chain.values[CURRENT], posinf=0))
        return np.where(np.isfinite(steps) & (np.abs(steps) > noise), steps, 0)


def _quantile(steps: Array, level: float) -> float:
    sizes = np.sort(np.abs(steps[steps != 0]))
    return float(sizes[int(level * len(sizes))]) if len(sizes) else 1.0
