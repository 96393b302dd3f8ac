import contextlib
import json
import re
import shutil

import numpy as np
import pytest
from hypothesis import given, settings

from moaco_core import InputError
from moaco_irace import Irace
from moaco_irace.parameter_file import read_configurations, read_parameters
from moaco_irace.scenario_file import read_settings
from tests.core.tuning.fuzzing import damaged, read_or_refused
from tests.core.tuning.targets import program
from tests.support import DATA, needs_data

PARAMETERS = """
update   "--update "  c      (best, front, "by weight")
depth    "--depth="   o      (low, mid, high)
ants     "--ants "    i,log  (2, 200)
keep     "--keep "    i      (1, "min(ants, 8)")  | update %in% c("best", "by weight")
rho      "--rho "     r      (0.01, 0.9)
[forbidden]
(ants < 4) & (update == "front")
[global]
digits = 3
"""
SCENARIO = 'maxExperiments = 40 # runs\ntrainInstancesDir <- "./my instances"\nseed = 1\nelitist = TRUE\n'
STARTS = 'update depth ants keep rho\nfront mid 10 NA 0.5\n"by weight" low 2 2 0.25\n'
LOGGED = "open('calls', 'a').write(repr(words).replace(chr(39), chr(34)) + chr(10))\n"


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "a folder"
    (folder / "my instances").mkdir(parents=True)
    for name in "abcde":
        (folder / "my instances" / name).write_text(name)
    (folder / "parameters.txt").write_text('x "--x " r (0, 1)\nmode "--mode=" c ("a;b", "$HOME")\n')
    (folder / "scenario.txt").write_text(SCENARIO)
    return folder


def tuned(moaco, folder, body, *words, lines=""):
    program(folder / "target-runner", body)
    (folder / "scenario.txt").write_text(SCENARIO + lines)
    return moaco("tune", "irace", "--scenario", folder / "scenario.txt", *words)


def calls(folder):
    return [json.loads(line) for line in (folder / "calls").read_text().splitlines()]


def test_the_example_of_a_parameter_file(tmp_path):
    (tmp_path / "p.txt").write_text(PARAMETERS)
    space, rng = read_parameters(tmp_path / "p.txt"), np.random.default_rng(1)
    assert space.named["update"].values == ("best", "front", "by weight")
    for c in (space.sample(rng) for _ in range(300)):
        assert c["rho"] == round(c["rho"], 3) and 1 <= c.get("keep", 1) <= min(c["ants"], 8)
        assert ("keep" not in c) == (c["update"] == "front") and ("keep" in c or c["ants"] >= 4)


@pytest.mark.parametrize(
    "line",
    ['b "" r (1)', 'b "" x (1, 2)', 'a "" c (u)', 'b "" c (u, u)', 'b "" i (1.5, 3)', 'b "" r,log (0, 1)',
     'b "" c (u) | z > 1', 'b "" o (2, 1)', 'b "" r (0, system("ls"))'],
)  # fmt: skip
def test_a_bad_parameter_is_refused_by_its_line(tmp_path, line):
    (tmp_path / "p.txt").write_text(f'a "" r (0, 1)\n{line}\n')
    with pytest.raises(InputError, match=r"p\.txt\D+2"):
        read_parameters(tmp_path / "p.txt")


@needs_data
def test_every_published_file_parses():
    root, rng = DATA / "tuning/irace", np.random.default_rng(1)
    files = [*root.rglob("*parameters*.txt")]
    for file in files:
        lines = file.read_text().partition("[forbidden]")[0].partition("[global]")[0].splitlines()
        space = read_parameters(file)
        assert [*space.named] == [line.split()[0] for line in lines if line.partition("#")[0].strip()]
        assert space.allows(space.sample(rng))
    budgets = {
        file.parent.name: read_settings(file).values["maxExperiments"] for file in root.rglob("scenario.txt")
    }
    assert len(files) == 5 and budgets == {"moaco": 10000, "Spear": 10000, "acotsp": 5000}
    given = read_configurations(
        root / "testthat/configurations.txt", read_parameters(root / "testthat/parameters.txt")
    )
    assert given[0] == {"param1": 5, "mode": "x2", "real": 4, "mutation": "low", "fixed": "fixed"}


