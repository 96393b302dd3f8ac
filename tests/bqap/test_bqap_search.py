import numpy as np
import pytest

import moaco_bqap
from moaco_bqap import QAP
from moaco_bqap.deltas import all_deltas, terms_of
from moaco_bqap.neighbourhood import Exchanges
from moaco_bqap.searches import RobustTabu, TwoExchange
from moaco_bqap.walk import visit, walk
from moaco_core import Binary, CustomProblem, InputError, generate, load, solve
from moaco_core.kernels import new_front
from moaco_core.testing import started, verify_plugin
from tests.bqap.plain import SHAPES, all_costs, costs, exchanges, random_qap
from tests.support import DATA, as_tuples, needs_data, pareto

PRESETS = [f"bqap-{name}{many}" for name in ("d", "s-all", "s-one") for many in ("", "-colonies")]
PRESETS += ["w-rots", "bqap-pls", "bqap-ants", "bqap-hybrid", "qap-ants", "qap-uniform"]


def starts(problem, count):
    return problem.encoding.random(np.random.default_rng(1), count)


def path_of(problem, steps, tenure, overdue=10**6):
    start, path = starts(problem, 1)[0], np.empty(steps, np.int32)
    terms, stream = terms_of(problem.flows[0], problem.distance), np.ones(1, np.uint64)
    walk(
        terms,
        start.copy(),
        steps,
        tenure,
        tenure,
        overdue,
        np.empty(0, np.int64),
        path,
        stream,
        np.zeros(1, np.uint8),
    )
    return start, visit(start, path, np.arange(steps))


@pytest.mark.parametrize("shape", SHAPES)
def test_each_delta_equals_a_full_evaluation(shape):
    problem = random_qap(9, 1, shape, largest=10**7)
    solutions = starts(problem, 5)
    deltas = all_deltas(terms_of(problem.flows[0], problem.distance), solutions)
    for solution, found in zip(solutions, deltas, strict=True):
        assert (
            found.tolist()
            == (costs(problem, exchanges(solution)) - costs(problem, [solution]))[:, 0].tolist()
        )


@pytest.mark.parametrize("shape", SHAPES)
def test_tabu_search_makes_the_moves_of_a_twin_that_evaluates_in_full(shape):
    problem, tenure = random_qap(25, 1, shape, largest=10**5), 12
    here, visited = path_of(problem, 120, tenure)
    best, left_at = costs(problem, [here]).item(), np.full((25, 25), -99)
    for step, reached in enumerate(visited):
        options = exchanges(here)
        values = costs(problem, options)[:, 0]
        returns = (step - left_at[np.arange(25), options] <= tenure) & (options != here)
        allowed = (returns.sum(axis=1) < 2) | (values < best)
        assert reached.tolist() == options[allowed][values[allowed].argmin()].tolist()
        moved = np.flatnonzero(reached != here)
        left_at[moved, here[moved]] = step
        here, best = reached, min(best, values[allowed].min())


def test_overdue_placements_are_forced():
    def placements(overdue):
        return {pair for row in path_of(random_qap(8, 1), 3000, 1, overdue)[1] for pair in enumerate(row)}

    assert len(placements(10**6)) < 40 < 60 < len(placements(64))


@pytest.mark.parametrize("search", [TwoExchange(), RobustTabu(steps=7, harvest=False)])
@pytest.mark.parametrize("options", [{}, {"largest": 10**7}, {"real": True}])
def test_a_search_ends_in_a_local_optimum_of_its_weight(search, options):
    problem, weights = random_qap(12, **options), np.array([[1, 0], [0.25, 0.75], [0.5, 0.5]])
    with started(problem) as run:
        found = search.start(run)(starts(problem, 3), weights, run.streams(3))
    for solution, weight in zip(found, weights, strict=True):
        assert (costs(problem, exchanges(solution)) @ weight).min() >= costs(problem, [solution]) @ weight


@pytest.mark.parametrize("shape", SHAPES)
def test_the_harvest_is_nondominated(shape):
    problem = random_qap(15, 3, shape)
    with started(problem) as run:
        improve = RobustTabu(steps=300).start(run)
        found, owners = improve(starts(problem, 2), np.full((2, 3), 1 / 3), run.streams(2))
    for owner in (0, 1):
        points = costs(problem, found[owners == owner])
        assert len(points) > 3 and sorted(as_tuples(points)) == pareto(points)


