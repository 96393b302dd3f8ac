"""Shortest paths: exact fronts on roads and grids, GRACE, and the paper's large sizes."""

import statistics
import tempfile

import numpy as np

from moaco_core import evaluate, generate, load, read_result, solve
from tests.benchmarks.common import hypervolume, hypervolume_ratio, main, peak_megabytes, report
from tests.support import DATA

ROADS = DATA / "msp/raith_ehrgott"
NETMAKER = DATA / "msp/netmaker/netMaker_3o_10000n_1amin_10amax_20i_1s_scorr_79134.gr"
FRONTS = {(2951, 8254): 787, (532, 1834): 1140, (6144, 4550): 601, (3578, 9938): 466}


def grid(side, seed):
    with tempfile.TemporaryDirectory() as folder:
        return load("msp", generate("msp", folder, seed=seed, n=side, objectives=3))


def washington():
    ends = np.loadtxt(ROADS / "DC_ODpairs.txt", int)[:, 0].reshape(-1, 2)
    results = [solve(load("msp", ROADS / "DC1.tar.gz", source=s, target=t), time=1) for s, t in ends]
    sizes, proven = [len(result.points) for result in results], all(result.proven for result in results)
    figure = f"{sizes}, proven: {proven}, the slowest in {max(result.seconds for result in results):.3f} s"
    report("Washington", figure, "the published sizes, 1 s", proven and sizes == [2, 6, 3, 2, 1, 7, 2, 1, 6])


def netmaker():
    """Each run gets a fresh problem, for a problem keeps its bounds."""
    for algorithm in ("msp", "martins"):
        totals, exact = [], True
        for seed in (1, 2, 3):
            problems = [load("msp", NETMAKER, source=s, target=t) for s, t in FRONTS]
            results = [solve(problem, algorithm, time=10, seed=seed) for problem in problems]
            exact &= [len(r.points) for r in results if r.proven] == [*FRONTS.values()]
            totals.append(sum(result.seconds for result in results))
        seconds = statistics.median(totals)
        figure = f"{seconds:.2f} s in all; proven, with the published sizes: {exact}"
        report(f"four netMaker pairs, {algorithm}", figure, "0.5 s", exact and seconds <= 0.5)


def exact_grid():
    results = [solve(grid(30, seed), time=30, seed=1) for seed in range(1, 6)]
    seconds = statistics.median(result.seconds for result in results)
    figure = ", ".join(f"{len(result.points):,} points in {result.seconds:.2f} s" for result in results)
    report("30 by 30 grids", figure, "a median of 2 s", seconds <= 2 and all(r.proven for r in results))


def grace():
    ratios = []
    for seed in (1, 2, 3):
        exact = solve(problem := grid(16, seed), "martins", time=60).points
        ratios.append(hypervolume_ratio(solve(problem, "grace-fmu", time=5, seed=1).points, exact))
    ratio = statistics.median(ratios)
    report("grace-fmu on 16 by 16 grids, 5 s", f"{ratio:.4f}", 0.99, ratio >= 0.99)


def least_costs(problem):
    from scipy.sparse import csgraph, csr_array

    graphs = (csr_array((costs, problem.arcs.T), (problem.size,) * 2) for costs in problem.costs.T)
    return [csgraph.dijkstra(graph, indices=problem.source)[problem.target] for graph in graphs]


def large():
    for options in ({"graph": "random", "n": 7000}, {"graph": "complete", "n": 2000}, {"n": 150, "rows": 64}):
        with tempfile.TemporaryDirectory() as folder:
            instance = generate("msp", folder, seed=1, objectives=3, **options)
            megabytes = peak_megabytes(
                "run", "msp", *instance.words, "--time", 30, "--seed", 1, "--out", folder
            )
            (points, record), problem = read_result(folder), load("msp", instance)
            assert np.array_equal(evaluate(problem, f"{folder}/solutions.txt"), points)
        met = points.min(axis=0).tolist() == least_costs(problem) and megabytes < 2000
        figure = (
            f"{len(points):,} points, {megabytes:.0f} MB, {record['stopped']} at {record['seconds']:.1f} s"
        )
        if not record["proven"]:
            alone = solve(problem, "logos", time=30, seed=1).points
            both = np.vstack([points, alone])
            a, b = (hypervolume(front, both.min(axis=0), both.max(axis=0)) for front in (points, alone))
            figure, met = f"{figure}, hypervolume {a:.4f} against Logos' {b:.4f}", met and a > b
        report(instance.name, figure, "each optimum, 2,000 MB, proven or above Logos", met)


if __name__ == "__main__":
    main(washington, netmaker, exact_grid, grace, large)
