"""Each component of the colony against a case worked by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from moaco_core import Batch, Trail, truncate
from moaco_core.base.simplex import refining, regions, spread
from moaco_core.colony import aggregation, selection, update, weights
from moaco_core.colony.pheromone import takes_best_so_far

MATRICES = np.array([[1, 0.25, 0.5], [0.25, 1, 0.5]], np.float32)
FRONT = [[1, 9], [2, 6], [4, 4], [7, 2], [9, 1]]


def batch(costs, solutions=None, **columns):
    solutions = np.zeros((len(costs), 1)) if solutions is None else solutions
    return Batch(np.array(solutions, np.int32), np.array(costs, float), **columns)


class Listed:
    """A graph whose solutions list their components."""

    steps, options = 2, 3

    def components(self, solutions):
        return solutions


def trail_of(rule, greedy=(10.0,), objective=None, alike=False):
    trail = Trail(np.ones(4, np.float32), Listed(), objective, alike, {}, lambda: np.array(greedy))
    rule.reset(trail)
    return trail


def test_sum():
    merged = aggregation.Sum().combine(MATRICES, np.array([[0.75, 0.25]]), 2.0)
    assert_allclose(merged[0, 0], [0.8125**2, 0.4375**2, 0.25], rtol=1e-5)


def test_product():
    merged = aggregation.Product().combine(MATRICES, np.array([[0.5, 0.5], [1, 0]]), 2.0)
    assert_allclose(merged[:, 0], [[0.25, 0.25, 0.25], [1, 0.0625, 0.25]], rtol=1e-5)


def test_random_aggregation_keeps_a_layer_for_each_matrix():
    assert_allclose(aggregation.RandomMatrix().combine(MATRICES, np.ones((1, 2)), 1.0)[0], MATRICES)


@pytest.mark.parametrize(
    ("split", "seconds"),
    [
        ("shared", [[0, 1 / 2, 1], [0, 1 / 2, 1]]),
        ("disjoint", [[0, 0.2, 0.4], [0.6, 0.8, 1]]),
        ("overlapping", [[0, 1 / 3, 2 / 3], [1 / 3, 2 / 3, 1]]),
    ],
)
def test_colonies_divide_the_weights(split, seconds):
    sets = np.array(weights.Even(count=3, split=split).start(2, 2, 0)(0))
    assert_allclose(sets[..., 1], seconds)
    assert_allclose(sets.sum(axis=2), 1)


def test_one_weight_an_iteration_turns_at_either_end():
    schedule = weights.Even(count=3, use="one").start(1, 2, 0)
    assert [schedule(at)[0].tolist()[0][1] for at in range(6)] == [0, 0.5, 1, 0.5, 0, 0.5]


def test_a_single_weight_is_the_centre():
    assert spread(1, 2).tolist() == [[0.5, 0.5]]


def test_a_lattice_is_dealt_in_order_or_by_objective():
    in_order = weights.Lattice(divisions=3).sets(2, 2)
    assert_allclose(in_order, np.array([[[3, 0], [2, 1]], [[1, 2], [0, 3]]]) / 3)
    own = weights.Lattice(divisions=3, deal="by-objective").sets(3, 3)[2]
    assert sorted((own * 3).round().tolist()) == [[0, 0, 3], [0, 1, 2], [1, 0, 2]]


def test_random_weights_stay_in_their_cells():
    schedule = weights.Random(count=50, cells=True).start(4, 2, 1)
    for colony, own in enumerate(schedule(0)):
        assert colony / 4 <= own[:, 0].min() < own[:, 0].max() <= (colony + 1) / 4
    assert not np.array_equal(schedule(0), schedule(1))


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_weights_lie_on_the_simplex_and_hold_its_corners(objectives):
    for found in (spread(12, objectives), refining(0, 12, objectives)):
        assert_allclose(found.sum(axis=1), 1)
        assert found.min() >= 0
        assert len(np.unique(found, axis=0)) == 12
        assert found.max(axis=0).tolist() == [1] * objectives


def test_regions_cut_a_sorted_front_into_equal_counts():
    parts = regions(np.array(FRONT)[[4, 0, 2, 1, 3]], 2)
    assert [part.tolist() for part in parts] == [[1, 3, 2], [4, 0]]


def test_truncation_drops_the_most_crowded():
    # 1 and 2 are the closest pair, and 1 has the nearer second neighbour. Then 2 is between 0 and 5.
    line = np.array([[x, 10 - x] for x in (0, 1.5, 2, 5, 10)], float)
    assert truncate(line, 4).tolist() == [0, 2, 3, 4]
    assert truncate(line, 3).tolist() == [0, 3, 4]
    assert selection.Nondominated(size=3).select(batch(line), None, None).tolist() == [0, 3, 4]


def test_best_of_objective():
    chosen = selection.BestOfObjective(size=2)
    assert chosen.select(batch(FRONT), None, None).tolist() == [0, 1, 4, 3]
    assert chosen.select(batch(FRONT), 1, None).tolist() == [4, 3]


def test_best_of_objective_per_weight_skips_weights_that_ignore_the_objective():
    used = np.array([[0, 1], [0.5, 0.5], [0.5, 0.5], [1, 0], [1, 0]])
    chosen, ants = selection.BestOfObjectivePerWeight(), batch(FRONT, weights=used)
    assert sorted(chosen.select(ants, 0, None)) == [1, 3]
    assert sorted(chosen.select(ants, 1, None)) == [0, 2]


def test_best_of_weight():
    # The sums under (0.7, 0.3) are 3.4, 3.2, 4, 5.5 and 6.6.
    assert selection.BestOfWeight().select(batch(FRONT), None, np.array([[0.7, 0.3]])).tolist() == [1]


def test_the_regions_of_a_new_point():
    archived = np.array(FRONT, float)
    assert selection.improved_objectives(np.array([4, 3]), archived, None).tolist() == [False, True]
    assert selection.improved_objectives(np.array([3, 5]), archived, archived[4]).tolist() == [True, False]


def test_the_mixed_schedule():
    taken = [at for at in range(1, 253) if takes_best_so_far("mixed", at)]
    assert taken == [*range(25, 75, 5), *range(75, 125, 3), *range(126, 250, 2), 250, 251, 252]


def test_ant_system_deposits_one_over_the_cost():
    rule = update.AntSystem(rho=0.5, initial=1)
    trail = trail_of(rule)
    rule.update(trail, batch([[4], [10]], [[0, 1], [1, 2]]))
    assert_allclose(trail.tau, [0.75, 0.85, 0.6, 0.5], rtol=1e-6)


def test_max_min_keeps_its_limits():
    rule = update.MaxMin(rho=0.5, p_best=0)
    trail = trail_of(rule)
    assert_allclose(trail.tau, 2)
    rule.update(trail, batch([[4], [5]], [[0, 1], [1, 2]]))
    assert_allclose(trail.tau, [2, 2, 2, 1])
    for _ in range(3):
        rule.update(trail, batch([[4]], [[0, 1]]))
    assert_allclose(trail.tau, [2, 2, 0.5, 0.5])  # The upper limit over 2n.


def test_max_min_takes_its_lower_limit_from_p_best():
    # The root of 0.64 is 0.8, and (1 - 0.8) / ((3 - 1) * 0.8) is an eighth.
    assert trail_of(update.MaxMin(rho=0.5, p_best=0.64)).memory["lower"] == pytest.approx(0.25)


def test_matrices_that_share_solutions_get_one_over_their_own_objective():
    rule = update.MaxMin(rho=0.5, p_best=0)
    trail = trail_of(rule, greedy=(10.0, 30.0), objective=1, alike=True)
    assert_allclose(trail.tau, 2 / 40)
    rule.update(trail, batch([[5, 100]], [[0, 1]]))
    assert_allclose(trail.tau, [0.035, 0.035, 0.025, 0.025], rtol=1e-6)


def test_ant_colony_system_touches_only_the_solution():
    rule = update.AntColonySystem(rho=0.5, xi=0.2)
    trail = trail_of(rule)
    rule.update(trail, batch([[4]], [[0, 1]]))
    assert_allclose(trail.tau, [0.15, 0.15, 0.05, 0.05], rtol=1e-6)
    rule.wear(trail, batch([[4]], [[1, 2]]))
    assert_allclose(trail.tau, [0.15, 0.13, 0.05, 0.05], rtol=1e-6)
