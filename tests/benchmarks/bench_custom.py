"""The gallery's plain functions with the default algorithm, beside CP-SAT and NSGA-II."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from moaco_core import CustomProblem, Order, solve
from tests.benchmarks import cpsat, shops
from tests.benchmarks.common import hypervolume, main, report, side_by_side
from tests.benchmarks.rivals import nsga2_on_schedules
from tests.support import ROOT

SECONDS, SEEDS = 10, (1, 2, 3)


def makespans(kind, name, rival):
    """Our mean, and the rival's."""
    problem = shops.model(kind, name)
    solvers = [lambda seed: solve(problem, time=SECONDS, seed=seed).points.item(), rival]
    return np.mean(side_by_side(solvers, SEEDS), axis=1)


def beside_cpsat(kind, target):
    ours, theirs = [], []
    for name, best in shops.BEST[kind].items():
        jobs = shops.operations(kind, name)
        own, rival = makespans(kind, name, partial(cpsat.shop, jobs, kind == "flowshop", SECONDS))
        ours.append(100 * (own / best - 1))
        theirs.append(100 * (rival / best - 1))
        print(f"      {name}: {ours[-1]:.2f}% against {theirs[-1]:.2f}%", flush=True)
    report(
        kind, f"{np.mean(ours):.2f}% against {np.mean(theirs):.2f}%", f"{target}%", np.mean(ours) <= target
    )


def jobshop():
    beside_cpsat("jobshop", 1.6)


def flowshop():
    beside_cpsat("flowshop", 1.0)


def flexible():
    beside_cpsat("flexible", 1.8)


def projects():
    for name in shops.PROJECTS:
        ours, theirs = makespans("project", name, partial(cpsat.project, *shops.tasks(name), SECONDS))
        report(name, f"makespan {ours:.1f} against {theirs:.1f}", "no longer", ours <= theirs)


def two_objectives():
    for kind, name in (("flowshop", "tfs051.txt"), ("flexible", "mk10.txt")):
        problem = shops.model(kind, name, second_objective=True)
        ours = [solve(problem, time=1, seed=seed).points for seed in SEEDS]
        theirs = nsga2_on_schedules(problem, 1, 60)
        both = np.vstack([*ours, theirs])
        *own, rival = (hypervolume(front, both.min(axis=0), both.max(axis=0)) for front in [*ours, theirs])
        report(
            name,
            f"hypervolume {np.median(own):.3f} in 1 s against {rival:.3f} in 60 s",
            "larger",
            min(own) > rival,
        )


def restarts():
    """Rounds short enough that the budget holds several."""
    cases = (("jobshop", "ft10"), ("flowshop", "tfs021.txt"), ("flexible", "mk04.txt"))
    problems, gaps = {shops.BEST[kind][name]: shops.model(kind, name) for kind, name in cases}, {}
    for kind in ("ants", "best", "random"):
        given = {"settings": {"effort": 60, "restarts": kind}, "evaluations": 3_000_000}
        gaps[kind] = np.mean(
            [
                solve(p, seed=s, **given).points.item() / best - 1
                for best, p in problems.items()
                for s in SEEDS
            ]
        )
    report(
        "restarts",
        ", ".join(f"{kind} {gap:.2%}" for kind, gap in gaps.items()),
        "ants no worse",
        gaps["ants"] == min(gaps.values()),
    )


def after_an_edit():
    script, seconds = (ROOT / "docs/examples/jobshop.py").read_text().replace("time=1", "time=0.001"), []
    with tempfile.TemporaryDirectory() as folder:
        for edit in range(4):
            (file := Path(folder, "edited.py")).write_text(
                script.replace("job_ends.max()", f"job_ends.max() + {edit}")
            )
            began = time.perf_counter()
            subprocess.run([sys.executable, file], check=True, capture_output=True)
            seconds.append(time.perf_counter() - began)
    report(
        "a whole process after an edit", f"{np.median(seconds[1:]):.2f} s", "3 s", np.median(seconds[1:]) <= 3
    )


def not_compiled():
    weights, inside = np.arange(50), [0.0]

    def evaluate(order):
        began = time.perf_counter()
        value = order @ weights
        while (spent := time.perf_counter() - began) < 20e-6:
            pass
        inside[0] += spent
        return value

    seconds = solve(CustomProblem(Order(50), evaluate, 1, compile=False), time=3).seconds
    outside = 1 - inside[0] / seconds
    report("time outside a function of 20 µs", f"{outside:.0%}", "20%", outside <= 0.2)


if __name__ == "__main__":
    main(jobshop, flowshop, flexible, projects, two_objectives, restarts, after_an_edit, not_compiled)
