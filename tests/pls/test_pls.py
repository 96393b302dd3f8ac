import itertools

import numpy as np
import pytest

import moaco_pls
from moaco_core import Archive, Assignment, Batch, CustomProblem, Unbounded, solve
from moaco_core.testing import SampleProblem, started, verify_plugin
from moaco_pls.explore import pick
from tests.support import as_tuples, pareto


def linear_assignment(objectives, size):
    costs = np.random.default_rng(1).integers(100, size=(size, size, objectives))
    return CustomProblem(Assignment(size), lambda rows: costs[np.arange(size), rows].sum(axis=1), batch=True)


@pytest.mark.parametrize("objectives", [2, 3])
def test_without_kicks_it_ends_in_a_pareto_local_optimum(objectives):
    problem = linear_assignment(objectives, 8)
    result = solve(problem, {"search": "pls", "kick": 0}, iterations=10**6, seed=1)
    assert result.stopped == "finished"
    reached = [result.points]
    for i, j in itertools.combinations(range(8), 2):
        swapped = result.solutions.copy()
        swapped[:, [i, j]] = swapped[:, [j, i]]
        reached.append(problem.evaluate(swapped))
    assert as_tuples(result.points) == pareto(np.vstack(reached))


@pytest.mark.parametrize("objectives", [2, 3])
def test_with_time_left_it_perturbs_and_finds_the_enumerated_front(objectives):
    problem = linear_assignment(objectives, 7)
    exact = pareto(problem.evaluate(np.array([*itertools.permutations(range(7))])))
    assert as_tuples(solve(problem, {"search": "pls"}, iterations=800, seed=1).points) == exact


def test_the_ends_and_the_widest_gap_are_explored_first():
    archive, firsts = Archive(2, Unbounded()), np.array([0, 1, 2, 3, 50, 51, 52, 53.0])
    archive.add(Batch(np.zeros((8, 1), np.int32), np.column_stack([firsts, -firsts])))
    assert pick(archive, 1, 4, np.random.default_rng(1))[0].tolist() == [0, 3, 4, 7]


def test_the_bounded_form_returns_few_solutions_for_each_ant():
    sizes = []
    with started(linear_assignment(2, 15)) as run:
        for bound in (5, 0):
            improve = run.component("local_search", "pls", bound=bound).start(run)
            starts = run.problem.encoding.random(run.rng(), 3)
            sizes.append(np.bincount(improve(starts, np.ones((3, 2)), run.streams(3))[1]))
    assert sizes[0].max() <= 5 < sizes[1].min()


def test_conformance():
    assert verify_plugin(moaco_pls, [SampleProblem(3, 7)]) == ["search pls", "finish pls", "local_search pls"]
