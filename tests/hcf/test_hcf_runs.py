import itertools

import numpy as np
import pytest

import moaco_hcf
from moaco_core import Assignment, Binary, CustomProblem, Order, load, solve
from moaco_core.testing import verify_plugin, verify_result
from tests.support import ROOT, as_tuples, pareto

RULES = ["hcf", "hcf-as", "hcf-acs"]
PAPER = {"ants": 10, "beta": 0, "selection": "all", "update_from": "iteration-best"}


def ants_built(algorithm, scale, shift=0.0):
    """Every solution of a run on the paper's problem: a random value for each of 2^15 solutions."""
    table, seen = (np.random.default_rng(0).uniform(0.001, 1, 2**15) + shift) * scale, []

    def cost(solutions):
        seen.extend(numbers := solutions @ 2 ** np.arange(15))
        return table[numbers]

    solve(CustomProblem(Binary(15), cost, 1, batch=True), algorithm, iterations=60, seed=1)
    return seen


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("shift", [0, -0.5, -2])
def test_scaling_the_costs_leaves_a_hypercube_run_unchanged(rule, shift):
    algorithm = PAPER | {"update": rule}
    assert ants_built(algorithm, 2**-10, shift) == ants_built(algorithm, 2**20, shift)


def test_scaling_the_costs_changes_a_run_of_plain_ant_system():
    algorithm = PAPER | {"update": {"name": "ant-system", "initial": 0.5, "deposit": 0}}
    assert ants_built(algorithm, 1) != ants_built(algorithm, 2**10)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("objectives", [1, 2])
@pytest.mark.parametrize("encoding", [Binary(6), Assignment(4), Order(4)], ids=lambda e: type(e).__name__)
def test_small_problems_give_the_enumerated_front(rule, objectives, encoding):
    size = encoding.size
    table = np.random.default_rng(2).integers(-9, 10, (size, size, objectives))
    problem = CustomProblem(
        encoding, lambda s: table[np.arange(size), s].sum(axis=1), objectives, batch=True, compile=False
    )
    binary = isinstance(encoding, Binary)
    everything = np.array(
        [*(itertools.product((0, 1), repeat=size) if binary else itertools.permutations(range(size)))]
    )
    result = solve(problem, "general-basic", settings={"update": rule}, iterations=40, seed=1)
    assert as_tuples(result.points) == pareto(problem.evaluate(everything))


@pytest.mark.parametrize("algorithm", ["as-hcf", "acs-hcf", {"update": "hcf"}])
def test_the_ants_learn_what_chance_cannot_find(algorithm):
    problem = CustomProblem(Binary(24), lambda s: 2.0 ** s.sum(axis=1), 1, batch=True)
    assert solve(problem, algorithm, iterations=400, target=1, seed=1).stopped == "target"


@pytest.mark.parametrize("rule", RULES)
def test_constraints_and_zero_costs(rule):
    problem = CustomProblem(Binary(8), lambda s: 0, violation=lambda s: 7 - s.sum())
    assert solve(problem, {"update": rule}, iterations=30, seed=1).solutions.sum() >= 7


def test_a_resumed_run_equals_an_unbroken_one(tmp_path):
    table = np.random.default_rng(0).integers(-99, 99, (40, 2))
    problem = CustomProblem(Binary(40), lambda s: s @ table, 2, batch=True)
    options = {"algorithm": "general-basic", "settings": {"update": "hcf", "update.rho": 0.5}, "seed": 1}
    solve(problem, iterations=17, out=tmp_path, **options)
    resumed = solve(problem, iterations=40, out=tmp_path, resume=True, **options)
    assert resumed.solutions.tolist() == solve(problem, iterations=40, **options).solutions.tolist()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("name", "files", "algorithm"),
    [
        ("btsp", "clustered12A-s1.tsp", "mmas"),
        ("btsp", "clustered12?-s1.tsp", "bicriterion-ant"),
        ("msp", "grid8x8-m3-s1.sp", "general-basic"),
    ],
)
def test_the_rules_work_on_tours_and_paths(rule, name, files, algorithm):
    problem = load(name, *sorted((ROOT / "instances").glob(files)))
    verify_result(solve(problem, algorithm, settings={"update": rule}, iterations=10, seed=1))


def test_the_plugin_conforms():
    assert {f"update {rule}" for rule in RULES} < set(verify_plugin(moaco_hcf))
