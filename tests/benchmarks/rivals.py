"""Other solvers, given the same problem and time."""

import time

import numpy as np

from moaco_core import Caller, refining


def nsga2(problem, seed, seconds):
    """pymoo's usual operators for permutations, with the problem's own evaluation. Returns costs."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    class Wrapped(Problem):
        def _evaluate(self, solutions, out, *args, **kwargs):
            out["F"] = problem.evaluate(solutions) * problem.signs.astype(float)

    rival = NSGA2(
        sampling=PermutationRandomSampling(), crossover=OrderCrossover(), mutation=InversionMutation()
    )
    wrapped = Wrapped(n_var=problem.size, n_obj=len(problem.objectives), xl=0, xu=problem.size - 1, vtype=int)
    return minimize(wrapped, rival, TimeBasedTermination(seconds), seed=seed).F


def nsga2_on_knapsack(values, weights, capacity, seed, seconds):
    """pymoo's binary operators. The repair drops the items of least value a weight until the rest fit,
    and then adds the best that still do; each solution draws its own mixture of the values.

    Returns the front of everything evaluated, not only of the last population.
    """
    import moocore
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    rng, seen = np.random.default_rng(seed), []

    class Knapsack(Problem):
        def _evaluate(self, solutions, out, *args, **kwargs):
            out["F"] = -(solutions @ values.T)
            seen.append(out["F"])

    class ByRatio(Repair):
        def _do(self, _, solutions, **kwargs):
            ratios = rng.dirichlet(np.ones(len(values)), len(solutions)) @ values / weights
            order = np.argsort(-ratios, axis=1)
            taken, sizes = np.take_along_axis(solutions.astype(bool), order, 1), weights[order]
            taken &= (sizes * taken).cumsum(axis=1) <= capacity
            room = capacity - (sizes * taken).sum(axis=1, keepdims=True)
            fitting = ~taken & (sizes <= room)
            taken |= fitting & ((sizes * fitting).cumsum(axis=1) <= room)
            return np.take_along_axis(taken, np.argsort(order, axis=1), 1)

    rival = NSGA2(
        sampling=BinaryRandomSampling(), crossover=UniformCrossover(), mutation=BitflipMutation(),
        repair=ByRatio(), eliminate_duplicates=False,
    )  # fmt: skip
    shape = {"n_var": len(weights), "n_obj": len(values), "xl": 0, "xu": 1, "vtype": bool}
    minimize(Knapsack(**shape), rival, TimeBasedTermination(seconds), seed=seed)
    return -moocore.filter_dominated(np.unique(np.vstack(seen), axis=0))


def nsga2_on_schedules(problem, seed, seconds):
    """Orders get order crossover and shifts, repaired to keep their rules; choices get uniform crossover.

    It has the compiled function too, so that it loses no time in Python's loops.
    """
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.crossover import Crossover
    from pymoo.core.mutation import Mutation
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import ox
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    encoding, rng, caller = problem.encoding, np.random.default_rng(seed), Caller(problem)
    order, *rest = getattr(encoding, "parts", [encoding])
    size, options = order.size, rest[0].options if rest else np.ones(0, int)
    job_of = np.cumsum(~np.isin(np.arange(size), order.before[:, 1]))

    class Wrapped(Problem):
        def _evaluate(self, solutions, out, *args, **kwargs):
            out["F"] = caller.evaluate(encoding.checked(solutions)).costs

    class Crossing(Crossover):
        def _do(self, problem, parents, **kwargs):
            children = np.where(rng.random(parents.shape[1:]) < 0.5, parents, parents[::-1])
            for k, (a, b) in enumerate(zip(*parents[:, :, :size], strict=True)):
                cut = np.sort(rng.choice(size, 2, replace=False))
                children[:, k, :size] = [
                    ox(x, y, seq=cut, shift=False, random_state=rng) for x, y in ((a, b), (b, a))
                ]
            return children

    class Shifting(Mutation):
        def _do(self, problem, solutions, **kwargs):
            for row in solutions:
                source, target = rng.integers(size, size=2)
                shifted = np.insert(np.delete(row[:size], source), target, row[source])
                row[np.argsort(job_of[shifted], kind="stable")] = np.arange(size)
                row[size:] = np.where(rng.random(len(options)) < 1 / size, rng.integers(options), row[size:])
            return solutions

    rival = NSGA2(sampling=encoding.random(rng, 100), crossover=Crossing(2, 2), mutation=Shifting())
    wrapped = Wrapped(n_var=encoding.size, n_obj=len(problem.objectives), vtype=int)
    return minimize(wrapped, rival, TimeBasedTermination(seconds), seed=seed).F


def elkai_on_weights(problem, seconds):
    """LKH, one run on each of ever finer weights. It may finish the weight on which time ends."""
    import elkai

    matrices, tours, end = problem.distances.matrices(), [], time.perf_counter() + seconds
    while time.perf_counter() < end:
        summed = np.tensordot(refining(len(tours), 1, len(matrices))[0], matrices, 1).round().astype(int)
        tours.append(elkai.DistanceMatrix(summed.tolist()).solve_tsp(runs=1)[:-1])
    return problem.evaluate(np.array(tours))
