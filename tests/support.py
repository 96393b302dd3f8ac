"""What tests and benchmarks share: the public data, and plain twins."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
DATA = SHARED / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public benchmark data is absent")


def pareto(points, maximise=False):
    """The nondominated points as a sorted list of tuples, by plain comparison."""
    signs = np.where(maximise, -1, 1)
    left = np.unique(np.asarray(points) * signs, axis=0)
    front = []
    while len(left):
        front.append(tuple((left[0] * signs).tolist()))
        left = left[(left < left[0]).any(axis=1)]
    return sorted(front)


def as_tuples(points):
    return [tuple(point) for point in points.tolist()]


def command(*words):
    return [sys.executable, "-m", "moaco_core", *map(str, words)]


def moaco_process(*words, **options):
    """Run the command line in a process of its own."""
    return subprocess.run(command(*words), capture_output=True, text=True, check=False, **options)
