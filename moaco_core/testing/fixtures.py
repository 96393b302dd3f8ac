"""What tests of a plugin start from."""

import contextlib
from collections.abc import Iterator

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.engine.algorithm import Algorithm
from moaco_core.engine.budget import Budget
from moaco_core.engine.design import resolve
from moaco_core.engine.registry import Registry
from moaco_core.engine.run import Run
from moaco_core.model.encodings.tour import Tour
from moaco_core.model.problem import Problem, check_problem


class SampleProblem(Problem):
    """A small tour problem that needs no plugin."""

    name = "sample"

    def __init__(self, objectives: int = 2, size: int = 9) -> None:
        halves = np.triu(np.random.default_rng(size).integers(1, 100, (objectives, size, size)), 1)
        self.lengths = halves + halves.transpose(0, 2, 1)
        self.encoding = Tour(size, distances=self.lengths)
        self.objectives = [f"f{k + 1}" for k in range(objectives)]

    def evaluate(self, solutions: Array) -> Array:
        return self.lengths[:, solutions, np.roll(solutions, -1, axis=1)].sum(axis=2).T


@contextlib.contextmanager
def started(problem: Problem, seed: int = 1, registry: Registry | None = None) -> Iterator[Run]:
    """A run with an empty archive and no budget, in which to call a component by hand."""
    check_problem(problem)
    registry = registry or Registry()
    design = resolve(Algorithm(), problem, registry)
    with contextlib.closing(Run(problem, design, registry, Budget(), seed)) as run:
        yield run


def require(holds: object, promise: str) -> None:
    """An assertion that `python -O` keeps."""
    __tracebackhide__ = True
    if not holds:
        raise AssertionError(promise)
