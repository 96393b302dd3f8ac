import contextlib
import itertools

import numpy as np
import pytest
from scipy import sparse

from moaco_core import solve
from moaco_ubqp import UBQP
from moaco_ubqp.quadratic import Entries
from moaco_ubqp.spins import Reduction, as_spins, graph_of
from moaco_ubqp.sweeps import recombine


def matrix(size, degree, seed):
    rng = np.random.default_rng(seed)
    return rng.integers(-9, 10, (size, size)) * (rng.random((size, size)) < degree / size / 2)


def values(q, solutions):
    return np.einsum("si,ij,sj->s", solutions, q, solutions)


def rows(size, digits=(0, 1)):
    return np.array([*itertools.product(digits, repeat=size)], np.int8)


@pytest.mark.parametrize("cut", [False, True])
def test_reduction_keeps_an_optimum(cut):
    cores = []
    for seed in range(40):
        q = np.triu(matrix(11, 2 + seed % 10, seed), cut)
        problem = UBQP.max_cut(q) if cut else UBQP(q)
        q = q + q.T - np.diag((q + q.T).sum(axis=0)) if cut else q
        reduction = Reduction(as_spins(problem.form, problem.signs[0]), np.zeros(1, np.uint8))
        cores.append(reduction.core.size)
        found = np.array([reduction.solution(core) for core in rows(cores[-1], (-1, 1))])
        assert values(q, found).min() == values(q, rows(11)).min()
    assert min(cores) == 0 and {*cores} & {*range(5, 12)}


def test_recombination_takes_the_better_part_of_each():
    # A chain that would have neighbours equal. Each parent has one spin wrong.
    chain = graph_of(Entries(7, np.arange(6), np.arange(1, 7), -np.ones(6)))
    for reverse in (1, -1):
        best, other = np.array([[1, -1, 1, 1, 1, 1, 1], [1, 1, 1, 1, 1, -1, 1]], np.int8)
        recombine(chain, best, reverse * other)
        assert abs(best.sum()) == 7


@pytest.mark.parametrize("scale", [1, 0.37, 0])
@pytest.mark.parametrize("maximise", [False, True])
def test_sweeps_find_the_optimum_with_fixed_variables(scale, maximise):
    q, allowed = matrix(13, 14, 1) * scale, rows(13)
    allowed = values(q, allowed[(allowed[:, 2] == 1) & (allowed[:, 7] == 0)])
    result = solve(UBQP(q, maximise=maximise, fixed={2: 1, 7: 0}), "ubqp-sweeps", iterations=2, seed=1)
    assert result.points.item() == pytest.approx(allowed.max() if maximise else allowed.min())
    assert result.solutions[0, [2, 7]].tolist() == [1, 0]


def test_the_default_cuts_every_edge_of_an_even_torus():
    ring = np.roll(np.eye(20, dtype=int), 1, axis=0)
    problem = UBQP.max_cut(sparse.kronsum(ring + ring.T, ring + ring.T))
    assert problem.algorithms[0] == "ubqp-sweeps" != UBQP(matrix(400, 20, 0)).algorithms[0]
    assert solve(problem, iterations=3, seed=1).points.item() == 800


@pytest.mark.parametrize("budget", ["iterations", "evaluations", "calls"])
def test_threads_and_a_break_change_nothing(budget, tmp_path, monkeypatch):
    def interrupted(*arguments):
        if next(calls) == 7:
            raise KeyboardInterrupt
        recombine(*arguments)

    calls = itertools.count()
    problem = UBQP(matrix(1000, 10, 0))
    options = {"settings": {"step": 2, "chains": 2}, "seed": 1, budget: 9}
    whole = solve(problem, **options)
    monkeypatch.setattr("moaco_ubqp.annealing.recombine", interrupted)
    with contextlib.suppress(KeyboardInterrupt):
        solve(problem, **options, out=tmp_path)
    assert next(calls) == 8
    resumed = solve(problem, **options, out=tmp_path, resume=True, threads=2)
    assert whole.iterations == resumed.iterations == 9
    assert np.array_equal(whole.solutions, resumed.solutions)
