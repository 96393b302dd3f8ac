"""Awkward small networks, and their plans by enumeration."""

import itertools

import numpy as np

from moaco_transport import Transport


def random_network(seed, **options):
    """It has parallel roads, loops, zeros, several destinations, and loads that stay where they are."""
    rng = np.random.default_rng(seed)
    nodes = int(rng.integers(2, 7))
    tree = [(node, rng.integers(node)) for node in range(1, nodes)]
    roads = np.vstack([tree, rng.integers(nodes, size=(5, 2))])
    costs = rng.integers(20, size=(len(roads), 3)) * (rng.random((len(roads), 3)) < 0.85)
    loads = np.column_stack([rng.integers(nodes, size=3), rng.integers(2, size=3)])
    return Transport(roads, costs / (4 if seed % 3 == 0 else 1), loads, rng.integers(4, size=3), **options)


def value_of(problem, routes):
    """The cost and sediment of routes that are lists of roads."""
    fixed, variable, sediment = problem.costs.T
    used = sorted(set(itertools.chain(*routes)))
    hauling = sum(
        volume * variable[route].sum() for route, volume in zip(routes, problem.volumes, strict=True)
    )
    return fixed[used].sum() + hauling, sediment[used].sum()


def all_plan_values(problem):
    def routes(node, goal, visited):
        if node == goal:
            yield []
            return
        for road, ends in enumerate(problem.roads.tolist()):
            if node in ends and (other := sum(ends) - node) not in visited:
                yield from ([road, *rest] for rest in routes(other, goal, visited | {other}))

    choices = [list(routes(start, goal, {start})) for start, goal in problem.loads.tolist()]
    return np.array([value_of(problem, plan) for plan in itertools.product(*choices)])
