import itertools
import runpy

import numpy as np
import pytest

import moaco_anneal
from moaco_core import Assignment, Binary, Choices, CustomProblem, Joined, Order, Path, Subset, Tour, solve
from moaco_core.testing import (
    verify_algorithm,
    verify_local_search,
    verify_plugin,
    verify_problem,
    verify_result,
)
from moaco_core.tuning import design_scenario
from tests.benchmarks import shops
from tests.support import ROOT, as_tuples, needs_data, pareto

TABLE = np.random.default_rng(1).integers(1, 50, (2, 6, 18))
ARCS = [(a, b) for a in range(6) for b in range(6) if a != b and (a, b) != (0, 5)] + [(0, 1)]
LEFT, RIGHT = np.roll(range(6), 1), np.roll(range(6), -1)
ENCODINGS = {
    "order": Order(6),
    "before": Order(6, before=[(0, 1), (1, 2), (3, 2), (3, 5)]),
    "tour": Tour(6),
    "assignment": Assignment(6),
    "choices": Choices([5, 1, 2, 3, 4, 2]),
    "binary": Binary(6),
    "subset": Subset(6, weights=[[3, 1, 4, 1, 5, 2], [1, 4, 1, 3, 0, 2]], capacity=[8, 6]),
    "allowed": Subset(6, allowed=lambda taken: taken[LEFT] + taken[RIGHT] == 0),
    "path": Path(6, ARCS, 0, 5),
    "joined": Joined(Order(3, before=[(2, 0)]), Choices([2, 3, 2])),
    "nested": Joined(Joined(Subset(2, weights=[2, 2], capacity=3), Order(3)), Order(1)),
}


def by_position(solution):
    first = second = 0
    for at, value in enumerate(solution):
        first, second = first + TABLE[0, at, value], second + TABLE[1, at, value]
    return first, second


def by_edge(solution):
    first = second = 0
    for at in range(len(solution)):
        first += TABLE[0, solution[at - 1], solution[at]]
        second += TABLE[1, solution[at - 1], solution[at]]
    return first, second


def everything(encoding):
    """Every valid solution, by trying every row."""
    if encoding.ragged:
        middles = [m for count in range(5) for m in itertools.permutations([1, 2, 3, 4, 7], count)]
        rows = [[0, *middle, 5] for middle in middles]
    elif encoding.values == 6:
        rows = itertools.permutations(range(6))
    else:
        rows = itertools.product(range(encoding.values), repeat=6)
    return {tuple(row) for row in rows if not encoding._fault(np.array([row], np.int32))}


@pytest.mark.parametrize("name", ENCODINGS)
def test_the_moves_reach_every_solution_and_nothing_else(name):
    seen, encoding = set(), ENCODINGS[name]
    problem = CustomProblem(encoding, lambda s: seen.add(tuple(s.tolist())) or 0, 1, compile=False)
    solve(problem, {"search": "anneal"}, evaluations=1000 if name == "allowed" else 15_000, seed=1)
    assert seen == everything(encoding)


@pytest.mark.parametrize("compile", [True, False])
@pytest.mark.parametrize("name", ENCODINGS)
def test_every_encoding_conforms_and_finds_the_exact_front(name, compile):
    encoding, function = ENCODINGS[name], by_edge if name == "tour" else by_position
    problem = CustomProblem(encoding, function, 2, maximise=[False, True], compile=compile)
    problem.algorithms = [{"search": "anneal", "step": 40}]
    verify_problem(problem)
    found = solve(problem, {"search": "anneal"}, evaluations=2000 if name == "allowed" else 60_000, seed=1)
    assert as_tuples(found.points) == pareto([function(row) for row in everything(encoding)], [False, True])


@pytest.mark.parametrize("name", ["before", "joined", "nested"])
def test_ants_and_pareto_local_search_take_the_new_encodings(name):
    problem = CustomProblem(ENCODINGS[name], by_position, 2)
    verify_algorithm("general", problem, {"aggregation": "random"})
    front = pareto([*map(by_position, everything(problem.encoding))])
    assert as_tuples(solve(problem, "general", iterations=40, seed=1).points) == front


@pytest.mark.parametrize("limited", [False, True])
def test_it_conforms_as_a_phase_and_as_a_local_search(limited):
    problem = CustomProblem(
        Order(6), by_position, 2, violation=(lambda o: o[0] + o[1] - 3) if limited else None
    )
    assert len(verify_plugin(moaco_anneal, [problem])) == 4
    verify_local_search("anneal", CustomProblem(ENCODINGS["path"], by_position, 2), {"moves": 30})


def test_several_chains_give_the_same_bytes_on_any_threads():
    problem = CustomProblem(Order(6), by_position, 2)
    given = {"algorithm": {"search": "anneal", "chains": 3, "step": 10}, "iterations": 9, "seed": 1}
    one, two = (solve(problem, threads=threads, **given) for threads in (1, 2))
    assert (one.solutions.tolist(), one.evaluations) == (two.solutions.tolist(), 270)


@pytest.mark.parametrize("restarts", ["ants", "best", "random"])
def test_an_equality_constraint_is_met_at_the_optimum(restarts):
    sizes, gains = np.random.default_rng(2).integers(10, 99, (2, 14))
    rows = np.array([*itertools.product((0, 1), repeat=14)])
    problem = CustomProblem(
        Binary(14), lambda x: x @ gains, 1, maximise=True, violation=lambda x: abs(x @ sizes - 400)
    )
    found = solve(problem, settings={"restarts": restarts}, evaluations=400_000, seed=1)
    assert found.points.item() == (rows @ gains)[rows @ sizes == 400].max()


def test_the_least_violation_is_reported():
    found = solve(
        CustomProblem(Order(6), lambda o: o[0], 1, violation=lambda o: 9 - o[0]), iterations=1, seed=1
    )
    assert (found.violation, found.closest[0]) == (4, 5)


def test_a_raised_budget_adds_rounds(tmp_path):
    problem = runpy.run_path(ROOT / "docs/examples/jobshop.py")["jobshop"]
    short, long = (solve(problem, iterations=n, seed=1, out=tmp_path, resume=True) for n in (1, 200))
    assert (long.evaluations, long.points.item() < short.points.item()) == (400_000, True)


def test_a_call_that_names_a_colonys_key_gets_a_colony():
    problem = CustomProblem(Order(6), by_position, 2)
    assert solve(problem, iterations=1).name == "anneal-pls"
    for settings in ({"ants": 5}, {"update": {"rho": 0.5}}, {"local_search": "anneal"}, {"search": "ants"}):
        assert solve(problem, settings=settings, iterations=1).name == "general"
    assert "ants" in design_scenario([problem], only=["ants"], iterations=1).space.named
    assert solve(problem, evaluations=100).name == "general"


@pytest.mark.parametrize(
    ("script", "name"), [("flow_shop", "line"), ("flexible_shop", "shop"), ("project", "building")]
)
def test_the_gallery_compiles(script, name):
    problem = runpy.run_path(ROOT / f"docs/examples/{script}.py")[name]
    verify_result(solve(problem, iterations=10, seed=1))
    assert problem.compiled


@needs_data
@pytest.mark.parametrize(("kind", "name", "best"), [("jobshop", "ft06", 55), ("flexible", "mk01.txt", 40)])
def test_a_published_optimum_is_reached(kind, name, best):
    assert solve(shops.model(kind, name), evaluations=1_000_000, seed=1).points.item() == best
