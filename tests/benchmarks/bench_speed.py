"""Tours a second beside the C baseline, start-up and compile times, and two threads."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from moaco_core import load, solve
from tests.benchmarks.common import main, report
from tests.support import DATA, SAMPLE, SHARED, command

SECONDS, SEEDS = 1, (1, 2, 3)


def rate(problem, algorithm, seed, seconds=SECONDS, **options):
    result = solve(problem, algorithm, time=seconds, seed=seed, **options)
    return result.evaluations / result.seconds


def baseline():
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "mmas"
        source = SHARED / "baselines" / "mmas_tsp.c"
        subprocess.run(["cc", "-O3", "-march=native", source, "-lm", "-o", program], check=True)

        def in_c(file, search, seed):
            run = json.loads(subprocess.check_output([program, file, str(SECONDS), search, str(seed)]))
            return run["tours"] / run["seconds"]

        def beside_c(problem, algorithm, file, search):
            pairs = [(rate(problem, algorithm, seed), in_c(file, search, seed)) for seed in SEEDS]
            ours, theirs = map(statistics.median, zip(*pairs, strict=True))
            return statistics.median(a / b for a, b in pairs), f"{ours:,.0f} against {theirs:,.0f} tours/s"

        files, ratios = (
            [DATA / name for name in ("btsp/kroA100.tsp", "tsplib/lin318.tsp", "tsplib/rat783.tsp")],
            [],
        )
        for algorithm, search in (("mmas", "none"), ("mmas-2opt", "2opt")):
            for file in files:
                ratio, rates = beside_c(load("btsp", file), algorithm, file, search)
                report(f"{algorithm} on {file.stem}", f"{ratio:.2f}, {rates}", 0.8, ratio >= 0.8)
                ratios.append(ratio)
        mean = statistics.geometric_mean(ratios)
        report("geometric mean", f"{mean:.2f}", 1.5, mean >= 1.5)
        both = load("btsp", files[0], DATA / "btsp/kroB100.tsp")
        ratio, rates = beside_c(both, "bicriterion-ant", files[0], "none")
        report("bicriterion-ant on kroAB100", f"{ratio:.2f}, {rates}", 0.2, ratio >= 0.2)


def threads():
    problem = load("btsp", DATA / "btsp/kroA500.tsp", DATA / "btsp/kroB500.tsp")
    for algorithm in ("btsp-eax", "btsp-ants", "bicriterion-ant"):
        gain = statistics.median(
            rate(problem, algorithm, seed, 2, threads=2) / rate(problem, algorithm, seed, 2) for seed in SEEDS
        )
        report(f"{algorithm} on kroAB500, two threads", f"{gain:.2f}", 1.6, gain >= 1.6)


def seconds_of(words, **options):
    began = time.perf_counter()
    subprocess.run(words, check=True, capture_output=True, **options)
    return time.perf_counter() - began


def startup():
    numba = [sys.executable, "-c", "import numba"]
    run = command("run", "btsp", *SAMPLE, "--iterations", 1)
    for name, words, limit in (("--help", command("--help"), 1.5), ("a one-iteration run", run, 5)):
        seconds_of(words)
        ratio = statistics.median(seconds_of(words) / seconds_of(numba) for _ in range(7))
        report(name, f"{ratio:.2f} times `import numba`", limit, ratio <= limit)


def compilation():
    """A first run less a second. Each budget is long enough to reach every kernel."""
    cases = (("AB", "--iterations=200", 11), ("ABC", "--time=2", 2), ("A", "--iterations=50", 2))
    with tempfile.TemporaryDirectory() as cache:
        given = {"env": os.environ | {"NUMBA_CACHE_DIR": cache}}
        for letters, budget, limit in cases:
            run = command("run", "btsp", *(DATA / f"btsp/kro{k}100.tsp" for k in letters), budget)
            seconds = seconds_of(run, **given) - seconds_of(run, **given)
            report(f"compiling for kro{letters}100", f"{seconds:.1f} s", f"{limit} s", seconds <= limit)


if __name__ == "__main__":
    main(baseline, threads, startup, compilation)
