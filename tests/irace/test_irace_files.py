import contextlib
import json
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
def test_a_published_scenario_runs_with_a_stand_in(tmp_path, moaco):
    shutil.copytree(DATA / "tuning/irace/acotsp", tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    tmp_path.chmod(0o755)
    program(tmp_path / "instances/one", "")
    program(tmp_path / "target-runner", "print(words[words.index('--alpha') + 1])")
    (tmp_path / "acotsp-arena").mkdir()
    assert moaco("tune", "irace", "--scenario", tmp_path / "scenario.txt", "--budget", 20).exit_code == 0
    assert "--alpha" in (tmp_path / "acotsp-arena/irace-out/best.toml").read_text()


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
