import itertools

import numpy as np
import pytest

from moaco_core import Batch, Binary, Choices, Trail
from moaco_hcf.max_min import HypercubeMaxMin, convergence_factor
from moaco_hcf.rules import HypercubeAntSystem, HypercubeColonySystem


def trail_for(rule, encoding, objective=None, objectives=1):
    graph = encoding.graph(None, 0)
    trail = Trail(np.ones(graph.size, np.float32), graph, objective, False, {}, lambda: np.ones(objectives))
    rule.reset(trail)
    return trail


def batch(solutions, costs):
    return Batch(np.array(solutions, np.int32), np.array(costs, float).reshape(len(solutions), -1))


def pull(rule, trail, chosen, factor):
    """The point that an update at this convergence factor moves towards, as each variable's P(1)."""
    trail.tau[:], trail.memory["factor"] = 0.5, factor
    rule.update(trail, chosen)
    return 0.5 + (trail.tau[1::2] - 0.5) / rule.rho


def test_ant_system_follows_equation_7():
    rule = HypercubeAntSystem(rho=0.2)
    trail = trail_for(rule, Binary(2))
    rule.update(trail, batch([[1, 0], [1, 1]], [1, 3]))  # Qualities 1 and 1/3 give shares 3/4 and 1/4.
    assert trail.tau == pytest.approx([0.4, 0.6, 0.55, 0.45])


def test_colony_system_follows_equation_13_and_wears():
    rule = HypercubeColonySystem(rho=0.2, xi=0.5, floor=0.1)
    trail = trail_for(rule, Binary(1))
    rule.update(trail, batch([[1]], [7]))
    assert trail.tau == pytest.approx([0.4, 0.6])
    rule.wear(trail, batch([[1]], [7]))
    assert trail.tau == pytest.approx([0.4, 0.35])


@pytest.mark.parametrize("rho", [0.1, 1.0])
@pytest.mark.parametrize("seed", range(3))
def test_theorems_1_and_3_hold_under_the_expected_update(rho, seed):
    options, rule = [2, 3, 2, 4], HypercubeAntSystem(rho=rho)
    solutions = np.array([*itertools.product(*map(range, options))], np.int32)
    quality = np.random.default_rng(seed).uniform(0.1, 1, len(solutions))
    trail, starts = trail_for(rule, Choices(options)), np.cumsum([0, *options[:-1]])
    trail.tau[:] = np.repeat(1 / np.array(options), options)
    expected = []
    for _ in range(12):
        assert np.add.reduceat(trail.tau, starts) == pytest.approx(1, abs=1e-5)
        chance = trail.tau[solutions + starts].astype(float).prod(axis=1)
        expected.append(quality @ chance)
        # Infinitely many ants deposit as every solution would with the quality F(s) p(s).
        rule.update(trail, batch(solutions, 1e-6 / (quality * chance)))
    assert (np.diff(expected) > 0).all()


@pytest.mark.parametrize(
    ("tau", "factor"), [([0.5, 0.5], 0), ([0.1, 0.9], 1), ([0.3, 0.7], 0.5), ([0.1, 0.5], 0.5)]
)
def test_the_convergence_factor(tau, factor):
    assert convergence_factor(np.array(tau), 0.1, 0.9) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("factor", "iteration_best"), [(0, 1), (0.39, 1), (0.4, 2 / 3), (0.59, 2 / 3), (0.6, 1 / 3), (0.8, 0)]
)
def test_the_schedule_is_table_1(factor, iteration_best):
    rule = HypercubeMaxMin(rho=0.5)
    trail = trail_for(rule, Binary(2))
    rule.update(trail, batch([[0, 1]], [1]))
    assert pull(rule, trail, batch([[1, 0]], [2]), factor) == pytest.approx(
        [iteration_best, 1 - iteration_best]
    )


def test_convergence_leads_to_the_best_so_far_and_then_to_a_restart():
    rule, good, poor = HypercubeMaxMin(rho=1.0), batch([[1]], [1]), batch([[0]], [2])
    trail, seen = trail_for(rule, Binary(1)), []
    for chosen in (good, poor, poor):
        rule.update(trail, chosen)
        seen.append(trail.tau[1].item())
    assert seen == pytest.approx([0.999, 0.5, 0.001])
    # The restart's best is the poor solution, but the best so far has outlived the restart.
    assert pull(HypercubeMaxMin(rho=0.5), trail, poor, 1) == pytest.approx([1])


@pytest.mark.parametrize(("objective", "remembered"), [(0, [1, 0, 0]), (1, [0, 1, 0]), (None, [0.5, 0.5, 0])])
def test_a_trail_remembers_the_best_for_its_objectives(objective, remembered):
    rule = HypercubeMaxMin(rho=0.5)
    trail = trail_for(rule, Binary(3), objective, 2)
    rule.update(trail, batch([[1, 0, 0], [0, 1, 0]], [[1, 2], [2, 1]]))
    assert pull(rule, trail, batch([[0, 0, 1]], [[3, 3]]), 0.9) == pytest.approx(remembered)


@pytest.mark.parametrize("kind", [HypercubeAntSystem, HypercubeColonySystem, HypercubeMaxMin])
@pytest.mark.parametrize("rho", [0.05, 1.0])
def test_trails_stay_in_the_unit_interval(kind, rho):
    rule, rng, encoding = kind(rho=rho), np.random.default_rng(0), Binary(6)
    trail = trail_for(rule, encoding, objectives=2)
    for count in rng.integers(0, 6, 300):
        costs = rng.choice([-1e12, -1, 0, 1e-12, 1, 1e12], (count, 2))
        rule.update(trail, Batch(encoding.random(rng, count), costs))
        assert trail.tau.min() > 0 and trail.tau.max() <= 1
