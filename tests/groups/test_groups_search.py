import itertools
import runpy

import numpy as np
import pytest

import moaco_groups
from moaco_core import InputError, Listing, Map, evaluate, generate, load, solve
from moaco_core.testing import verify_plugin, verify_result
from moaco_groups import GroupProblem
from tests.support import ROOT, as_tuples, pareto

RNG = np.random.default_rng(3)
LEGS, SIZES = RNG.integers(1, 30, (2, 6, 6)), np.array([3, 5, 2, 6, 4])
PRIZES, PLACES = RNG.integers(-5, 40, (2, 5)), RNG.random((5, 2))


def of_route(members, group):
    length, prize, here = 0, 0, 5
    for item in members:
        length, prize, here = length + LEGS[group, here, item], prize + PRIZES[group, item], item
    return length + LEGS[group, here, 5], prize


def of_set(members, group):
    return LEGS[group, 0][members].sum() ** 2 // 10, PRIZES[group][members].sum()


def overload(members, group):
    return SIZES[members].sum() - 10 - 3 * group


def every_split(items, groups, ordered, optional):
    for owners in itertools.product(range(groups + optional), repeat=items):
        sets = [[item for item in range(items) if owners[item] == group] for group in range(groups)]
        for parts in itertools.product(*map(itertools.permutations, sets)) if ordered else [sets]:
            yield [np.array(part, int) for part in parts]


def exact_front(function, violation, combine, maximise, ordered, optional):
    points = []
    for parts in every_split(5, 2, ordered, optional):
        if not violation or all(violation(part, group) <= 0 for group, part in enumerate(parts)):
            columns = np.reshape([function(part, group) for group, part in enumerate(parts)], (2, -1)).T
            points.append([getattr(column, how)() for column, how in zip(columns, combine, strict=True)])
    return pareto(points, maximise)


BOTH = (True, False)


@pytest.mark.parametrize(("ordered", "optional", "limited", "maximise"), [*itertools.product(BOTH, repeat=4)])
def test_enumeration_agrees(ordered, optional, limited, maximise):
    both, violation = of_route if ordered else of_set, overload if limited else None
    ways = [*itertools.product(("sum", "max"), repeat=1), *itertools.product(("sum", "max"), repeat=2)]
    for combine, near in itertools.product(ways, (None, PLACES)):
        function = both if len(combine) == 2 else lambda *given: both(*given)[maximise]
        signs = [False, maximise][-len(combine) :]
        problem = GroupProblem(
            5, 2, function, violation=violation, maximise=signs, combine=combine,
            ordered=ordered, optional=optional, near=near, compile=False,
        )  # fmt: skip
        exact = exact_front(function, violation, combine, signs, ordered, optional)
        # Most cases need few steps, and trying that first keeps the test short.
        settings = {"step": 3, "small_moves": 1, "effort": 20}
        runs = (solve(problem, settings=settings, iterations=steps, seed=1) for steps in (12, 50, 150, 600))
        assert any(as_tuples(found.points) == exact for found in runs), (combine, near)


def test_compiling_changes_no_answer():
    places = np.random.default_rng(1).random((31, 2))
    legs = np.rint(100 * np.linalg.norm(places[:, None] - places, axis=2))

    def length(route, group):
        total, here = 0.0, 30
        for stop in route:
            total, here = total + legs[here, stop], stop
        return total + legs[here, 30]

    problems = [
        GroupProblem(30, 8, length, violation=lambda route, _: len(route) - 6, compile=way) for way in BOTH
    ]
    assert [problem.compiled for problem in problems] == [True, False]
    first, second = (solve(problem, evaluations=100, seed=2) for problem in problems)
    assert np.array_equal(first.solutions, second.solutions)


def test_the_plugin_conforms(tmp_path):
    problem = load("vrp", generate("vrp", tmp_path, seed=1, n=9, route=3), objectives="distance,longest")
    assert "problem vrp" in verify_plugin(moaco_groups, [problem])


@pytest.mark.parametrize("ordered", BOTH)
def test_ants_learn_without_local_search(ordered):
    def misplaced(members, group):
        return (members % 3 != group).sum() + (np.diff(members) < 0).sum()

    problem = GroupProblem(24, 3, misplaced, ordered=ordered, compile=False)
    learning, blind = (
        solve(
            problem, "general-basic", settings={"alpha": alpha, "beta": 0}, iterations=100, seed=1
        ).points.item()
        for alpha in (1, 0)
    )
    assert 2 * learning < blind


def plain_move(parts, kind, item, target):
    """The twin of an item's move with another, both in groups."""
    parts = [[*part] for part in parts]
    own, other = (next(part for part in parts if each in part) for each in (item, target))
    at, to = own.index(item), other.index(target)
    if kind == 1:
        own[at], other[to] = target, item
    elif kind in (0, 2):
        own.remove(item)
        other.insert(other.index(target) + (kind == 0), item)
    elif own is not other:
        own[at + 1 :], other[to:] = other[to:], own[at + 1 :]
    else:
        stretch = slice(at + 1, to + 1) if at < to else slice(to, at)
        own[stretch] = own[stretch][::-1]
    return parts


def test_moves_match_their_twin():
    problem, parts = GroupProblem(7, 3, lambda *_: 0), [[4, 0, 6, 2], [], [5, 1, 3]]
    moves = [(kind, *pair) for kind in range(4) for pair in itertools.permutations(range(7), 2)]
    rows, valid = problem.encoding.moved(
        np.tile(problem.encoding.join(parts), (len(moves), 1)), np.array(moves)
    )
    assert valid.all()
    assert [[p.tolist() for p in problem.split(row)] for row in rows] == [
        plain_move(parts, *m) for m in moves
    ]


