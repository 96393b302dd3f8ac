"""The manual's two examples beside pymoo's NSGA-II, with the same NumPy evaluation."""

import sys

import numpy as np

from moaco_core import Registry, solve
from tests.benchmarks.common import hypervolume, main, report
from tests.benchmarks.rivals import nsga2, nsga2_on_knapsack
from tests.support import ROOT

sys.path += [str(ROOT / "docs/examples"), str(ROOT / "docs/examples/flowshop")]
SECONDS, SEEDS = 2, (1, 2, 3)


def beside_nsga2(name, problem, registry=None, rival=nsga2):
    ours = [solve(problem, time=SECONDS, seed=s, registry=registry).points * problem.signs for s in SEEDS]
    theirs = [rival(problem, seed, SECONDS) for seed in SEEDS]
    both = np.vstack(ours + theirs)
    limits = both.min(axis=0), both.max(axis=0)
    a, b = (np.median([hypervolume(front, *limits) for front in fronts]) for fronts in (ours, theirs))
    report(name, f"hypervolume {a:.3f} against {b:.3f}", "larger", a > b)


def knapsack():
    from knapsack import knapsack, profits, weights

    def repaired(_, seed, seconds):
        return -nsga2_on_knapsack(profits.T, weights, weights.sum() // 2, seed, seconds)

    beside_nsga2("knapsack, 250 items", knapsack, rival=repaired)


def flowshop():
    import moaco_flowshop

    for jobs, machines in ((20, 10), (50, 10)):
        problem = moaco_flowshop.FlowShop(np.random.default_rng(1).integers(1, 100, (machines, jobs)))
        beside_nsga2(f"flow shop, {jobs} jobs", problem, Registry([moaco_flowshop]))


if __name__ == "__main__":
    main(knapsack, flowshop)
