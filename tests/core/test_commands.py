import json
import os
import subprocess
import sys

import pytest

from tests.support import ROOT, SAMPLE, command, moaco_process


def test_run_writes_a_front_that_evaluate_confirms(moaco, tmp_path):
    done = moaco("run", "btsp", *SAMPLE, "--iterations", 8, "--seed", 1, "--out", tmp_path)
    assert done.exit_code == 0
    assert all(word in done.stdout for word in ("best euclidean100A-s1", "compromise", str(tmp_path)))
    header, *rows = (tmp_path / "front.csv").read_text().splitlines()
    assert header == "euclidean100A-s1,euclidean100B-s1"
    points = [[int(cell) for cell in row.split(",")] for row in rows]
    assert points == sorted(points)
    values = moaco("evaluate", "btsp", *SAMPLE, "--solutions", tmp_path / "solutions.txt").stdout
    assert values.replace(" ", ",").splitlines() == rows
    record = json.loads((tmp_path / "run.json").read_text())
    stated = {"format": 2, "problem": "btsp", "seed": 1, "iterations": 8, "stopped": "iterations"}
    assert stated.items() <= record.items()
    assert {"instance", "algorithm", "versions", "evaluations", "seconds"} <= record.keys()


def test_with_no_budget_a_run_picks_one_and_says_so(moaco, monkeypatch):
    monkeypatch.setattr("moaco_core.engine.budget.DEFAULT_SECONDS", 0.05)
    done = moaco("run", "btsp", *SAMPLE)
    assert "using at most 0.05 s" in done.stderr
    assert "stopped: time" in done.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "btps", *SAMPLE], "did you mean 'btsp'"),
        (["run", "btsp"], "name the instance's files"),
        (["run", "btsp", "absent.tsp"], "absent.tsp: cannot read it"),
        (["run", "btsp", *SAMPLE, "direkted=1"], "did you mean 'directed'"),
        (["run", "btsp", *SAMPLE, "--time", "-1"], "time is '-1.0'"),
        (["run", "btsp", *SAMPLE, "--set", "ants"], "KEY=VALUE"),
        (["run", "btsp", *SAMPLE, "--resume"], "needs --out"),
        (["run", "btsp", *SAMPLE, "--target", "5"], "2 value"),
        (["runn"], "did you mean 'run'"),
        (["show", "mnas"], "did you mean 'mmas'"),
        (["list", "problemz"], "did you mean 'problem'"),
    ],
)
def test_bad_usage_exits_2_with_the_cure(moaco, words, message):
    done = moaco(*words)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_every_listed_name_can_be_shown(moaco):
    listed = json.loads(moaco("list", "--json").stdout)
    assert {"btsp", "mmas", "pls", "irace"} <= {row["name"] for row in listed}
    for row in listed:
        assert row["help"] in moaco("show", row["name"]).stdout.replace('\\"', '"')


def test_generate_prints_what_run_takes(moaco, tmp_path):
    files = moaco("generate", "btsp", "n=6", "objectives=3", "--seed", 1, "--out", tmp_path).stdout.split()
    assert len(files) == 3
    assert moaco("run", "btsp", *files, "--iterations", 1).exit_code == 0
    assert moaco("generate", "btsp", "n=6", "side=5", "--seed", 1, "--out", tmp_path).exit_code == 2


def test_help_imports_no_heavy_library():
    done = moaco_process("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numba", "scipy", "matplotlib", "distributed"}


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar():
    screen, terminal = os.openpty()
    words = command("run", "btsp", *SAMPLE, "--iterations", 40)
    with subprocess.Popen(words, stderr=terminal, env=os.environ | {"TERM": "xterm", "COLUMNS": "120"}):
        os.close(terminal)
        shown = b""
        try:
            while part := os.read(screen, 4096):
                shown += part
        except OSError:  # Linux ends a terminal's output so.
            os.close(screen)
    assert b"points, hypervolume" in shown


@pytest.mark.parametrize(
    "words",
    [
        ["run", "knapsack"],
        ["compare", "knapsack", "-a", "general", "-a", "macs", "--runs", 2, "--jobs", 2],
        ["tune", "irace", "knapsack", "--only", "beta", "--budget", 30, "--jobs", 2],
    ],
    ids=lambda words: words[0],
)
def test_a_script_gets_every_command(moaco, tmp_path, words):
    done = moaco("--plugin", ROOT / "docs/examples/knapsack.py", *words, "--iterations", 2, "--out", tmp_path)
    assert done.exit_code == 0, done.stderr
    assert (tmp_path / {"run": "front.csv", "compare": "report.html", "tune": "best.toml"}[words[0]]).exists()
