"""The default QAP algorithms against exact fronts, best known values and rivals: medians of 3 seeds."""

import time

import numpy as np

from moaco_core import evaluate, load, solve
from tests.benchmarks.common import hypervolume, hypervolume_ratio, main, report, share_found
from tests.benchmarks.rivals import nsga2
from tests.support import DATA

SEEDS, SECONDS = (1, 2, 3), 10


def exact_fronts():
    for optima in sorted((DATA / "mqap").glob("KC10*.PO")):
        problem, front = load("bqap", optima.with_suffix(".dat")), np.loadtxt(optima, int, ndmin=2)[:, -2:]
        found = np.median([share_found(solve(problem, time=1, seed=seed).points, front) for seed in SEEDS])
        report(optima.stem, f"{found:.0%} of {len(front)} points", "all", found == 1)


def structured():
    for correlation in ("p75", "0", "n75"):
        problem = load("bqap", DATA / f"mqap/paquete/qapStr.25.{correlation}.1")
        best = np.loadtxt(DATA / f"mqap/paquete/best.Str.25.{correlation}.0", usecols=(0, 1))
        ratio = np.median(
            [hypervolume_ratio(solve(problem, time=SECONDS, seed=s).points, best) for s in SEEDS]
        )
        report(f"qapStr.25.{correlation}.1", f"hypervolume ratio {ratio:.5f}", 0.999, ratio >= 0.999)


def rivals():
    for name in ("paquete/qapUni.75.0.1.qap.txt", "KC30-3fl-1rl.dat"):
        problem, fronts = load("bqap", DATA / "mqap" / name), {}
        for seed in SEEDS:
            for algorithm in (None, "w-rots", "bqap-pls"):
                points = solve(problem, algorithm, time=SECONDS, seed=seed).points
                fronts.setdefault(algorithm or "default", []).append(points)
            fronts.setdefault("NSGA-II", []).append(nsga2(problem, seed, SECONDS))
        everything = np.vstack([front for runs in fronts.values() for front in runs])
        limits = everything.min(axis=0), everything.max(axis=0)
        volumes = {
            key: np.median([hypervolume(front, *limits) for front in runs]) for key, runs in fronts.items()
        }
        figure = ", ".join(f"{key} {volume:.4f}" for key, volume in volumes.items())
        report(name, figure, "the default ahead", volumes.pop("default") > max(volumes.values()))


def qaplib(name):
    problem = load("bqap", DATA / f"qaplib/{name}.dat")
    return problem, evaluate(problem, DATA / f"qaplib/{name}.sln").item()


def optima():
    for name in ("nug30", "kra30a", "bur26a", "lipa30a", "tai20a"):
        problem, optimum = qaplib(name)
        runs = [solve(problem, time=SECONDS, target=optimum, seed=seed) for seed in SEEDS]
        value, seconds = np.median([(run.points.item(), run.seconds) for run in runs], axis=0)
        report(name, f"{value:.0f} after {seconds:.2f} s", optimum, value == optimum)


def restarted_faq(problem, seed):
    from scipy.optimize import quadratic_assignment

    options = {"P0": "randomized", "rng": np.random.default_rng(seed)}
    best, end = np.inf, time.perf_counter() + SECONDS
    while time.perf_counter() < end:
        best = min(best, quadratic_assignment(problem.flows[0], problem.distance, options=options).fun)
    return best


def large():
    for name, target in (("tai50b", 0.001), ("tai50a", 0.01), ("tai100a", 0.015)):
        problem, best = qaplib(name)
        values = [
            (solve(problem, time=SECONDS, target=best, seed=seed).points.item(), restarted_faq(problem, seed))
            for seed in SEEDS
        ]
        ours, theirs = np.median(values, axis=0) / best - 1
        met = ours <= target and ours < theirs
        report(name, f"{ours:.3%} above the best known, scipy {theirs:.3%}", f"{target:.1%}, ahead", met)


if __name__ == "__main__":
    main(exact_fronts, structured, rivals, optima, large)
