"""The cache of compiled code, and the numerical helpers beside NumPy."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import kstest

from moaco_core.kernels import kernel, uniform
from moaco_core.kernels.powers import weighted_product, weighted_sum
from moaco_core.kernels.streams import derive
from tests.support import SAMPLE, moaco_process

HELPER = "from moaco_core.kernels import helper\n\n@helper\ndef factor():\n    return {}\n"
MAIN = """
from numba.core import event
from moaco_core.kernels import kernel
from parts import factor

@kernel
def scaled(value):
    return value * factor()

with event.install_recorder("numba:compile") as compiled:
    print(scaled(10), "compiled" if compiled.buffer else "cached")
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "main.py").write_text(MAIN)
    (tmp_path / "parts.py").write_text(HELPER.format(2))
    plain = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    words = [sys.executable, "-B", tmp_path / "main.py"]
    return lambda **changes: subprocess.Popen(words, env=plain | changes, stdout=subprocess.PIPE, text=True)


def said(process):
    return process.communicate()[0].strip()


def test_a_changed_helper_never_leaves_a_stale_kernel(start, tmp_path):
    assert [said(start()), said(start())] == ["20 compiled", "20 cached"]
    (tmp_path / "parts.py").write_text(HELPER.format(3))
    assert said(start()) == "30 compiled"


def test_several_workers_start_on_a_cold_cache(start):
    assert [said(process)[:2] for process in [start() for _ in range(3)]] == ["20"] * 3
    assert said(start()) == "20 cached"


def test_it_works_with_no_folder_to_write_to(start, tmp_path):
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # A file in a folder's place stops even the superuser.
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(blocked))
    assert [said(start(**nowhere)) for _ in range(2)] == ["20 compiled"] * 2


def test_a_second_run_compiles_nothing():
    runs = [moaco_process("run", "btsp", *SAMPLE, "--iterations", 20, "--seed", 1) for _ in range(2)]
    assert (runs[1].returncode, "compiling" in runs[1].stderr) == (0, False)


@pytest.mark.parametrize("exponent", [0.0, 0.3, 1.0, 2.0, 5.0])
def test_fast_powers_agree_with_numpy(exponent):
    rng = np.random.default_rng(1)
    matrices, weights = rng.uniform(0.01, 9, (3, 500)).astype(np.float32), rng.dirichlet(np.ones(3), 4)
    unit = matrices.astype(float) / matrices.max()
    for fast, plain in ((weighted_sum, weights @ unit), (weighted_product, np.exp(weights @ np.log(unit)))):
        np.testing.assert_allclose(fast(matrices, weights, exponent)[:, 0], plain**exponent, rtol=2e-5)


@kernel
def draws(streams):
    return np.array([[uniform(streams[ant:]) for _ in range(2)] for ant in range(len(streams))])


def test_streams_are_uniform_and_independent():
    drawn = np.hstack([draws(derive(seed, step, 5000)) for seed, step in ((1, 0), (1, 1), (2, 0))])
    assert kstest(drawn.ravel(), "uniform").pvalue > 0.001
    assert np.abs(np.corrcoef(drawn.T) - np.eye(6)).max() < 0.05