@pytest.mark.parametrize("real", [False, True])
def test_the_neighbourhood_lists_every_exchange_with_its_costs(real):
    problem = random_qap(7, 3, real=real)
    solutions, moves = starts(problem, 2), Exchanges(problem)
    points, listed = moves.neighbours(solutions, costs(problem, solutions).astype(float), 0, new_front(1, 3))
    built = moves.apply(solutions, listed)
    assert built.tolist() == np.vstack([*map(exchanges, solutions)]).tolist()
    assert points == pytest.approx(costs(problem, built))


@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_the_default_finds_the_enumerated_front(objectives):
    problem = random_qap(7, objectives)
    assert as_tuples(solve(problem, iterations=150, seed=1).points) == pareto(all_costs(problem))


@needs_data
def test_the_default_finds_the_optimum_of_nug30():
    assert (
        solve(load("bqap", DATA / "qaplib/nug30.dat"), iterations=2000, target=6124, seed=1).stopped
        == "target"
    )


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_a_preset_gives_true_values_whatever_the_threads(registry, name, objectives):
    problem = random_qap(6, objectives)
    one, two = (
        solve(problem, name, iterations=3, seed=1, threads=threads, registry=registry) for threads in (1, 2)
    )
    assert one.points.tolist() == costs(problem, one.solutions).tolist()
    assert one.solutions.tolist() == two.solutions.tolist()


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize(("size", "value"), [(1, 3), (2, 1), (5, 0)])
def test_a_preset_survives_degenerate_instances(registry, name, size, value):
    problem = QAP(np.full((size, size), value), np.full((2, size, size), value))
    result = solve(problem, name, iterations=3, seed=1, registry=registry)
    assert result.points.tolist() == [[(size * value) ** 2] * 2]


def test_a_resumed_run_equals_an_unbroken_one(tmp_path):
    problem = random_qap(12)
    solve(problem, "bqap-ants", evaluations=50, seed=1, out=tmp_path)
    resumed = solve(problem, "bqap-ants", evaluations=120, seed=1, out=tmp_path, resume=True)
    assert (
        resumed.solutions.tolist() == solve(problem, "bqap-ants", evaluations=120, seed=1).solutions.tolist()
    )


def test_a_time_limit_holds_inside_an_endless_search():
    assert solve(random_qap(20, 1), settings={"local_search.steps": 10**9}, time=0.1).stopped == "time"


def test_other_problems_are_refused():
    with pytest.raises(InputError, match="needs a quadratic assignment"):
        solve(CustomProblem(Binary(3), sum), "w-rots", iterations=1)


@pytest.mark.parametrize(
    "settings",
    [
        {"update_from": "best-so-far"},
        {"pool": "own"},
        {"update_by": "origin"},
        {"selection": "best-of-weight"},
        {"local_search": "robust-tabu"},
    ],
    ids=str,
)
@pytest.mark.parametrize("objectives", [2, 3])
def test_each_choice_of_the_thesis_changes_the_search(settings, objectives):
    problem = random_qap(20, objectives)
    base = {"local_search": "none", "update.rho": 0.5, "ants": 6}
    usual, changed = (
        solve(problem, "bqap-s-all-colonies", settings=base | more, iterations=6, seed=1)
        for more in ({}, settings)
    )
    assert changed.points.tolist() == costs(problem, changed.solutions).tolist() != usual.points.tolist()


def test_bounded_pareto_local_search_explores_no_point_twice(tmp_path, monkeypatch):
    problem, explored = load("bqap", generate("bqap", tmp_path, seed=1, n=20, kind="real-like")), []

    class Watched(Exchanges):
        def neighbours(self, solutions, costs, level, front):
            explored.extend(as_tuples(costs))
            return super().neighbours(solutions, costs, level, front)

    monkeypatch.setattr(problem, "neighbourhood", lambda run, state: Watched(problem))
    with started(problem) as run:
        improve = run.component("local_search", "pls", bound=30, limit=2000).start(run)
        for start in starts(problem, 4):
            explored.clear()
            improve(start[None], np.ones((1, 2)), run.streams(1))
            assert 30 < len(explored) == len(set(explored)) < 2000


def test_the_plugin_conforms():
    checked = verify_plugin(moaco_bqap, [random_qap(7), random_qap(7, 1)])
    assert {"problem bqap", "local_search robust-tabu"} < set(checked)


def test_only_large_even_flows_get_the_long_searches():
    even = np.random.default_rng(1).integers(100, size=(80, 80))
    problems = QAP(even, even), QAP(even, even**8 // 10**12), QAP(even[:40, :40], even[:40, :40])
    assert [problem.algorithms[0] for problem in problems] == ["qap-uniform", "qap-ants", "qap-ants"]