@pytest.mark.parametrize(("ordered", "optional"), [*itertools.product(BOTH, repeat=2)])
def test_every_move_gives_a_solution(ordered, optional):
    encoding = GroupProblem(6, 3, lambda *_: 0, ordered=ordered, optional=optional).encoding
    for row in encoding.random(np.random.default_rng(1), 10):
        rows, valid = encoding.move(np.tile(row, (encoding.move_count, 1)), np.arange(encoding.move_count))
        assert encoding.flaw(rows) is None
        assert (rows[~valid] == row).all()


def test_a_bar_ends_each_group(tmp_path):
    problem = GroupProblem(
        3, 3, lambda own, group: len(own) * 10**group, optional=True, labels=["a", "b c", "d"]
    )
    assert problem.encoding.format(problem.encoding.join([[2], [], [1]])) == 'd | | "b c" |'
    file = tmp_path / "solutions.txt"
    file.write_text('d | | "b c" |\na d|"b c"\n|\n'.replace('|"', '| "'))
    assert evaluate(problem, file).ravel().tolist() == [101, 12, 0]
    for line, message in {
        "a | a": "more than once",
        "a | | | d": "only 3",
        "e": "not in the instance",
    }.items():
        file.write_text(line)
        with pytest.raises(InputError, match=message):
            evaluate(problem, file)
    file.write_text("1 | 3")
    with pytest.raises(InputError, match="'2' is in no group"):
        evaluate(GroupProblem(3, 2, lambda *_: 0), file)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"items": 0}, "items is"),
        ({"groups": [1, 2]}, "groups is"),
        ({"near": np.zeros((4, 4))}, "none for a depot"),
        ({"near": np.full((3, 3), np.nan)}, "nan"),
        ({"combine": "mean"}, "way to combine"),
        ({"combine": ["sum", "max"]}, "one for each objective"),
        ({"labels": "ab|"}, "labels"),
        ({"objectives": 2}, "2 (finite )?number"),
        ({"evaluate": lambda own, _: np.nan}, "finite"),
    ],
)
def test_bad_models_are_refused(given, message):
    model = {"items": 3, "groups": 2, "evaluate": lambda own, _: len(own), "compile": False}
    with pytest.raises(InputError, match=message):
        solve(GroupProblem(**model | given), iterations=1)


def test_an_error_in_the_function_reaches_the_user():
    with pytest.raises(IndexError):
        solve(GroupProblem(3, 2, lambda own, _: own[0], compile=False), iterations=1)


def test_with_no_feasible_solution_the_least_violation_is_told():
    problem = GroupProblem(5, 2, lambda *_: 0, violation=lambda own, _: len(own) - 2, compile=False)
    result = solve(problem, evaluations=30, seed=1)
    assert (len(result.points), result.violation) == (0, 1)
    assert "violation 1" in problem.explain(result.closest)


def test_a_group_that_is_ruled_out_may_cost_infinity():
    def cost(own, group):
        return np.inf if len(own) > 2 else len(own) * group

    problem = GroupProblem(5, 3, cost, violation=lambda own, _: len(own) - 2, compile=False)
    assert solve(problem, evaluations=30, seed=1).points.item() == 4


def test_a_group_may_need_several_items():
    def short(own, group):
        return 3 - len(own)

    problem = GroupProblem(9, 3, lambda own, group: len(own) * group, violation=short, compile=False)
    assert solve(problem, evaluations=30, seed=1).points.item() == 9


@pytest.mark.parametrize(("items", "groups"), [(1, 1), (1, 40), (2, 1), (300, 1)])
@pytest.mark.parametrize("algorithm", ["groups", "groups-ants"])
def test_odd_shapes(items, groups, algorithm):
    problem = GroupProblem(items, groups, lambda own, _: len(own), near=np.zeros(items), compile=False)
    settings = {"local_search.moves": 2} if algorithm == "groups-ants" else {}
    assert solve(problem, algorithm, settings=settings, evaluations=3, seed=1).points.item() == items


def test_the_first_solution_is_feasible_while_groups_are_free():
    problem = GroupProblem(60, 600, lambda *_: 0, violation=lambda own, _: len(own) - 1, compile=False)
    assert len(solve(problem, settings={"blink": 0.5}, evaluations=1, seed=1).points)


def test_a_budget_of_calls_is_kept():
    calls = []
    problem = GroupProblem(5, 2, lambda *given: calls.append(1) or of_route(*given)[0], 1)
    result = solve(problem, calls=2000, seed=1)
    assert (result.stopped, result.calls) == ("calls", 2000)
    assert as_tuples(result.points) == exact_front(
        lambda *g: of_route(*g)[0], None, ["sum"], False, True, False
    )


def test_pictures():
    solution = np.array([1, 0, 5, 4, 2, 3, 5])
    routes = GroupProblem(5, 2, of_route, near=PLACES).picture(solution)
    assert isinstance(routes, Map)
    assert [line.tolist() for line in routes.lines] == [[1, 0], [4, 2, 3]]
    sets = GroupProblem(5, 2, lambda own, _: len(own), ["count"], ordered=False).picture(solution)
    assert sets == Listing(["group", "members", "count"], [[1, "1, 2", 2], [2, "3, 4, 5", 3]])


@pytest.mark.parametrize(
    ("script", "name"),
    [("deliveries", "deliveries"), ("orienteering", "problem"), ("workloads", "workloads"), ("bins", "bins")],
)
def test_the_gallery_compiles_and_finds_solutions(script, name):
    problem = runpy.run_path(ROOT / f"docs/examples/{script}.py")[name]
    result = solve(problem, iterations=15, seed=1)
    verify_result(result)
    assert problem.compiled
    assert len(result.points)
