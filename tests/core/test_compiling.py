"""Compiling a user's function never changes an answer."""

import dataclasses
import functools
import itertools
import random
from types import SimpleNamespace

import numba
import numpy as np
import pytest

from moaco_core import Binary, Choices, CustomProblem, Functions, InputError, Joined, Order, Problem, solve
from tests.support import as_tuples, pareto

WEIGHTS = np.array([5, 1, 4, 2, 6, 3])
ORDERS = np.array([*itertools.permutations(range(6))], np.int32)
RAGGED = [[1, 2], [], [3], [4, 5, 6], [7], []]
Job = dataclasses.make_dataclass("Job", ["time", "due"])
JOBS = [Job(time, 0.5 * time) for time in range(6)]
PAIRS = {(a, b): (a - 2) ** 2 - b for a in range(6) for b in range(6)}
STEPS = [[(0, 1.5), (1, 2.0)], [(2, 0.5), (3, 4.0)]]
TABLES, HOLDER = {"weights": [5, 1, 4, 2, 6, 3]}, SimpleNamespace(weights=WEIGHTS)
HUGE, RNG, CALLS, SEEN, SCRATCH, total = 2**70, np.random.default_rng(1), [0], [], np.zeros(6), 0


def weighted(order, weights=WEIGHTS):
    return order @ weights


def ragged(order):
    return sum([position * part for position, item in enumerate(order) for part in RAGGED[item]])


def mixed(order):
    return sum([order[at] * time for at, time in STEPS[order[0] % 2]])


@numba.njit
def own(order):
    return WEIGHTS[order[0]] * 10 + order[1]


class Shop:
    def __init__(self):
        self.weights = WEIGHTS

    def first(self, order):
        return self.weights[order[0]]

    def __call__(self, order):
        return self.first(order), order[0] + 0.5 * order[1]


COMPILABLE = {
    "defaults": weighted,
    "partial": functools.partial(weighted, weights=WEIGHTS**2),
    "ragged lists": ragged,
    "tuples of two kinds": mixed,
    "dictionary, object and array": lambda o: np.array(
        [TABLES["weights"][o[0]], -HOLDER.weights[o[0]] - o[1]]
    ),
    "compiled already": own,
    "records": lambda o: JOBS[o[0]].time - JOBS[o[1]].due,
    "pairs as keys": lambda o: PAIRS[o[0], o[1]],
    "methods": Shop(),
    "no source": eval("lambda order: [order[0] - order[5], order[5] - order[1]]"),
}


@pytest.mark.parametrize("name", COMPILABLE)
def test_a_plain_function_is_compiled(name):
    problem = CustomProblem(Order(6), COMPILABLE[name], compile=True)
    front = pareto([np.ravel(COMPILABLE[name](order)) for order in ORDERS])
    assert as_tuples(solve(problem, iterations=5, seed=1).points) == front
    assert problem.compiled


def counts_globally(order):
    global total
    total += 1
    return order[0]


def counts_in_a_list(order):
    CALLS[0] += 1
    return order[0]


def counts_in_a_cell():
    count = 0

    def evaluate(order):
        nonlocal count
        count += 1
        return order[0]

    return evaluate


def scratches(order):
    SCRATCH[:] = order
    return SCRATCH[0]


def truncates(order):
    values = [0, 0]
    values[0] = order[0] / 4
    return values[0]


def fills_by_halves(order):
    done = [0]
    while done[0] < order[0]:
        done[0] += 0.5
    return done[0]


def counts_in_flags(order):
    seen = [False]
    seen[0] = order[0]
    return seen[0]