@needs_data
@pytest.mark.parametrize("name", ["acotsp", "moaco", "templates"])
def test_a_published_scenario_runs_with_a_stand_in(tmp_path, moaco, name):
    shutil.copytree(DATA / "tuning/irace" / name, tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    tmp_path.chmod(0o755)
    for folder in ("instances", "Instances", "acotsp-arena", "execdir"):
        program(tmp_path / folder / "one", "")
    program(tmp_path / "target-runner", "" if name == "moaco" else "print(len(str(words)))")
    program(tmp_path / "target-evaluator", "print(words[0])")
    if name == "templates":
        template = (tmp_path / "scenario.txt.tmpl").read_text()
        (tmp_path / "scenario.txt").write_text(re.sub(r"(?m)^# (?=\w+ = )", "", template))
        (tmp_path / "parameters.txt").write_text(PARAMETERS)
    done = moaco("irace", "-s", tmp_path / "scenario.txt", "--max-experiments", 16, "--out", tmp_path / "out")
    assert done.exit_code == 0 and "--" in (tmp_path / "out/best.toml").read_text()
    assert ("logFile is ignored" in done.stderr) == (name == "templates")


def read(folder, lines):
    program(folder / "target-runner", "")
    (folder / "scenario.txt").write_text(SCENARIO + lines)
    return Irace.read_scenario(folder / "scenario.txt")


@pytest.mark.parametrize(
    ("word", "test"),
    [("Friedman", "F-test"), ("f-test", "F-test"), ("t.none", "t-test"), ("T-Test", "t-test"),
     ("t.holm", "t-test-holm"), ("t.bonferroni", "t-test-bonferroni")],
)  # fmt: skip
def test_the_spellings_of_a_test(folder, word, test):
    assert read(folder, f'testType = "{word}"').options["test"] == test


def test_the_least_budget_overrides_the_most(folder):
    # Two parameters: 3 races of 3 + 1 candidates on 5 + 1 + 2 instances.
    assert [read(folder, f"minExperiments = {least}").budget for least in (10, 500)] == [96, 500]


def test_a_scenario_may_source_another_and_name_values(folder):
    (folder / "common.txt").write_text(".runs <- 30\n")
    assert read(folder, 'source("common.txt")\nmaxExperiments = 2 * .runs').budget == 60
    with pytest.raises(InputError, match="may source itself"):
        read(folder, 'source("scenario.txt")')


@pytest.mark.parametrize("line", ["aclib = 1", 'repairConfiguration = "mend"', 'targetRunnerParallel = "f"'])
def test_a_key_that_would_change_the_result_is_refused(folder, line):
    with pytest.raises(InputError, match=r"line 5: \w+ is not supported"):
        read(folder, line)


def test_a_range_finer_than_the_digits_gets_more_or_a_warning(tmp_path, caplog):
    lines = 'a "" r,log (1e-8, 1e-2)\nb "" r (0.00001, 0.00005)\nc "" r (0.00001, 1)\n'
    (tmp_path / "p.txt").write_text(lines)
    a, b, c = read_parameters(tmp_path / "p.txt").variables
    assert (a.at(1 / 3, {}), b.at(0.5, {}), c.digits) == (1e-6, 3e-5, 4) and "a; it gets 10" in caplog.text
    (tmp_path / "p.txt").write_text(lines + "[global]\ndigits = 4")
    assert read_parameters(tmp_path / "p.txt").variables[0].digits == 4 and "raise digits" in caplog.text


def test_a_quoted_name_is_one_argument(folder, moaco):
    lines = "targetCmdline = \"{seed} '{targetRunnerArgs}'\"\n"
    assert tuned(moaco, folder, LOGGED + "print(1)", "--budget", 2, lines=lines).exit_code == 0
    assert re.fullmatch(r"--x [\d.]+ --mode=\S+", calls(folder)[0][1]) and len(calls(folder)[0]) == 2


def test_irace_s_flags_override_the_scenario(folder, moaco):
    done = tuned(
        moaco, folder, LOGGED + "print(1)", "--max-experiments", 6, "--parallel", 1, "--bound-max", 7
    )
    assert done.exit_code == 0 and len(calls(folder)) <= 6 and calls(folder)[0][4] == "7"
    done = tuned(moaco, folder, "print(1)", "--first-test", "soon")
    assert done.exit_code == 2 and "--first-test: " in done.stderr


def test_a_check_tries_the_runner_and_writes_nothing(folder, moaco):
    done = tuned(moaco, folder, LOGGED + "print(3)", "--check")
    assert "cost 3 and 3" in done.stdout and len(calls(folder)) == 2 and not (folder / "irace-out").exists()
    assert tuned(moaco, folder, "print('oops')", "--check").exit_code == 2


def test_given_configurations_run_on_the_test_instances(folder, moaco):
    (folder / "given.txt").write_text('x mode\n0.25 "a;b"\n0.5 "a;b"\n')
    words = ["--only-test", folder / "given.txt", "--test-instances-dir", folder / "my instances"]
    lines = tuned(moaco, folder, "print(words[5])", *words).stdout.splitlines()
    assert lines == ["instance,1,2", *(f"{name},0.25,0.5" for name in ["1t", "2t", "3t", "4t", "5t", "mean"])]


def test_the_runner_gets_irace_s_arguments_untouched_by_a_shell(folder, moaco):
    (folder / "starts.txt").write_text('x mode\n0.00001 "$HOME"\n')
    done = tuned(moaco, folder, LOGGED + "print(words[5])", lines='configurationsFile = "starts.txt"\n')
    number, instance, seed, file, *rest = calls(folder)[0]
    assert (number, file) == ("1", str(folder / "my instances" / "abcde"[int(instance) - 1])) and int(
        seed
    ) > 0
    assert (
        rest == ["--x", "0.00001", "--mode=$HOME"] and "x = 1e-05" in done.stdout and len(calls(folder)) <= 40
    )


@pytest.mark.parametrize(
    ("body", "shown"),
    [("print('oops'); sys.exit(1)", "oops"), ("", "(nothing)"), ("print('nan')", "output: nan"),
     ("print('cost: 3')", "cost: 3"), ("import time; time.sleep(60)", "stopped after 1 s")],
)  # fmt: skip
def test_a_bad_runner_is_shown_with_its_command_folder_and_output(folder, moaco, body, shown):
    done = tuned(moaco, folder, body, lines="targetRunnerTimeout = 1\n" * ("sleep" in body))
    assert done.exit_code == 2 and shown in done.stderr
    assert f"command: '{folder}/target-runner' 1 " in done.stderr and f"folder: {folder}" in done.stderr


def test_a_warning_on_stderr_is_shown_and_the_tuning_goes_on(folder, moaco):
    done = tuned(moaco, folder, "print('careful', file=sys.stderr); print(1)", "--budget", 8)
    assert done.exit_code == 0 and "stderr: careful" in done.stderr


def test_a_run_is_retried(folder, moaco):
    body = LOGGED + "print(1); sys.exit(len(open('calls').readlines()) % 2)"
    assert tuned(moaco, folder, body, "--budget", 8, lines="targetRunnerRetries = 1\n").exit_code == 0
    assert calls(folder)[::2] == calls(folder)[1::2]


def test_with_capping_the_runner_gets_a_bound(folder, moaco):
    body = LOGGED + "time = min(1 + 20 * float(words[6]), float(words[4])); print(time, time)"
    assert tuned(moaco, folder, body, "--budget", 100, lines="capping = 1\nboundMax = 30\n").exit_code == 0
    bounds = [float(call[4]) for call in calls(folder)]
    assert bounds[0] == max(bounds) == 30 and min(bounds) < 15


def test_an_evaluator_gives_the_costs(folder, moaco):
    program(folder / "judge", LOGGED + "print(-int(words[0]))")
    done = tuned(moaco, folder, "", "--budget", 12, lines='targetEvaluator = "judge"\n')
    assert done.exit_code == 0 and calls(folder)[0][4:] == ["2", "1", "2"]
    assert (folder / "irace-out/elites.csv").read_text().splitlines()[1].startswith("1,2,")


def test_r_code_is_refused_not_run(folder, moaco):
    done = tuned(moaco, folder, "print(1)", lines=f'mu = file.create("{folder}/ran")\n')
    assert done.exit_code == 2 and "R code is not run" in done.stderr and not (folder / "ran").exists()


@pytest.mark.parametrize(
    ("name", "text"),
    [("parameters.txt", PARAMETERS), ("scenario.txt", SCENARIO), ("starts.txt", STARTS)],
    ids="pcs",
)
def test_a_damaged_file_is_read_or_refused(folder, name, text):
    program(folder / "target-runner", "")
    (folder / "parameters.txt").write_text(PARAMETERS)
    (folder / "starts.txt").write_text(STARTS)
    (folder / "scenario.txt").write_text(
        SCENARIO + 'configurationsFile = "starts.txt"\n' * (name == "starts.txt")
    )

    @settings(max_examples=200)
    @given(damaged(text))
    def check(changed):
        if task := read_or_refused(
            lambda _: Irace.read_scenario(folder / "scenario.txt"), folder / name, changed
        ):
            with contextlib.suppress(InputError):
                assert task.space.allows(task.space.sample(np.random.default_rng(1)))

    check()
