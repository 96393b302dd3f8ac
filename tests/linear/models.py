"""Small random models, and their fronts by enumeration in whole numbers."""

import itertools

import numpy as np

from moaco_linear import LinearProblem
from tests.support import pareto


def every(size):
    return np.array(list(itertools.product((0, 1), repeat=size)))


def mixed(seed, objectives, size=10, largest=20, divisor=1):
    """Mixed signs and senses, with rows of every kind around a planted solution. Returns its front too."""
    rng = np.random.default_rng(seed)
    values = rng.integers(-largest, largest + 1, (objectives, size))
    matrix = rng.integers(-largest, largest + 1, (4, size)) * (rng.random((4, size)) < 0.6)
    matrix[3] = rng.integers(-1, 3, size)
    sums, slack = matrix @ rng.integers(2, size=size), rng.integers(2 * largest, size=4)
    lower = sums - [np.inf, slack[1], slack[2], 0 if seed % 2 else 2]
    upper = sums + np.array([slack[0], np.inf, slack[3], 0])
    maximise = rng.random(objectives) < 0.5
    solutions = every(size)
    feasible = solutions[((lower <= solutions @ matrix.T) & (solutions @ matrix.T <= upper)).all(axis=1)]
    limits = {"lower": lower / divisor, "upper": upper / divisor}
    problem = LinearProblem(values / divisor, matrix / divisor, **limits, maximise=maximise)
    return problem, np.array(pareto(feasible @ values.T, maximise)) / divisor


def knapsack(size, objectives=2, rows=1):
    rng = np.random.default_rng(size)
    weights = rng.integers(1, 100, (rows, size))
    values = rng.integers(1, 100, (objectives, size))
    return LinearProblem(values, weights, upper=weights.sum(axis=1) // 2, maximise=True)


def cover(rows, size, objectives=1, depth=1):
    rng = np.random.default_rng(size)
    matrix = rng.random((rows, size)).argsort(axis=1) < max(size // 20, 4)
    return LinearProblem(rng.integers(1, 100, (objectives, size)), matrix, lower=depth)