UNSAFE = {
    "a global": (counts_globally, "changes `total`"),
    "a counter": (counts_in_a_list, "side effects"),
    "a cell": (counts_in_a_cell(), "changes `count`"),
    "a list": (lambda o: (SEEN.append(1), o[0])[1], "side effects"),
    "an array": (scratches, "working arrays"),
    "print": (lambda o: (print(end=""), o[0])[1], "prints"),
    "numpy.random": (lambda o: o[0] * (np.random.rand() < 2), "random"),
    "random": (lambda o: o[0] * random.randint(1, 1), "random"),
    "a generator of numbers": (lambda o: o[0] * RNG.integers(1, 2), "random"),
    "a huge constant": (lambda o: int(o[0]) * HUGE // HUGE, "64 bits"),
    "a huge product": (lambda o: int(o[0]) * 2**62 * 4 // 2**62, "64 bits"),
    "other values": (truncates, "other values"),
    "a loop that cut reals never end": (fills_by_halves, "other values"),
    "a number among flags": (counts_in_flags, "other values"),
    "a generator": (lambda o: sum(x for x in o[:1]), r"sum\(\[x for"),
    "a library": (lambda o: next(itertools.chain(o)), "uses `itertools`"),
    "a method": (lambda o: np.minimum.accumulate(o)[-1], "numba cannot compile 'accumulate' at line"),
}


@pytest.mark.parametrize("name", UNSAFE)
def test_an_unsafe_function_stays_in_python_and_is_told_why(name, caplog):
    function, reason = UNSAFE[name]
    problem = CustomProblem(Order(6), function, 1)
    assert solve(problem, iterations=1, seed=1).points.tolist() == [[0]]
    assert not problem.compiled
    assert len(caplog.messages) == 1 and "\n" not in caplog.messages[0]
    with pytest.raises(InputError, match=reason):
        solve(CustomProblem(problem.encoding, function, 1, compile=True), iterations=1)


def test_compile_false_never_compiles_and_gives_the_same_bytes():
    results = [
        solve(
            CustomProblem(Order(30), lambda o: (o[:9].sum(), o[4:].cumsum().sum()), 2, compile=flag),
            iterations=4,
            seed=1,
        )
        for flag in (True, False)
    ]
    assert [result.problem.compiled for result in results] == [True, False]
    assert np.array_equal(results[0].solutions, results[1].solutions)


def test_a_difference_that_samples_miss_is_caught_during_the_run(caplog):
    def evaluate(bits):
        ones = int(bits.sum())
        return 2 ** (ones + 24) // 2**50 - 100 if ones == 40 else -ones

    problem = CustomProblem(Binary(40), evaluate, 1)
    assert problem.compiled
    assert solve(problem, iterations=10, seed=1).points.tolist() == [[-39]]
    assert "no longer compiled" in caplog.text and not problem.compiled


def test_data_changed_between_two_solves_is_seen():
    data = np.zeros(2000)
    problem = CustomProblem(Choices([2000]), lambda x: data[x[0]], 1, compile=True)
    for best in (1000, 1200):
        data[best] = -best
        assert solve(problem, iterations=20, seed=1).solutions.tolist() == [[best]]


@pytest.mark.parametrize("prepare", [lambda f: f, numba.njit], ids=["plain", "compiled already"])
def test_an_index_out_of_range_is_an_error(prepare):
    evaluate = prepare(lambda bits: WEIGHTS[10**9 * (bits.sum() == 30)] - bits.sum())
    with pytest.raises(IndexError):
        solve(CustomProblem(Binary(30), evaluate, 1, compile=True), iterations=5, seed=1)


@pytest.mark.parametrize("compile", [None, False])
@pytest.mark.parametrize(
    ("function", "message"), [(lambda o: o[0], "shape"), (lambda o: (o[0], np.nan), "finite")]
)
def test_a_wrong_value_is_named(compile, function, message):
    with pytest.raises(InputError, match=message):
        solve(CustomProblem(Order(4), function, 2, compile=compile), iterations=1)


def test_a_subclass_takes_the_same_path():
    class Limited(Problem):
        objectives = ("gain",)
        maximise = True

        def __init__(self):
            self.encoding, self.weights = Joined(Order(3), Binary(3)), WEIGHTS[:3]

        def gain(self, solution):
            order, taken = self.encoding.split(solution)
            return (self.weights[order] * taken * np.arange(1, 4)).sum()

        def plain_functions(self):
            return Functions(self.gain, lambda solution: solution[3:].sum() - 2, compile=True)

    assert solve(Limited(), iterations=2, seed=1).points.tolist() == [[3 * 5 + 2 * 4]]


def test_an_override_of_evaluate_is_not_bypassed():
    class Reversed(CustomProblem):
        def evaluate(self, solutions):
            self.compiled = "a name of its own"
            return -super().evaluate(solutions)

    assert solve(Reversed(Order(4), lambda o: o[0], 1), iterations=5, seed=1).points.tolist() == [[-3]]


def test_a_real_that_is_cut_only_at_the_optimum_is_noticed_and_whole_ones_are_compiled():
    def evaluate(order):
        rebate = [0]
        rebate[0] += 0.9 if (order == np.array([3, 5, 1, 0, 2, 4])).all() else 0.0
        return -rebate[0]

    problem = CustomProblem(Order(6), evaluate, np.int64(1))
    assert problem.compiled
    assert solve(problem, evaluations=30_000, seed=1).solutions.tolist() == [[3, 5, 1, 0, 2, 4]]


def test_an_initial_solution_on_which_the_compiled_form_fails_is_valued_in_python():
    def evaluate(order):
        return -min(1 / np.float64((order != np.arange(6)).sum()), 7.0)

    problem = CustomProblem(Order(6), evaluate, 1)
    assert problem.compiled
    with np.errstate(divide="ignore"):
        assert solve(problem, iterations=1, initial=[range(6)]).points.tolist() == [[-7]]


def test_a_helper_that_no_longer_prints_is_compiled():
    def helper(order):
        print(end="")
        return order[0]

    problem = CustomProblem(Order(6), lambda order: helper(order), 1)
    assert not problem.compiled
    helper = weighted  # noqa: F811
    assert problem.compiled
