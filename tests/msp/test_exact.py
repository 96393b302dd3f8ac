import numpy as np
import pytest

from moaco_core import InputError, generate, load, solve
from moaco_msp import ShortestPath
from tests.msp.graphs import all_path_costs, random_problem
from tests.support import DATA, as_tuples, needs_data, pareto


@pytest.mark.parametrize("objectives", [1, 2, 3, 4, 6])
def test_label_setting_equals_enumeration(objectives, registry):
    for seed in range(60):
        problem = random_problem(seed, objectives)
        result = solve(problem, "martins", iterations=100, seed=0, registry=registry)
        assert result.proven
        assert as_tuples(result.points) == pareto(all_path_costs(problem))


def test_fractional_costs(registry):
    for seed in range(20):
        problem = random_problem(seed, 3, fractions=True)
        result = solve(problem, iterations=1000, seed=0, registry=registry)
        assert result.proven
        assert np.allclose(result.points, pareto(all_path_costs(problem)), rtol=1e-12)


def test_every_path_of_a_ladder_is_on_the_front():
    # Rung k costs 2^k in one objective or the other, so the front is (v, 2^13 - 1 - v) for every v.
    arcs = np.repeat([[k, k + 1] for k in range(13)], 2, axis=0)
    costs = np.vstack([2**k * np.eye(2, dtype=int) for k in range(13)])
    result = solve(ShortestPath(arcs, costs, 0, 13), "msp-basic", iterations=100, seed=0)
    assert result.proven
    assert result.points.tolist() == [[v, 2**13 - 1 - v] for v in range(2**13)]


def test_sums_past_32_bits_stay_exact():
    problem = ShortestPath([[0, 1], [1, 2]], [[2**48 + 1, 1], [2**48 + 2, 1]], 0, 2)
    assert solve(problem, iterations=50, seed=0).points.tolist() == [[2**49 + 3, 2]]
    with pytest.raises(InputError, match="not exact"):
        ShortestPath([[0, 1]], [[2**60, 1]], 0, 1)


@needs_data
def test_washington_has_the_published_fronts(registry):
    folder = DATA / "msp" / "raith_ehrgott"
    roads = load("msp", folder / "DC1.tar.gz", registry=registry)
    pairs = np.loadtxt(folder / "DC_ODpairs.txt", int)[:, 0].reshape(-1, 2) - 1
    problems = [ShortestPath(roads.arcs, roads.costs, *pair) for pair in pairs]
    results = [solve(problem, iterations=1000, seed=0, registry=registry) for problem in problems]
    assert all(result.proven for result in results)
    assert [len(result.points) for result in results] == [2, 6, 3, 2, 1, 7, 2, 1, 6]
    assert results[2].points.tolist() == [[6283, 4634], [9036, 4162], [9059, 4137]]


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    return load("msp", generate("msp", tmp_path_factory.mktemp("grid"), seed=3, n=24, objectives=3))


def test_at_the_memory_cap_ants_take_over(grid, caplog):
    exact = solve(grid, "martins", iterations=100, seed=0).points
    settings = {"exact.memory": 0.5}
    settled = solve(grid, "martins", settings={"memory": 0.5}, iterations=100, seed=0)
    result = solve(grid, "msp-basic", settings=settings, iterations=20, seed=0)
    assert "memory cap" in caplog.text
    assert not result.proven
    assert set(as_tuples(settled.points)) < set(as_tuples(result.points)) & set(as_tuples(exact))
    assert (result.points.min(axis=0) == exact.min(axis=0)).all()


def test_a_resumed_search_equals_an_unbroken_one(grid, tmp_path):
    whole = solve(grid, "martins", iterations=100, seed=0)
    assert not solve(grid, "martins", iterations=1, seed=0, out=tmp_path).proven
    resumed = solve(grid, "martins", iterations=100, seed=0, out=tmp_path, resume=True)
    assert resumed.proven
    assert (resumed.iterations, resumed.evaluations) == (whole.iterations, whole.evaluations)
    assert np.array_equal(resumed.solutions, whole.solutions)


def test_it_keeps_to_an_evaluation_budget(grid):
    result = solve(grid, "martins", evaluations=40, seed=0)
    assert (result.evaluations, result.proven) == (40, False)
