"""Other solvers, given the same problem and time."""

import time

import numpy as np

from moaco_core import Subset, refining


def nsga2(problem, seed, seconds):
    """pymoo's usual operators, with the problem's own evaluation. Returns costs."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover import ox, pntx
    from pymoo.operators.mutation import bitflip, inversion
    from pymoo.operators.sampling import rnd
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    encoding, subset = problem.encoding, isinstance(problem.encoding, Subset)

    class Wrapped(Problem):
        def _evaluate(self, solutions, out, *args, **kwargs):
            out["F"] = problem.evaluate(solutions) * problem.signs.astype(float)
            if subset:
                out["G"] = solutions @ encoding.weights.T - encoding.capacity

    if subset:
        operators = rnd.BinaryRandomSampling(), pntx.TwoPointCrossover(), bitflip.BitflipMutation()
    else:
        operators = rnd.PermutationRandomSampling(), ox.OrderCrossover(), inversion.InversionMutation()
    shape = {"n_var": problem.size, "n_obj": len(problem.objectives), "n_ieq_constr": int(subset)}
    rival = NSGA2(**dict(zip(("sampling", "crossover", "mutation"), operators, strict=True)))
    wrapped = Wrapped(**shape, xl=0, xu=encoding.values - 1, vtype=int)
    return minimize(wrapped, rival, TimeBasedTermination(seconds), seed=seed).F


def elkai_on_weights(problem, seconds):
    """LKH, one run on each of ever finer weights. It may finish the weight on which time ends."""
    import elkai

    matrices, tours, end = problem.distances.matrices(), [], time.perf_counter() + seconds
    while time.perf_counter() < end:
        summed = np.tensordot(refining(len(tours), 1, len(matrices))[0], matrices, 1).round().astype(int)
        tours.append(elkai.DistanceMatrix(summed.tolist()).solve_tsp(runs=1)[:-1])
    return problem.evaluate(np.array(tours))
