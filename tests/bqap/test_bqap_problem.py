import numpy as np
import pytest

from moaco_bqap import QAP, dominance, sparsity
from moaco_core import Bounded, InputError, evaluate, generate, load
from tests.bqap.plain import all_costs, costs, random_qap
from tests.support import DATA, needs_data, pareto


def test_a_cost_worked_by_hand():
    problem = QAP([[1, 2], [3, 4]], [[5, 6], [7, 8]])
    assert evaluate(problem, [[0, 1], [1, 0]]).tolist() == [[5 + 12 + 21 + 32], [20 + 18 + 14 + 8]]


def test_costs_stay_exact_beyond_53_bits():
    flow, length = 2**28 + 1, 2**29 + 1
    assert evaluate(QAP([[0, length], [0, 0]], [[0, flow], [0, 0]]), [0, 1]).item() == flow * length


@pytest.mark.parametrize("real", [False, True])
def test_evaluation_equals_the_formula(real):
    problem = random_qap(11, 3, real=real)
    solutions = problem.encoding.random(np.random.default_rng(1), 20)
    assert problem.evaluate(solutions) == pytest.approx(costs(problem, solutions), rel=1e-12)


@pytest.mark.parametrize(
    ("distance", "flows", "message"),
    [
        (np.ones((2, 3)), np.ones((2, 3)), "square"),
        (
            np.ones((3, 3)),
            [np.ones((3, 3)), np.ones((2, 2))],
            r"matrix 2: expected .*\(3, 3\).*found \(2, 2\)",
        ),
        (np.ones((2, 2)), [[1, np.nan], [1, 1]], r"nan at \[0, 1\]"),
        (np.full((2, 2), 2**40), np.full((2, 2), 2**40), "too large"),
        (np.ones((2, 2)), [[[1, 1], [1]]], "rectangular"),
        (np.ones((2, 2)), [], "found"),
    ],
)
def test_bad_arrays_are_refused(distance, flows, message):
    with pytest.raises(InputError, match=message):
        QAP(distance, flows)


def test_a_bad_solution_never_reaches_the_kernel():
    with pytest.raises(InputError, match="from 0 to 2"):
        random_qap(3).evaluate(np.array([[0, 1, 99]]))


@pytest.mark.parametrize("objectives", [1, 2, 3, 4])
@pytest.mark.parametrize("size", [1, 3, 6])
def test_the_bound_never_cuts_off_an_enumerated_front(size, objectives):
    for seed in range(4):
        problem = random_qap(size, objectives, seed=seed)
        bound, front = problem.bound_set(200), np.array(pareto(all_costs(problem)))
        assert (bound[None] <= front[:, None]).all(axis=2).any(axis=1).all()


def test_the_bound_of_a_linear_problem_is_the_staircase_of_its_front():
    # With flows on the diagonals alone the costs are (1, 4) and (4, 1), and (2, 2) is supported too.
    problem = QAP(np.diag([0, 0, 1]), [np.diag([1, 2, 4]), np.diag([4, 2, 1])])
    assert isinstance(problem, Bounded)
    assert problem.bound_set().tolist() == [[1, 2], [2, 1]]


@needs_data
def test_the_bound_has_its_published_value_on_nug12():
    assert load("bqap", DATA / "qaplib/nug12.dat").bound_set().tolist() == [[493]]


@needs_data
def test_the_measures_equal_those_in_an_instances_header():
    problem = load("bqap", DATA / "mqap/paquete/qapStr.25.0.1")
    assert dominance(problem.distance) == pytest.approx(89.9532, abs=1e-3)
    assert [*map(dominance, problem.flows)] == pytest.approx([511.7754, 410.6158], abs=1e-3)
    assert [*map(sparsity, problem.flows)] == pytest.approx([0.7120, 0.6928])


@pytest.mark.parametrize("correlation", [-0.75, 0, 0.75])
def test_uniform_flows_have_the_correlation_asked_for(tmp_path, correlation):
    problem = load("bqap", generate("bqap", tmp_path, seed=1, n=100, correlation=correlation))
    first, second = (flow[np.triu_indices(100, 1)] for flow in problem.flows)
    assert np.corrcoef(first, second)[0, 1] == pytest.approx(correlation, abs=0.03)
    assert (first.min(), first.max()) == (1, 100)
    assert dominance(problem.flows[0]) == pytest.approx(58.5, abs=2)  # Table 2.1 of the thesis


def test_real_like_flows_resemble_the_thesis(tmp_path):
    problem = load("bqap", generate("bqap", tmp_path, seed=1, n=80, kind="real-like"))
    assert sparsity(problem.flows) == pytest.approx(2 / 3, abs=0.03)
    assert 330 < dominance(problem.flows[0]) < 480
    assert 9e4 < problem.flows.max() <= 1e5


def test_flows_without_overlap_avoid_each_other(tmp_path):
    first, second = load("bqap", generate("bqap", tmp_path, seed=1, kind="real-like", overlap=0)).flows
    assert second.any() and not (first * second).any()


@pytest.mark.parametrize("kind", ["uniform", "real-like"])
@pytest.mark.parametrize("size", [1, 2])
def test_tiny_instances_can_be_generated(tmp_path, kind, size):
    problem = load("bqap", generate("bqap", tmp_path, seed=1, n=size, kind=kind, objectives=1))
    assert problem.flows.shape == (1, size, size)
