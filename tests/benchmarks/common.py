"""What the benchmarks share. Run one as `python -m tests.benchmarks.NAME [CASE]...`."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import moocore
import numpy as np

from tests.support import DATA, command

_runs = []  # Forked workers inherit it, so a solver need not be picklable.


def _run(at):
    solver, seed = _runs[at]
    return solver(seed)


def side_by_side(solvers, seeds):
    """For each function of a seed, its results. JOBS runs go at a time, by default 2, each needing a core."""
    _runs[:] = [(solver, seed) for seed in seeds for solver in solvers]
    with ProcessPoolExecutor(int(os.environ.get("JOBS", 2)), multiprocessing.get_context("fork")) as pool:
        results = list(pool.map(_run, range(len(_runs))))
    return [results[at :: len(solvers)] for at in range(len(solvers))]


def hypervolume(points, low, high):
    """Of minimised points scaled to [0, 1] between `low` and `high`, from the point 1.1."""
    scaled = (np.asarray(points, float) - low) / np.where(high > low, high - low, 1)
    return moocore.hypervolume(scaled, ref=np.full(scaled.shape[1], 1.1))


def hypervolume_ratio(points, reference):
    low, high = reference.min(axis=0), reference.max(axis=0)
    return hypervolume(points, low, high) / hypervolume(reference, low, high)


def share_found(points, reference):
    return len({*map(tuple, points.tolist())} & {*map(tuple, reference.tolist())}) / len(reference)


def peak_megabytes(*words):
    """Run the command line and return its peak resident memory."""
    # A child starts with its parent's peak, so a small process stands between.
    measure = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(subprocess.check_output([sys.executable, "-c", measure, *command(*words)])) / 1024


def report(case, figure, target, met):
    print(f"{'ok  ' if met else 'MISS'}  {case}: {figure} (target: {target})", flush=True)


def main(*cases):
    """Run the functions named on the command line, or all."""
    if not DATA.is_dir():
        return print("skipped: the public benchmark data is absent")
    named = {case.__name__: case for case in cases}
    for name in sys.argv[1:] or named:
        named[name]()
