import numpy as np
import pytest

import moaco_transport
from moaco_core import evaluate, generate, load, solve
from moaco_core.testing import verify_plugin
from moaco_transport import Transport
from tests.support import as_tuples, pareto
from tests.transport.networks import all_plan_values, random_network
from tests.transport.optimum import optimum


@pytest.fixture(scope="module")
def forest(tmp_path_factory):
    return generate("transport", tmp_path_factory.mktemp("forest"), seed=2, n=50, sources=8)


def test_the_default_finds_the_enumerated_front(registry):
    for seed in range(30):
        problem = random_network(seed)
        result = solve(problem, iterations=8, seed=seed, registry=registry)
        assert as_tuples(result.points) == pareto(all_plan_values(problem))


def test_a_limit_gives_the_cheapest_plan_within_it(registry):
    for seed in range(30):
        values = all_plan_values(random_network(seed))
        limit = np.median(np.array(pareto(values))[:, 1])
        problem = random_network(seed, objectives="cost", max_sediment=limit)
        best = values[values[:, 1] <= limit, 0].min()
        assert solve(problem, iterations=20, seed=seed, registry=registry).points.tolist() == [[best]]
        if seed < 8:
            assert optimum(problem) == pytest.approx(best)


def test_the_default_reaches_proven_optima(forest):
    cleanest = round(optimum(load("transport", forest, objectives="sediment")))
    for options in (
        {"objectives": "sediment"},
        {"objectives": "cost"},
        {"objectives": "cost", "max_sediment": cleanest * 1.1},
    ):
        problem = load("transport", forest, **options)
        assert solve(problem, iterations=5, seed=1).points[0, 0] == pytest.approx(optimum(problem))


def test_an_impossible_limit_shows_the_least_sediment(forest, moaco, caplog):
    problem = load("transport", forest, objectives="cost", max_sediment=10)
    cleanest = round(optimum(load("transport", forest, objectives="sediment")))
    result = solve(problem, iterations=5, seed=1)
    assert (len(result.points), result.violation) == (0, cleanest - 10)
    assert f"the least sediment found is {cleanest}" in problem.explain(result.closest)


def test_decimals_meet_their_limit():
    problem = Transport([[0, 1], [1, 2]], [[1, 1, 0.1], [1, 1, 0.2]], [[0, 2]], [1], max_sediment=0.3)
    assert len(solve(problem, iterations=1, seed=0).points) == 1


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        ("transport-mmas", {}),
        ("transport-mmas", {"update": "ant-system", "selection": "nondominated"}),
        ("transport-mmas", {"update": "acs", "aggregation": "random", "q0": 0.5}),
        ("transport-mmas", {"selection": "new-point", "alpha": 100, "beta": 100}),
        ("transport-mmas", {"init": "logos"}),
        ("general-basic", {}),
        ("general", {}),
    ],
)
def test_other_algorithms_build_real_plans(algorithm, settings, registry):
    for seed in range(8):
        problem = random_network(seed)
        result = solve(problem, algorithm, settings=settings, iterations=12, seed=0, registry=registry)
        assert set(as_tuples(result.points)) <= set(as_tuples(all_plan_values(problem)))


def test_trails_and_the_heuristic_both_help(forest):
    problem = load("transport", forest, objectives="cost")

    def cost(**settings):
        return solve(problem, "transport-mmas", settings=settings, iterations=60, seed=1).points[0, 0]

    assert cost() < cost(alpha=0) < cost(alpha=0, beta=0)


def test_ants_choose_by_the_inverse_of_the_added_cost():
    # Two parallel roads add 10 + 2 * 5 and 50 + 2 * 5, so the first is three times as likely.
    problem = Transport([[0, 1], [0, 1]], [[10, 5, 0], [50, 5, 0]], [[0, 1]], [2], objectives="cost")
    built, values = [], problem.evaluate
    problem.evaluate = lambda plans: built.append(plans[:, 0]) or values(plans)
    solve(problem, "transport-mmas", settings={"ants": 5000}, iterations=1, seed=1)
    assert (np.concatenate(built) == 0).mean() == pytest.approx(0.75, abs=0.02)


def test_neighbours_have_the_costs_that_they_claim(forest):
    problem = load("transport", forest, objectives="sediment,cost")
    plans, neighbourhood = (
        problem.encoding.random(np.random.default_rng(0), 3),
        problem.neighbourhood(None, {}),
    )
    costs, moves = neighbourhood.neighbours(plans, problem.evaluate(plans), 1, None)
    order = np.random.default_rng(0).permutation(len(moves))
    assert np.array_equal(evaluate(problem, neighbourhood.apply(plans, moves[order])), costs[order])
    assert len(np.unique(costs, axis=0)) > 100


def test_conformance(forest):
    assert "local_search reroute" in verify_plugin(
        moaco_transport, [load("transport", forest), random_network(3)]
    )
