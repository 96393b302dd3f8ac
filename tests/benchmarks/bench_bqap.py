"""The default QAP algorithms against exact fronts, best known values and rivals: medians of 3 seeds."""

import time
from functools import partial

import numpy as np

from moaco_core import evaluate, load, solve
from tests.benchmarks.common import hypervolume, hypervolume_ratio, main, report, share_found, side_by_side
from tests.benchmarks.rivals import nsga2
from tests.support import DATA

SEEDS, SECONDS = (1, 2, 3), 10


def fronts(problem, solvers, **budget):
    """For each solver, an algorithm's name or a rival's function, its points with each seed."""
    return side_by_side([partial(points, problem, solver, budget) for solver in solvers], SEEDS)


def points(problem, solver, budget, seed):
    if callable(solver):
        return solver(problem, seed, budget["time"])
    return solve(problem, solver, seed=seed, **budget).points


def exact_fronts():
    for optima in sorted((DATA / "mqap").glob("KC10*.PO")):
        problem, front = load("bqap", optima.with_suffix(".dat")), np.loadtxt(optima, int, ndmin=2)[:, -2:]
        found = np.median([share_found(run, front) for run in fronts(problem, [None], time=1)[0]])
        report(optima.stem, f"{found:.0%} of {len(front)} points", "all", found == 1)


def structured():
    for correlation in ("p75", "0", "n75"):
        problem = load("bqap", DATA / f"mqap/paquete/qapStr.25.{correlation}.1")
        best = np.loadtxt(DATA / f"mqap/paquete/best.Str.25.{correlation}.0", usecols=(0, 1))
        ratio = np.median([hypervolume_ratio(run, best) for run in fronts(problem, [None], time=SECONDS)[0]])
        report(f"qapStr.25.{correlation}.1", f"hypervolume ratio {ratio:.5f}", 0.999, ratio >= 0.999)


def rivals():
    for name in ("paquete/qapUni.75.0.1.qap.txt", "KC30-3fl-1rl.dat"):
        solvers = {"default": None, "W-RoTS": "w-rots", "PLS": "bqap-pls", "NSGA-II": nsga2}
        found = fronts(load("bqap", DATA / "mqap" / name), solvers.values(), time=SECONDS)
        everything = np.vstack([front for runs in found for front in runs])
        limits = everything.min(axis=0), everything.max(axis=0)
        volumes = {
            key: np.median([hypervolume(front, *limits) for front in runs])
            for key, runs in zip(solvers, found, strict=True)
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


def restarted_faq(problem, seed, seconds):
    from scipy.optimize import quadratic_assignment

    options = {"P0": "randomized", "rng": np.random.default_rng(seed)}
    best, end = np.inf, time.perf_counter() + seconds
    while time.perf_counter() < end:
        best = min(best, quadratic_assignment(problem.flows[0], problem.distance, options=options).fun)
    return best


def large():
    for name, target in (("tai50b", 0.001), ("tai50a", 0.01), ("tai100a", 0.015)):
        problem, best = qaplib(name)
        values = fronts(problem, [None, restarted_faq], time=SECONDS, target=best)
        ours, theirs = (np.median(runs) / best - 1 for runs in values)
        met = ours <= target and ours < theirs
        report(name, f"{ours:.3%} above the best known, scipy {theirs:.3%}", f"{target:.1%}, ahead", met)


if __name__ == "__main__":
    main(exact_fronts, structured, rivals, optima, large)
