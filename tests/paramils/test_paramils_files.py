import json

import pytest
from hypothesis import given, settings

from moaco_paramils import ParamIls
from moaco_paramils.scenario_file import read_settings
from tests.core.tuning.fuzzing import damaged, read_or_refused
from tests.core.tuning.targets import program
from tests.support import DATA, needs_data

SCENARIO = """algo = my wrapper
execdir = .
deterministic = 0
run_obj = runtime
overall_obj = mean10
cutoff_time = 5
cutoff_length = max
tunerTimeout = 60
paramfile = params.txt
outdir = out
instance_file = train.txt
"""
SEEDS = '7 first.cnf SAT\n8 "second one.cnf"\n'
LOGGED = "open('calls', 'a').write(repr(words).replace(chr(39), chr(34)) + chr(10))\n"
SOLVER = """
time, cutoff = 0.5 + 3 * abs(float(words[-1]) - 2), float(words[2])
status = "SAT" if time < cutoff else "TIMEOUT"
print(f"c chatter\\nResult for ParamILS: {status}, {min(time, cutoff)}, 0, {-time}, 1")
"""


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "a folder").mkdir()
    (folder / "params.txt").write_text("x {0, 1, 2, 3} [0] # a comment\n")
    (folder / "train.txt").write_text("first.cnf SAT\n")
    (folder / "seeds.txt").write_text(SEEDS)
    return folder


def tuned(moaco, folder, body, *words, lines="", name="paramils"):
    program(folder / "my wrapper", LOGGED + body)
    (folder / "scenario.txt").write_text(SCENARIO + lines)
    return moaco("tune", name, "--scenario", folder / "scenario.txt", "--seed", 1, *words)


def calls(folder):
    return [json.loads(line) for line in (folder / "calls").read_text().splitlines()]


@needs_data
def test_every_published_scenario_parses():
    files = [*(DATA / "tuning/paramils").glob("scenario*"), DATA / "tuning/smac/saps/saps-scenario.txt"]
    found = [read_settings(file).values for file in files]
    assert len(found) == 3 and all(v["algo"].startswith("ruby ") and v["run_obj"] == "runtime" for v in found)
    assert (found[-1]["cutoff_time"], found[-1]["tunerTimeout"]) == (5, 30)


def test_the_wrapper_s_convention_with_caps_penalties_and_a_time_budget(folder, moaco):
    done = tuned(moaco, folder, SOLVER)
    first = calls(folder)[0]
    assert (
        first[:4] + first[5:] == ["first.cnf", "SAT", "5", "2147483647", "-x", "0"]
        and "# -x 2" in done.stdout
    )
    assert min(float(call[2]) for call in calls(folder)) < 2
    rows = [row.split(",") for row in (folder / "out/runs.csv").read_text().splitlines()[1:]]
    assert float(rows[0][4]) == 50 and 55 <= sum(float(row[5]) for row in rows) <= 65


@pytest.mark.parametrize("name", ["paramils", "random", "exhaustive"])
def test_quality_on_listed_seeds(folder, moaco, name):
    lines = "run_obj = quality\ninstance_seed_file = seeds.txt\ntest_instance_seed_file = seeds.txt\n"
    assert "# -x 0" in tuned(moaco, folder, SOLVER, lines=lines, name=name).stdout
    assert {(*call[:2], call[4]) for call in calls(folder)} == {
        ("first.cnf", "SAT", "7"),
        ("second one.cnf", "0", "8"),
    }


@pytest.mark.parametrize(
    ("body", "shown"),
    [("print('oops'); sys.exit(1)", "exited with 1"), ("", "(nothing)"),
     ("print('Result for ParamILS: SAT, nan, 0, 0, 1')", "no number as its runtime"),
     ("print('Result for SMAC: ABORT, 0, 0, 0, 1')", "status ABORT")],
)  # fmt: skip
def test_a_bad_wrapper_is_shown(folder, moaco, body, shown):
    done = tuned(moaco, folder, body)
    assert done.exit_code == 2 and shown in done.stderr
    assert f"command: '{folder}/my wrapper' first.cnf" in done.stderr and f"folder: {folder}" in done.stderr


def test_a_crash_counts_as_unsolved(folder, moaco):
    body = "print('Result for ParamILS:', 'SAT, 4,' if words[-1] == '3' else 'CRASHED, 0.1,', '0, 0, 1')"
    done = tuned(moaco, folder, body, "--budget", 20)
    assert "# -x 3" in done.stdout and "crashed" in done.stderr


@pytest.mark.parametrize(
    "line", ["cutof_time = 3", "run_obj = speed", "cutoff_time = -1", "paramfile = none", "x"]
)
def test_a_bad_line_is_refused_by_its_number(folder, moaco, line):
    done = tuned(moaco, folder, SOLVER, lines=line)
    assert (
        done.exit_code == 2
        and "scenario.txt" in done.stderr
        and "12" in done.stderr.partition("scenario.txt")[2][:9]
    )


@pytest.mark.parametrize(("name", "text"), [("scenario.txt", SCENARIO), ("seeds.txt", SEEDS)], ids="ab")
def test_a_damaged_file_is_read_or_refused(folder, name, text):
    (folder / "scenario.txt").write_text(SCENARIO + "instance_seed_file = seeds.txt\n")

    @settings(max_examples=200)
    @given(damaged(text))
    def check(changed):
        task = read_or_refused(
            lambda _: ParamIls.read_scenario(folder / "scenario.txt"), folder / name, changed
        )
        assert task is None or len(task.instances)

    check()
