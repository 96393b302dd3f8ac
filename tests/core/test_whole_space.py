"""Algorithms drawn from the full space, on tiny and degenerate instances, with bounds checked."""

import itertools
import os
import subprocess
import sys

import numpy as np
import pytest

from moaco_bqap import QAP
from moaco_btsp import TSP
from moaco_core import Registry, solve
from moaco_core.tuning import design_scenario
from moaco_msp import ShortestPath
from moaco_transport import Transport
from moaco_ubqp import UBQP
from tests.support import ROOT, as_tuples, pareto

FILLS = {
    "random": lambda rng, *shape: rng.integers(20, size=shape),
    "equal": lambda rng, *shape: np.full(shape, 7),
    "zero": lambda rng, *shape: np.zeros(shape, int),
}
SIZES = [(2, 2), (3, 1), (5, 3), (7, 2)]
DRAWS = 5  # 5 problems, 3 fills and 4 sizes make 300 algorithms.


# Each gives a problem, and a plain function from a solution's line to its values.
def btsp(fill, n, m):
    costs = fill(m, n, n)
    costs = costs if n == 5 else costs + costs.transpose(0, 2, 1)

    def values(words):
        tour = np.array(words, int) - 1
        assert sorted(tour) == [*range(n)]
        return costs[:, tour, np.roll(tour, -1)].sum(axis=1)

    return TSP.from_matrices(*costs), values


def bqap(fill, n, m):
    distances, flows = fill(n, n), fill(m, n, n)

    def values(words):
        places = np.array(words, int) - 1
        assert sorted(places) == [*range(n)]
        return (flows * distances[np.ix_(places, places)]).sum(axis=(1, 2))

    return QAP(distances, flows), values


def ubqp(fill, n, m):
    matrices = fill(m, n, n) - 2 * np.tril(fill(m, n, n))
    return UBQP(list(matrices)), lambda words: matrices @ np.array(words, int) @ np.array(words, int)


def msp(fill, n, m):
    arcs, costs = [*itertools.permutations(range(n), 2)], fill(n, n, m)

    def values(words):
        nodes = np.array(words, int)
        assert (nodes[0], nodes[-1], len(set(nodes))) == (0, n - 1, len(nodes))
        return costs[nodes[:-1], nodes[1:]].sum(axis=0)

    return ShortestPath(arcs, [costs[arc] for arc in arcs], 0, n - 1, labels=range(n)), values


def transport(fill, n, m):
    roads, costs, loads = [*itertools.combinations(range(n), 2)], fill(n, n, 3), [(n - 1, 0), (n // 2, 0)]

    def values(words):
        routes = [[*map(int, route.split())] for route in " ".join(words).split("|")]
        assert [(route[0], route[-1]) for route in routes] == loads
        hauled = [tuple(sorted(pair)) for route in routes for pair in itertools.pairwise(route)]
        fixed, _, sediment = sum(costs[road] for road in set(hauled))
        return [fixed + sum(3 * costs[road][1] for road in hauled), sediment][:m]

    objectives = ["cost", "sediment"][:m]
    amounts = [costs[road] for road in roads]
    return Transport(roads, amounts, loads, [3, 3], objectives=objectives, labels=range(n)), values


def confirm_drawn_algorithms(make):
    rng, registry, confirmed = np.random.default_rng(1), Registry(), 0
    for fill, (n, m) in itertools.product(FILLS.values(), SIZES):
        problem, values = make(lambda *shape, fill=fill: fill(rng, *shape), n, m)
        scenario = design_scenario([problem], iterations=1, registry=registry)
        for _ in range(DRAWS):
            algorithm = scenario.target.algorithm(scenario.space.sample(rng))
            archive = {"archive": rng.choice(registry.names("archive"))}
            print(n, m, algorithm.settings, archive, flush=True)
            limits = {"iterations": 8, "evaluations": 300}
            result = solve(problem, algorithm, settings=archive, seed=1, registry=registry, **limits)
            again = np.array([values(problem.encoding.format(row).split()) for row in result.solutions])
            assert len(again) and as_tuples(result.points) == as_tuples(again) == pareto(again)
            confirmed += 1
    print(confirmed)


@pytest.mark.parametrize("name", ["btsp", "bqap", "ubqp", "msp", "transport"])
def test_each_gives_a_front_that_plain_code_confirms(name):
    checking = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0"}  # Compiling is most of its time.
    words = [sys.executable, "-m", "tests.core.test_whole_space", name]
    done = subprocess.run(words, cwd=ROOT, env=checking, capture_output=True, text=True, check=False)
    assert done.stdout.splitlines()[-1:] == ["60"], done.stderr


if __name__ == "__main__":
    confirm_drawn_algorithms(globals()[sys.argv[1]])
