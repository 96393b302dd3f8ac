"""The ants' choices against their stated probabilities, and which trails the solutions update."""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

from moaco_core import Assignment, Batch, Choices, CustomProblem, Order, Path, Subset, Tour, solve
from moaco_core.colony.construction import Construction
from moaco_core.colony.pheromone import Trails
from moaco_core.testing import SampleProblem, started

ANTS = 20_000


def built(problem, tau=None, **settings):
    """One iteration's solutions, counted."""
    with started(problem) as run:
        setup, state = run.component("search", "ants", ants=ANTS, **settings), {}
        trails = Trails(setup, run, state)
        if tau:
            tau(trails)
        construction = Construction(setup, run, state, trails)
        return Counter(map(tuple, construction.solutions(construction.plan()).solutions.tolist()))


def assert_frequencies(counts, chances):
    assert set(counts) <= {key for key, chance in chances.items() if chance}
    pairs = [(counts[key], ANTS * chance) for key, chance in chances.items() if chance]
    assert chisquare(*zip(*pairs, strict=True)).pvalue > 0.001


def chances_of_tours(step, size=4):
    """`step(here, left)` gives the chance of each place that is left."""
    chances = {}
    for tour in itertools.permutations(range(size)):
        steps = [step(tour[at - 1], list(tour[at:]))[0] for at in range(1, size)]
        chances[tour] = np.prod(steps) / size
    return chances


@pytest.mark.parametrize("q0", [0, 0.6])
@pytest.mark.parametrize("aggregation", ["sum", "product", "random"])
def test_tours_follow_the_decision_rule(aggregation, q0):
    rng = np.random.default_rng(1)
    lengths, taus = rng.uniform(5, 10, (2, 4, 4)), rng.uniform(1, 3, (2, 4, 4))
    problem = CustomProblem(Tour(4, distances=lengths, symmetric=False), lambda t: t[:, :2], 2, batch=True)

    def lay(trails):
        trails.tau[0] = np.take_along_axis(taus, trails.graph.near[None].astype(int), 2).reshape(2, -1)

    merge = {"sum": lambda m: [m.mean(axis=0)], "product": lambda m: [np.sqrt(m.prod(axis=0))]}
    merge = merge.get(aggregation, list)

    def step(here, left):
        chances = []
        for tau, eta in zip(merge(taus), merge(1 / lengths), strict=True):
            appeal = tau[here, left] ** 1.5 * eta[here, left] ** 2
            chances.append((1 - q0) * appeal / appeal.sum() + q0 * (appeal == appeal.max()))
        return np.mean(chances, axis=0)

    settings = {"pheromone": "multiple", "aggregation": aggregation, "weights.count": 1}
    assert_frequencies(built(problem, lay, alpha=1.5, beta=2, q0=q0, **settings), chances_of_tours(step))


@pytest.mark.parametrize("spread", [1, 4])
def test_with_one_objective_too(spread):
    taus = np.random.default_rng(1).uniform(1, 2, (5, 5)) ** spread

    def lay(trails):
        trails.tau[0] = np.take_along_axis(taus, trails.graph.near.astype(int), 1).ravel()

    counts = built(CustomProblem(Tour(5, symmetric=False), lambda t: t[:, 0], batch=True), lay)
    assert_frequencies(counts, chances_of_tours(lambda at, left: taus[at, left] / taus[at, left].sum(), 5))


def test_with_no_candidate_left_an_ant_takes_the_nearest():
    lengths = np.abs(np.subtract.outer(*[np.array([0, 1, 3, 7])] * 2))
    counts = built(CustomProblem(Tour(4, distances=lengths), lambda t: t[:, 0], batch=True), candidates=1)
    assert_frequencies(counts, dict.fromkeys([(0, 1, 2, 3), (1, 0, 2, 3), (2, 1, 0, 3), (3, 2, 1, 0)], 0.25))


