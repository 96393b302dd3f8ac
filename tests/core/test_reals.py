"""Decimals compare as a person would, and whole numbers stay exact."""

import numpy as np
import pytest

from moaco_bqap import QAP
from moaco_btsp import TSP
from moaco_core import Binary, Choices, CustomProblem, Order, Subset, load, solve
from moaco_core.kernels import comparable
from moaco_groups import GroupProblem
from moaco_linear import LinearProblem
from moaco_msp import ShortestPath
from moaco_transport import Transport
from moaco_ubqp import UBQP

BOTH = pytest.mark.parametrize("compile", [True, False])


def test_the_rule_by_hand():
    given = [0.1 + 0.2, 0.1 + 0.2 - 0.3, 1.0000000000004, 1.00000000001, 3e-20, 2.0**52 + 1, -1234.5, np.inf]
    assert comparable(given).tolist() == [0.3, 0, 1, 1.00000000001, 3e-20, 2.0**52 + 1, -1234.5, np.inf]


def test_a_proven_front_holds_no_dominated_path(tmp_path):
    (tmp_path / "r.csv").write_text("from,to,km,toll\nA,B,0.1,1\nB,C,0.2,1\nA,C,0.3,3\n")
    result = solve(problem := load("msp", tmp_path / "r.csv", source="A", target="C"), time=60)
    assert (result.proven, [*map(problem.encoding.format, result.solutions)]) == (True, ["A B C"])


def test_a_target_in_decimals_is_met():
    problem = ShortestPath([(0, 1), (1, 2)], [[0.1], [0.2]], 0, 2)
    assert solve(problem, "grace", target=0.3, iterations=5).stopped == "target"


def test_a_tour_and_its_reverse_are_one_point():
    halves = np.zeros((2, 7, 7))
    halves[0][np.triu_indices(7, 1)] = [6, 4, 1, 6, 1, 3, 6, 9, 3, 8, 7, 4, 6, 5, 2, 3, 7, 3, 3, 5, 5]
    halves[1][np.triu_indices(7, 1)] = [1, 1, 6, 2, 8, 7, 1, 4, 8, 3, 7, 7, 5, 2, 5, 7, 5, 1, 3, 1, 8]
    points = solve(TSP.from_matrices(*(halves + halves.transpose(0, 2, 1)) / 10), iterations=3, seed=1).points
    assert len(np.unique(points.round(9), axis=0)) == len(points) > 1


@BOTH
def test_rounding_rules_nothing_out(compile):
    w = np.array([0.1, 0.2, 0.3])
    problem = CustomProblem(
        Order(3), lambda o: int(o[2] != 2), 1, violation=lambda o: w[o[:2]].sum() - 0.3, compile=compile
    )
    assert solve(problem, iterations=2, seed=1).points.tolist() == [[0]]


@pytest.mark.parametrize("algorithm", ["mmas", "anneal"])
def test_decimals_fill_a_capacity(algorithm):
    problem = CustomProblem(Subset(2, weights=[0.1, 0.2], capacity=0.3), lambda x: -x.sum(), 1, compile=False)
    assert solve(problem, algorithm, iterations=1, seed=1).points.tolist() == [[-2]]


@BOTH
@pytest.mark.parametrize("algorithm", ["general", "anneal"])
def test_infinity_is_allowed_where_violation_rules_out(algorithm, compile):
    problem = CustomProblem(
        Order(4), lambda o: np.inf if o[0] < 3 else 1.0, 1, violation=lambda o: 3 - o[0], compile=compile
    )
    assert solve(problem, algorithm, iterations=4, seed=1).points.tolist() == [[1]]


def test_tiny_values_are_told_apart():
    problem = CustomProblem(Choices([5]), lambda x: (1.1e-30 * (x[0] + 1), 1e15 - x[0]), 2, compile=False)
    assert len(solve(problem, iterations=2, seed=1).points) == 5


def instances(seed, scale, folder):
    rng = np.random.default_rng(seed)
    square, signed = rng.integers(1, 8, (3, 6, 6)), rng.integers(-4, 5, (2, 7, 7))
    arcs = [(a, b) for a in range(7) for b in range(a + 1, min(a + 4, 7))]
    costs = rng.integers(1, 6, (len(arcs), 3))
    scaled = signed * scale
    yield TSP.from_matrices(*(square + square.transpose(0, 2, 1))[:2] * scale)
    yield QAP(square[2], square[:2] * scale)
    yield UBQP(scaled)
    yield ShortestPath(arcs, costs * scale, 0, 6)
    yield Transport(arcs, costs * scale, [(0, 6), (1, 5)], [2, 3])
    yield LinearProblem(scaled[:, 0], square[0, :1, [0, 1, 2, 3, 4, 5, 0]].T * scale, upper=12 * scale)
    yield CustomProblem(Binary(7), lambda x: (scaled[:, 1] * x).sum(axis=1), 2, compile=False)
    work, room = square[0, :3] * scale, 14 * scale
    yield GroupProblem(
        6, 3, lambda jobs, group: (work[group][jobs].sum(),) * 2, 2, combine=["sum", "max"], ordered=False,
        violation=lambda jobs, group: work[group][jobs].sum() - room,
    )  # fmt: skip
    legs = " ".join(map(str, square[1].ravel() * scale))
    (folder / "stops.vrp").write_text(
        f"DIMENSION: 6\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n{legs}"
    )
    yield load("vrp", folder / "stops.vrp", objectives="distance,longest", limit=16 * scale)


@pytest.mark.parametrize("seed", range(4))
def test_a_tenth_of_an_instance_has_the_same_front(seed, tmp_path):
    for whole, tenth in zip(instances(seed, 1, tmp_path), instances(seed, 0.1, tmp_path), strict=True):
        steps = {"custom": 3, "groups": 10, "vrp": 10}.get(whole.name, 60)
        first, second = (solve(problem, iterations=steps, seed=1) for problem in (whole, tenth))
        assert sorted(whole.evaluate(second.solutions).tolist()) == first.points.tolist(), whole.name
