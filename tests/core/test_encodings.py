"""Orders with rules, and joined encodings."""

import itertools

import pytest

from moaco_core import Choices, CustomProblem, InputError, Joined, Order, Path, evaluate, solve

BEFORE = [(0, 1), (1, 4), (2, 4), (2, 3)]
ALLOWED = {o for o in itertools.permutations(range(5)) if all(o.index(a) < o.index(b) for a, b in BEFORE)}


@pytest.mark.parametrize(
    "algorithm",
    ["mmas", "general", "anneal", {"search": "weighted-sums", "start": "random"}],
    ids=str,
)
def test_a_search_sees_exactly_the_orders_that_keep_the_rules(algorithm):
    seen = set()
    problem = CustomProblem(
        Order(5, before=BEFORE), lambda o: seen.add(tuple(o.tolist())) or 0, 1, compile=False
    )
    solve(problem, algorithm, iterations=20, seed=1)
    assert seen == ALLOWED


@pytest.mark.parametrize(
    ("before", "message"),
    [
        ([(0, 1), (1, 2), (2, 0)], "b before c before a before b"),
        ([(1, 1)], "b before b"),
        ([(0, 3)], "from 0 to 2"),
        ([1, 2], "pairs"),
    ],
)
def test_impossible_rules_are_refused(before, message):
    with pytest.raises(InputError, match=message):
        Order(3, before=before, labels="abc")


def test_a_joined_solution_is_written_in_each_parts_labels(tmp_path):
    joined = Joined(Order(3, before=[(2, 0)], labels=["cut", "dry off", "wash"]), Choices([3, 2]))
    assert [part.tolist() for part in joined.split([2, 0, 1, 2, 1])] == [[2, 0, 1], [2, 1]]
    problem, file = CustomProblem(joined, lambda s: s[0] * 10 + s[3], 1), tmp_path / "solutions.txt"
    file.write_text(joined.format([2, 0, 1, 2, 1]))
    assert (file.read_text(), evaluate(problem, file).tolist()) == ('wash cut "dry off" 2 1', [[22]])
    for wrong, message in (
        ([0, 2, 1, 0, 0], "part 1, wash must come before cut"),
        ([2, 0, 1, 0, 2], "part 2"),
    ):
        with pytest.raises(InputError, match=message):
            evaluate(problem, wrong)


def test_a_path_cannot_be_joined():
    with pytest.raises(InputError, match="fixed length"):
        Joined(Order(2), Path(2, [(0, 1)], 0, 1))
