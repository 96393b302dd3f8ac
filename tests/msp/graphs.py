"""Awkward small graphs, and their paths by enumeration."""

import numpy as np

from moaco_msp import ShortestPath


def random_problem(seed, objectives, fractions=False):
    """It has parallel arcs, loops, dead ends and cycles of zero cost."""
    rng = np.random.default_rng([seed, objectives])
    nodes = int(rng.integers(2, 9))
    spine = rng.permutation(nodes)[: rng.integers(1 if seed % 10 == 0 else 2, nodes + 1)]
    arcs = np.vstack([np.column_stack([spine[:-1], spine[1:]]), rng.integers(nodes, size=(4 * nodes, 2))])
    shape = (len(arcs), objectives)
    costs = (rng.random(shape) if fractions else rng.integers(9, size=shape)) * (rng.random(shape) < 0.8)
    return ShortestPath(arcs, costs * (rng.random((len(arcs), 1)) < 0.9), spine[0], spine[-1], nodes=nodes)


def all_path_costs(problem):
    def extend(node, visited, cost):
        if node == problem.target:
            yield cost
            return
        for (tail, head), own in zip(problem.arcs.tolist(), problem.costs, strict=True):
            if tail == node and head not in visited:
                yield from extend(head, visited | {head}, cost + own)

    return np.array(list(extend(problem.source, {problem.source}, np.zeros(len(problem.objectives)))))
