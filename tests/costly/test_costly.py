import itertools
import signal
import subprocess
import sys

import numpy as np
import pytest

import moaco_costly
from moaco_core import Binary, Choices, CustomProblem, InputError, Order, read_result, solve
from moaco_core.testing import verify_algorithm, verify_plugin
from moaco_costly import Study
from tests.anneal.test_anneal import ENCODINGS, by_edge, by_position, everything
from tests.support import as_tuples, pareto


@pytest.mark.parametrize("name", ENCODINGS)
def test_every_encoding_is_searched_without_a_repeat(name):
    seen, function = [], by_edge if name == "tour" else by_position
    problem = CustomProblem(ENCODINGS[name], lambda s: seen.append(tuple(s.tolist())) or function(s), 2)
    result = solve(problem, calls=60, seed=1)
    assert (result.name, len(seen), len(set(seen))) == (
        "costly",
        result.calls,
        min(60, len(everything(problem.encoding))),
    )
    assert as_tuples(result.points) == pareto([*map(function, seen)])
    verify_algorithm("costly", CustomProblem(ENCODINGS[name], function, 2, compile=False))


def test_the_model_finds_an_optimum_among_a_billion():
    gains = np.random.default_rng(1).choice([-3, -2, -1, 1, 2, 3], 30)
    result = solve(CustomProblem(Binary(30), lambda x: x @ gains, 1, maximise=True), calls=150, seed=1)
    assert result.solutions[0].tolist() == (gains > 0).tolist()


def test_it_finds_its_way_into_a_small_feasible_region():
    problem = CustomProblem(Binary(30), lambda x: x[:15].sum(), 1, violation=lambda x: 27 - x.sum())
    assert solve(problem, calls=200, seed=1).points.tolist() == [[12]]


def test_the_plugin_conforms():
    assert "problem program" in verify_plugin(moaco_costly)


def test_a_study_takes_answers_in_any_order_and_ends_with_the_exact_front():
    study, answer = (
        Study(Choices([3, 3, 2]), 2, maximise=[False, True], seed=1),
        lambda x: (x[0] + x[1] + x[2], x[0] * 2 + x[2]),
    )
    out = [*study.ask(4)]
    for _ in range(14):
        out.insert(0, study.ask())
        study.tell(solution := out.pop(2), answer(solution))
    assert sorted(map(tuple, study.pending)) == sorted(map(tuple, out))
    with pytest.raises(InputError, match="every solution"):
        study.ask()
    for solution in out:
        study.tell(solution, answer(solution))
    front = pareto([*map(answer, itertools.product(range(3), range(3), range(2)))], [False, True])
    assert as_tuples(study.result().points) == front


def test_failed_and_infeasible_answers_stay_off_the_front():
    study = Study(Order(3), ["a"])
    assert not len(study.result().points)
    study.tell([0, 1, 2], None)
    study.tell([0, 2, 1], np.inf, violation=[2, -1])
    assert (study.result().violation, study.result().closest.tolist()) == (2, [0, 2, 1])
    study.tell([1, 0, 2], 5, violation=0.1 + 0.2 - 0.3)
    assert (study.result().points.tolist(), study.result().failed) == ([[5]], 1)
    for solution, values in (([0, 0, 1], 1), ([2, 1, 0], (1, 2)), ([2, 1, 0], "x"), ([2, 1, 0], np.inf)):
        with pytest.raises(InputError):
            study.tell(solution, values)


KILLED = """
import os, signal, sys
from moaco_core import Order
from moaco_costly import Study
study = Study(Order(8), ["a", "b"], out=sys.argv[1])
for _ in range(12):
    study.tell(order := study.ask(), (order[0], order[1]))
    print(*order, flush=True)
print(*study.ask(), flush=True)
os.kill(os.getpid(), signal.SIGKILL)
"""


def test_a_killed_study_loses_nothing_and_pays_for_nothing_twice(tmp_path):
    handed = []
    for _ in range(2):
        done = subprocess.run(
            [sys.executable, "-c", KILLED, tmp_path], capture_output=True, text=True, check=False
        )
        assert done.returncode == -signal.SIGKILL, done.stderr
        handed += done.stdout.splitlines()
        with (tmp_path / "study.jsonl").open("a") as file:
            file.write('{"told": [1, 2')
    study = Study(Order(8), ["a", "b"], out=tmp_path)
    assert (len(set(handed)), study.result().calls, len(study.pending)) == (26, 24, 2)
    assert np.array_equal(read_result(tmp_path)[0], study.result().points)


def test_the_newest_study_takes_a_folder_over(tmp_path):
    old = Study(Order(4), 1, out=tmp_path, seed=3)
    solution = old.ask()
    with pytest.raises(InputError, match="objectives"):
        Study(Order(4), 2, out=tmp_path)
    old.tell(solution, 2)
    new = Study(Order(4), 1, out=tmp_path)
    with pytest.raises(InputError, match="newer Study"):
        old.tell(solution, 1)
    assert (new.result().points.tolist(), new.result().seed) == ([[2]], 3)


PROGRAM = """#!/bin/sh
echo "$@" >> "$(dirname "$0")/calls"
[ "$2" = 2 ] && { echo "no licence" >&2; exit 3; }
echo starting
echo "$(($2 * 10 + $3)), $5 $((1 - $5))"
"""


def test_an_outside_program_is_the_function(tmp_path, moaco):
    (program := tmp_path / "my program.sh").write_text(PROGRAM)
    program.chmod(0o755)
    words = (
        "run",
        "program",
        program,
        "encoding=order:3+choices:3",
        "objectives=a,b",
        "maximise=a",
        "violation=true",
    )
    words += ("arguments='$(word)'", "--calls", 50, "--out", tmp_path / "out", "--force")
    done = moaco(*words, "--on-error", "skip")
    calls = (tmp_path / "calls").read_text().splitlines()
    assert (read_result(tmp_path / "out")[0].tolist(), len(calls), calls[0][:7]) == ([[32, 1]], 18, "$(word)")
    assert "6 of the 18 calls failed" in done.stderr
    failed = moaco(*words)
    assert (failed.exit_code, "exited with 3" in failed.stderr, "no licence" in failed.stderr) == (
        2,
        True,
        True,
    )
