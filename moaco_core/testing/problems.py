"""What a problem promises."""

import pickle
import tempfile
from pathlib import Path

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.engine.parcels import dumps
from moaco_core.engine.registry import Registry
from moaco_core.engine.run import Run
from moaco_core.kernels.front import new_front
from moaco_core.model.abilities import Bounded, Contractible, SolvesWeightedSums
from moaco_core.model.batch import Batch
from moaco_core.model.problem import Problem, check_problem, values_of
from moaco_core.solving.api import evaluate, solve
from moaco_core.testing.fixtures import require, started
from moaco_core.testing.runs import verify_algorithm


def verify_problem(problem: Problem, registry: Registry | None = None) -> None:
    """Evaluation, files, deltas, the optional Protocols and the default algorithm. Keep it small."""
    check_problem(problem)
    registry, encoding = registry or Registry(), problem.encoding
    solutions = encoding.checked(encoding.random(np.random.default_rng(1), 8))
    _verify_evaluation(problem, solutions)
    found = solve(problem, iterations=4, seed=1, registry=registry)
    with started(problem, registry=registry) as run:
        if problem.has_neighbourhood and len(found.points):
            _verify_deltas(run, run.evaluate(found.solutions[:3]))
        if isinstance(problem, SolvesWeightedSums):
            weight = np.full(run.objectives, 1 / run.objectives)
            first, again = [run.solve_weighted(weight, 1).solutions for _ in range(2)]
            require(np.array_equal(first, again), "solve_weighted must take its chance from the seed alone")
    if isinstance(problem, Bounded):
        bound, costs = problem.bound_set() * problem.signs, found.points * problem.signs
        covers = (bound[:, None] <= costs + 1e-9 * np.abs(costs)).all(axis=2).any(axis=0)
        require(covers.all(), "bound_set must cover every solution")
    if isinstance(problem, Contractible):
        nodes = problem.weighted_graph().nodes
        same = problem.contract(np.arange(nodes))
        check_problem(same)
        kept = isinstance(same, Contractible) and same.weighted_graph().nodes == nodes
        require(kept, "a contraction that merges nothing must keep all nodes")
    verify_algorithm(None, problem, registry=registry)


def _verify_evaluation(problem: Problem, solutions: Array) -> None:
    given = solutions.copy()
    values = values_of(problem, given)
    require(np.array_equal(given, solutions), "evaluate must not change the solutions")
    alone = np.vstack([values_of(problem, row[None]) for row in solutions])
    require(np.allclose(values, alone), "evaluate must give a solution the same values alone and in a batch")
    copy = pickle.loads(dumps(problem))
    require(np.array_equal(values_of(copy, solutions), values), "a problem must survive pickling")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "solutions.txt"
        file.write_bytes(problem.encoding.write(solutions))
        require(np.allclose(evaluate(problem, file), values), "written solutions must read back")


def _verify_deltas(run: Run, parents: Batch) -> None:
    neighbourhood, nothing = run.problem.neighbourhood(run, {}), new_front(1, run.objectives)
    for level in range(min(neighbourhood.levels, 8)):
        solutions = parents.solutions.copy()
        costs, moves = neighbourhood.neighbours(solutions, parents.costs, level, nothing)
        if len(moves):
            built = run.evaluate(neighbourhood.apply(solutions, moves))
            scale = np.abs(parents.costs).max()
            right = np.allclose(costs, built.costs, rtol=1e-9, atol=1e-9 * scale)
            require(right, "a neighbour's listed costs must equal its full evaluation")
            require(built.violations is None or not built.violations.any(), "neighbours must be feasible")
        require(np.array_equal(solutions, parents.solutions), "a neighbourhood must not change the parents")