@pytest.mark.parametrize(
    ("encoding", "chances"),
    [
        (Choices([2, 2], heuristic=[1, 3, 1, 1]), {(0, 0): 1, (0, 1): 1, (1, 0): 3, (1, 1): 3}),
        (Assignment(2, heuristic=[[3, 1], [1, 1]]), {(0, 1): 3 / 4 + 1 / 2, (1, 0): 1 / 4 + 1 / 2}),
        (Order(2, heuristic=[1, 4]), {(0, 1): 1, (1, 0): 4}),
        (
            Subset(3, weights=[1, 1, 2], capacity=2, heuristic=[1, 2, 5]),
            {(1, 1, 0): 3, (0, 0, 1): 5},
        ),
        (Path(3, [[0, 1], [1, 2], [0, 2]], 0, 2, heuristic=[2, 1, 3]), {(0, 1, 2): 2, (0, 2, -1): 3}),
    ],
    ids=lambda given: type(given).__name__,
)
def test_each_encoding_chooses_in_proportion(encoding, chances):
    counts = built(CustomProblem(encoding, lambda rows: np.ones(len(rows)), batch=True), beta=1)
    width = len(next(iter(chances)))
    padded = Counter((*row, -1)[:width] for row in counts.elements())
    assert_frequencies(padded, {key: value / sum(chances.values()) for key, value in chances.items()})


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"update_by": "origin"}, [[2, 9], [1]]),
        ({"update_by": "region"}, [[1, 2], [9]]),
        ({"update_by": "both"}, [[1, 2, 9], [1, 9]]),
        ({"pool": "own"}, [[2, 9], [1, 3]]),
    ],
)
def test_which_colony_a_solution_updates(settings, expected):
    costs, origins = np.array([[2, 6], [9, 1], [1, 9], [3, 7.0]]), np.array([0, 0, 1, 1], np.int32)
    ants = Batch(np.tile(np.arange(9, dtype=np.int32), (4, 1)), costs, origins=origins)
    with started(SampleProblem()) as run:
        trails = Trails(run.component("search", "ants", colonies=2, **settings), run, {})
        chosen = trails._choose(ants, [np.eye(2)] * 2)
    assert [sorted(batch.costs[:, 0]) for _, batch in chosen] == expected


def test_trails_restart_after_iterations_without_progress():
    with started(SampleProblem(1)) as run:
        trails = Trails(run.component("search", "ants", restart=2), run, {})
        ant, even = run.evaluate(np.arange(9)[None]), []
        ant.origins = np.zeros(1, np.int32)
        for _ in range(4):
            trails.learn(ant, [np.ones((1, 1))])
            even.append(not np.ptp(trails.tau))
    assert even == [False, False, True, False]


SINGLE, MULTIPLE, PER_WEIGHT = "single", "multiple", "best-of-objective-per-weight"
TABLE_II = {
    "moaq": (SINGLE, MULTIPLE, None, 2, "nondominated", 0),
    "bicriterion-ant": (MULTIPLE, MULTIPLE, "product", 24, "nondominated", 0),
    "macs": (SINGLE, MULTIPLE, "product", 24, "nondominated", 0),
    "competants": (MULTIPLE, MULTIPLE, "sum", 3, "best-of-objective", 1),
    "p-aco": (MULTIPLE, MULTIPLE, "sum", 24, "best-of-objective", 2),
    "maco-1": (MULTIPLE, MULTIPLE, "random", 3, PER_WEIGHT, 1),
    "maco-2": (MULTIPLE, MULTIPLE, "sum", 3, PER_WEIGHT, 1),
    "maco-3": (SINGLE, SINGLE, None, 24, "nondominated", 0),  # The weights are for local search alone.
    "maco-4": (MULTIPLE, SINGLE, "random", 1, "best-of-objective", 1),
}


@pytest.mark.parametrize("name", TABLE_II)
def test_the_presets_are_those_of_table_ii(name, registry):
    keys = solve(SampleProblem(), name, iterations=1, seed=1, registry=registry).algorithm
    columns = ("pheromone", "heuristic", "aggregation", "weights.count", "selection", "selection.size")
    stated = {key: value for key, value in zip(columns, TABLE_II[name], strict=True) if value is not None}
    assert {key: keys[key] for key in stated} == stated
