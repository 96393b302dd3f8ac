import itertools

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import moaco_logos
from moaco_core import Choices, CustomProblem, Encoding, InputError, Order, Problem, generate, load, solve
from moaco_core.testing import verify_plugin
from tests.support import as_tuples


class Menu(Problem):
    """Pick one of the given points. It records the weights that it is asked for."""

    def __init__(self, points):
        self.points, self.asked = np.array(points), []
        self.encoding = Choices([len(points)])
        self.objectives = [f"f{k}" for k in range(self.points.shape[1])]

    def evaluate(self, solutions):
        return self.points[solutions[:, 0]]

    def solve_weighted(self, weight, seed):
        self.asked.append(weight.tolist())
        return np.array([np.lexsort((self.points.sum(axis=1), self.points @ weight))[0]])


def logos(problem, **settings):
    return solve(problem, "logos", settings=settings, iterations=10**5, seed=0)


def test_two_logos_by_hand():
    menu = Menu([[0, 20], [2, 10], [5, 5], [20, 0], [4, 9]])
    result = logos(menu, normalise=False)
    assert [second for _, second in menu.asked] == [0, 1, 0.5, 0.25, 0.75, 0.125, 0.375]
    assert result.points.tolist() == [[0, 20], [2, 10], [5, 5], [20, 0]]
    assert (result.stopped, result.evaluations) == ("finished", 7)


def test_three_logos_scans_the_edges_then_divides_at_the_centroid():
    menu = Menu([[0, 9, 9], [9, 0, 9], [9, 9, 0], [5, 5, 5]])
    logos(menu, normalise=False)
    corners, edges = np.eye(3), [[3, 3, 0], [3, 0, 3], [0, 3, 3]]
    assert np.allclose(menu.asked[:7], [*corners, *np.divide(edges, 6), [1 / 3] * 3])
    # Three spokes from the centroid, and the three triangles between them, give nothing new.
    spokes, triangles = (corners + 1 / 3) / 2, (1 - corners + 1 / 3) / 3
    assert np.allclose(sorted(menu.asked[7:]), sorted([*spokes.tolist(), *triangles.tolist()]))


def test_splitting_at_ties_finds_every_corner_of_a_two_objective_hull():
    angles = np.random.default_rng(1).random(60) * np.pi / 2
    points = (1 - np.column_stack([np.cos(angles), np.sin(angles)])) * [1, 1000]
    points = np.vstack([points, points + 0.01])
    hull = ConvexHull(np.vstack([points, [[9, 9000], [9, points[:, 1].min()], [points[:, 0].min(), 9000]]]))
    corners = points[hull.vertices[hull.vertices < len(points)]]
    assert as_tuples(logos(Menu(points), split="tie").points) == sorted(as_tuples(corners))


@pytest.mark.parametrize(("objectives", "split"), list(itertools.product([1, 4, 5], ["centre", "tie"])))
def test_any_number_of_objectives(objectives, split):
    directions = np.random.default_rng(0).random((300, objectives))
    menu = Menu(1 - directions / np.linalg.norm(directions, axis=1, keepdims=True))
    result = logos(menu, split=split)
    assert (result.points.min(axis=0) == menu.points.min(axis=0)).all()
    assert len(result.points) > 30 or objectives == 1
    assert np.min(menu.asked) >= 0


def test_the_limit_holds_with_many_objectives():
    assert logos(Menu(np.random.default_rng(0).random((50, 30))), limit=20).evaluations == 50


def test_a_resumed_run_equals_an_unbroken_one(tmp_path):
    points = np.random.default_rng(0).dirichlet(np.ones(3), 200) ** 2
    whole, broken = Menu(points), Menu(points)
    solve(whole, "logos", iterations=40, seed=0)
    for iterations in (2, 3, 17, 40):
        solve(broken, "logos", iterations=iterations, seed=0, out=tmp_path, resume=True)
    assert broken.asked == whole.asked


@pytest.mark.parametrize("name", ["btsp", "bqap"])
def test_it_gives_ants_a_head_start_through_local_search(name, tmp_path, registry):
    problem = load(name, generate(name, tmp_path, seed=1, n=25, registry=registry), registry=registry)
    cold, warm = (
        solve(problem, "general-basic", settings={"init": init}, iterations=30, seed=1, registry=registry)
        for init in ("none", "logos")
    )
    assert (warm.points.min(axis=0) < cold.points.min(axis=0)).all()


def test_a_plain_problem_gets_the_standard_descent():
    places = np.arange(6)
    problem = CustomProblem(
        Order(6), lambda order: [abs(order - places).sum(), abs(order[::-1] - places).sum()]
    )
    assert logos(problem).points.min(axis=0).tolist() == [0, 0]


def test_it_refuses_a_problem_that_cannot_solve_weighted_sums():
    with pytest.raises(InputError, match="neither `solve_weighted` nor a local search"):
        logos(CustomProblem(Encoding(2), lambda row: [1, 2], 2))


def test_conformance():
    assert "init logos" in verify_plugin(moaco_logos)
