"""What tests and benchmarks share: the public data, and plain twins."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
DATA = SHARED / "data"
SAMPLE = sorted((ROOT / "instances").glob("euclidean100?-s1.tsp"))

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


ODD_WORDS = [
    *(str(n) for n in (-1, 0, 1, 2, 7, 2**31, 2**63, 10**30, 1.5, "1e400", "1e308", "nan", "1,5", "1.234")),
    *("", "\n", ",", ";", '"', "=", "[", "{", "#", "\0", "é", "²", "EOF", "true"),
]


@st.composite
def damaged(draw, *samples):
    """The bytes of a sample with a few words replaced, dropped or moved, perhaps cut short."""
    words = re.split(r"([\s,;])", draw(st.sampled_from(samples)))
    for _ in range(draw(st.integers(1, 3))):
        words[draw(st.integers(0, len(words) - 1))] = draw(st.sampled_from(ODD_WORDS + words))
    content = "".join(words).encode()
    return content[: draw(st.just(None) | st.integers(0, len(content)))]


def outputs(folder):
    """What the seed decides of a result folder."""
    return [(folder / name).read_bytes() for name in ("front.csv", "solutions.txt")]


def command(*words):
    return [sys.executable, "-m", "moaco_core", *map(str, words)]


def moaco_process(*words, **options):
    """Run the command line in a process of its own."""
    return subprocess.run(command(*words), capture_output=True, text=True, check=False, **options)
