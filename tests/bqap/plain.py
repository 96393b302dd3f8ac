"""Random instances, and plain twins of the compiled code."""

import itertools

import numpy as np

from moaco_bqap import QAP

SHAPES = ["asymmetric", "symmetric-distance", "symmetric-flow"]


def random_qap(size, objectives=2, shape="asymmetric", largest=50, real=False, seed=0):
    """With negative entries and non-zero diagonals."""
    matrices = np.random.default_rng(seed).integers(-largest // 5, largest, (objectives + 1, size, size))
    distance, flows = matrices[0], matrices[1:]
    if shape == "symmetric-distance":
        distance = distance + distance.T
    if shape == "symmetric-flow":
        flows = flows + flows.transpose(0, 2, 1)
    return QAP(distance / 7, flows / 3) if real else QAP(distance, flows)


def costs(problem, solutions):
    solutions = np.asarray(solutions)
    lengths = problem.distance[solutions[:, :, None], solutions[:, None, :]]
    return np.einsum("kij,sij->sk", problem.flows, lengths)


def all_costs(problem):
    return costs(problem, list(itertools.permutations(range(problem.size))))


def exchanges(solution):
    pairs = [(r, s) for r in range(len(solution)) for s in range(r)]
    neighbours = np.tile(solution, (len(pairs), 1))
    for row, (r, s) in zip(neighbours, pairs, strict=True):
        row[[r, s]] = row[[s, r]]
    return neighbours
