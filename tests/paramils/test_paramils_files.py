import json

import pytest
from hypothesis import given, settings

from moaco_core import InputError
from moaco_paramils import ParamIls
from moaco_paramils.instances import read_cases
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


PUBLISHED = sorted(
    file
    for part in ("tuning/paramils", "tuning/smac", "scenarios")
    for file in (DATA / part).rglob("*scenario*.txt")
)


@needs_data
@pytest.mark.parametrize("file", PUBLISHED, ids=lambda file: f"{file.parent.name}/{file.name}")
def test_a_published_scenario_runs_with_a_stand_in(tmp_path, moaco, monkeypatch, file):
    values = read_settings(file).values
    for key in values.keys() & {"paramfile", "instance_file", "test_instance_file"}:
        (place := tmp_path / values[key]).parent.mkdir(parents=True, exist_ok=True)
        place.write_text((file.parent / place.name).read_text() if key == "paramfile" else "1 a.cnf\n")
    stand_in = tmp_path / values.get("execdir", ".") / values["algo"].split()[0]
    stand_in.parent.mkdir(parents=True, exist_ok=True)
    stand_in.write_text("#!/bin/sh\necho Result of algorithm run: SATISFIABLE, 0.5, 0, 1, 1\n")
    stand_in.chmod(0o755)
    monkeypatch.chdir(tmp_path)
    done = moaco("tune", "paramils", "--scenario", file, "--out", "out", "--option", "wall_time=0.1")
    assert done.exit_code == 0 and (tmp_path / "out/best.toml").exists()


def read(folder, lines, head=SCENARIO):
    (folder / "scenario.txt").write_text(head + lines)
    return ParamIls.read_scenario(folder / "scenario.txt")


@pytest.mark.parametrize(
    ("line", "case"),
    [("a.cnf", ("a.cnf", "0", None)), ("7", ("7", "0", None)), ("7 a.cnf", ("a.cnf", "0", 7)),
     ("a.cnf 12", ("a.cnf", "12", None)), ("7 a.cnf is SAT", ("a.cnf", "is SAT", 7)),
     ('"a, b"', ("a, b", "0", None)), ('"7","a b"', ("a b", "0", 7)), ('"a","x,y"', ("a", "x,y", None)),
     ('7, "a b", "SAT"', ("a b", "SAT", 7))],
)  # fmt: skip
@pytest.mark.parametrize("key", ["instance_file", "instance_seed_file"])
def test_the_content_decides_the_form_of_an_instance_file(folder, key, line, case):
    (folder / "list.txt").write_text(line)
    assert read(folder, f"{key} = list.txt").instances == [case]


def test_a_line_without_the_others_seed_is_named(folder, caplog):
    (folder / "list.txt").write_text("7 a.cnf\nb.cnf\n")
    read(folder, "instance_file = list.txt")
    assert "line 2: this line lacks the seed" in caplog.text
    with pytest.raises(InputError, match="line 2"):
        read(folder, "instance_seed_file = list.txt")


def test_a_folder_of_instances_or_none(folder):
    for name in ("b.cnf", "a.cnf", "notes"):
        program(folder / "all" / name, "")
    found = read(folder, "instance-dir = all\ninstance-suffix = cnf").instances
    assert [case.name for case in found] == [str(folder / "all" / name) for name in ("a.cnf", "b.cnf")]
    assert [case.name for case in read(folder, "use-instances = false").instances] == ["no_instance"]
    with pytest.raises(InputError, match="there is no instance"):
        read(folder, "check-instances-exist = true")


def test_smac_s_spellings(folder):
    task = read(folder, "intra-obj = PAR1000\nrunObj = qual\ncutoffTime = max\nnumberOfRunsLimit = 500.0\n")
    assert (task.target.penalty, task.target.objective, task.cutoff, task.budget) == (
        1000,
        "quality",
        1e9,
        500,
    )
    options = read(folder, "tuner-timeout = inf\nruntime-limit = 9\nnumIterations = 4").options
    assert (options.get("max_time"), options["wall_time"], options["iterations"]) == (None, 9, 4)


@pytest.mark.parametrize(
    ("line", "taken"),
    [("instance_file = train.txt", "deterministic = false, overall_obj = mean."),
     ("", "deterministic = true, overall_obj = mean10.")],
)  # fmt: skip
def test_the_defaults_taken_are_named(folder, caplog, line, taken):
    task = read(folder, line, head="algo = a\nparamfile = params.txt\nrun_obj = runtime\ncutoff = 1\n")
    assert taken in caplog.text and (task.target.penalty, task.target.deterministic) == (
        (1, 0) if line else (10, 1)
    )


@pytest.mark.parametrize(
    ("reply", "cost"),
    [("Result of algorithm run: SATISFIABLE", 2), ("Final Result for HAL: unsatisfiable", 2),
     ("c Result of this wrapper: SUCCESS", 2), ("Result of this algorithm run: WRONG", 50),
     ("Result for SMAC: WRONG ANSWER", 50), ("Result of ParamILS: KILLED", 50)],
)  # fmt: skip
def test_every_prefix_and_status(folder, moaco, reply, cost):
    tuned(moaco, folder, f"print('{reply}, 2, 0, 0, 1, free, text')", "--budget", 1)
    assert float((folder / "out/runs.csv").read_text().splitlines()[1].split(",")[4]) == cost


def test_an_instance_listed_with_many_seeds_counts_once_in_the_verdict(folder, moaco):
    (folder / "test.txt").write_text("".join(f"{seed} a.cnf\n" for seed in range(10)))
    done = tuned(
        moaco, folder, SOLVER, "--budget", 8, lines="test_instance_file = test.txt", name="exhaustive"
    )
    assert "not shown to differ from the start: 1 wins, 0 losses" in done.stdout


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


@pytest.mark.parametrize(
    "content",
    [
        "11,a b.cnf,SAT\n12,c.cnf,UNSAT\n",
        "sep=;\n11;a b.cnf;SAT\n12;c.cnf;UNSAT\n",
        '"11","a b.cnf","SAT",\n,,,\n"12","c.cnf","UNSAT",""\n',
        "11.0,a b.cnf,SAT\n1.2E+01,c.cnf,UNSAT\n",
    ],
)
def test_instances_as_a_spreadsheet_saves_them(content, tmp_path):
    (tmp_path / "list.csv").write_text(content)
    cases = read_cases(tmp_path / "list.csv", tmp_path, seeds_expected=False)
    assert [(c.seed, c.name, c.information) for c in cases] == [
        (11, "a b.cnf", "SAT"),
        (12, "c.cnf", "UNSAT"),
    ]
