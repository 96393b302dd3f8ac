"""Small targets whose best configurations are known."""

import contextlib
import random
import sys
from pathlib import Path

from moaco_core.tuning import FunctionTarget, Scenario, Space, Variable

SPACE = Space(
    [
        Variable("x", "real", low=0, high=6),
        Variable("kind", "categorical", ["a", "b", "c"]),
        Variable("k", "integer", low=1, high=7, condition=lambda c: c["kind"] == "b", parents=["kind"]),
    ]
)


def height(configuration):
    """0 at x = 2, kind = b and k = 5."""
    return abs(configuration["x"] - 2) + (abs(configuration["k"] - 5) / 4 if "k" in configuration else 2)


def bowl(configuration, instance, seed):
    return height(configuration) + instance + random.Random(f"{seed} {height(configuration)}").gauss(0, 0.1)


def scenario(function=bowl, space=SPACE, **fields):
    return Scenario(space, FunctionTarget(function), range(8), **fields)


def program(path, body):
    """A Python script that can be started by its name; `words` are its arguments."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!{sys.executable} -IS\nimport sys\nwords = sys.argv[1:]\n{body}\n")
    path.chmod(0o755)
    return path


def is_running(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False
