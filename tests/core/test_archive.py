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


@pytest.mark.parametrize(("objectives", "memory"), [(3, 192), (5, 192), (4, 0.06)])
@pytest.mark.parametrize("values", [40, 10**6])
def test_with_a_tree_it_is_the_same_as_without(monkeypatch, objectives, memory, values):
    rng, archives = np.random.default_rng(1), [Archive(objectives, Unbounded(memory)) for _ in range(2)]
    for step in range(60):
        # A shell that shrinks, so that later points drop earlier ones.
        points = np.abs(rng.normal(size=(rng.integers(1, 200), objectives)))
        points = np.rint(values * (2 - step / 600) * points / np.linalg.norm(points, axis=1, keepdims=True))
        batch = Batch(rng.integers(9, size=(len(points), 1 + step // 25), dtype=np.int32), points * 0.1)
        for archive, indexed_from in zip(archives, (8, 10**9), strict=True):
            monkeypatch.setattr("moaco_core.model.archive.INDEXED_FROM", indexed_from)
            archive.add(batch)
        with_tree, plain = archives
        assert np.array_equal(with_tree.costs, plain.costs) and np.array_equal(with_tree.births, plain.births)
        assert np.array_equal(with_tree.everything().solutions, plain.everything().solutions)
        probes = points * rng.uniform(0.09, 0.11, points.shape)
        uncovered = [not (plain.costs <= probe).all(axis=1).any() for probe in probes.round(6)]
        assert with_tree.uncovered(probes.round(6)).tolist() == np.flatnonzero(uncovered).tolist()
    assert len(with_tree.front.costs) > len(plain.front.costs)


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
