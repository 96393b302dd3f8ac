import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moaco_core import Archive, Batch, CustomProblem, Order, Unbounded, solve
from moaco_core.kernels import nondominated
from moaco_core.testing import verify_result
from tests.support import as_tuples, pareto


def batches(objectives):
    return st.lists(st.lists(st.tuples(*[st.integers(-4, 8)] * objectives), min_size=1), min_size=1)


@given(st.integers(1, 4).flatmap(batches))
def test_it_holds_the_front_of_all_that_it_was_offered(offers):
    archive, seen = Archive(len(offers[0][0]), Unbounded()), []
    for points in offers:
        numbers = np.arange(len(seen), len(seen) + len(points), dtype=np.int32)
        archive.add(Batch(numbers[:, None], np.array(points, float)))
        seen += points
        held = archive.everything()
        assert sorted(as_tuples(held.costs)) == pareto(seen)
        assert held.solutions[:, 0].tolist() == [seen.index(point) for point in as_tuples(held.costs)]
    costs = np.array(seen, float)
    assert sorted(as_tuples(costs[nondominated(costs)])) == pareto(seen)


def test_it_grows_and_takes_solutions_of_any_length():
    archive = Archive(2, Unbounded())
    for at in range(600):
        archive.add(Batch(np.full((1, 1 + at // 200), at, np.int32), np.array([[at, -at]], float)))
    assert archive.take(np.array([0, 599])).solutions.tolist() == [[0, -1, -1], [599, 599, 599]]


def test_infeasible_solutions_stay_out_and_the_closest_is_remembered():
    archive = Archive(1, Unbounded())
    for excess in ([3, 2], [5, 4]):
        archive.add(Batch(np.array([[0], [1]], np.int32), np.zeros((2, 1)), np.array(excess, float)))
    assert (len(archive), archive.closest.violations.tolist()) == (0, [2])


@pytest.mark.parametrize("objectives", [2, 3])
def test_at_its_memory_cap_it_thins_itself_and_says_so(objectives, caplog):
    parts = np.random.default_rng(1).integers(1000, size=(12, objectives - 1))

    def conflicting(orders):
        values = orders @ parts
        return np.column_stack([values, -values.sum(axis=1)])

    problem = CustomProblem(Order(12), conflicting, batch=True)
    result = solve(problem, "macs", settings={"archive.memory": 0.01}, iterations=30, seed=1)
    verify_result(result)
    assert result.thinned
    assert 30 < len(result.points) < 0.01 * 2**20 / (4 * 12 + 8 * objectives)
    assert "thins itself" in caplog.text
