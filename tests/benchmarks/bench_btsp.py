"""The btsp default against exact fronts, optima and rivals, and how well it keeps time."""

import tempfile
from pathlib import Path

import numpy as np

from moaco_btsp import TSP
from moaco_core import evaluate, generate, load, read_result, solve
from tests.benchmarks.common import hypervolume, hypervolume_ratio, main, peak_megabytes, report, share_found
from tests.benchmarks.rivals import elkai_on_weights, nsga2
from tests.support import DATA

SEEDS = range(1, 6)
FRONTS = DATA / "btsp/fronts"


def pair(family, size, letters="AB"):
    return [DATA / f"btsp/{family}{letter}{size}.tsp" for letter in letters]


def medians(problem, reference, seconds, seeds=SEEDS):
    fronts = [solve(problem, time=seconds, seed=seed).points for seed in seeds]
    return np.median([(hypervolume_ratio(f, reference), share_found(f, reference)) for f in fronts], axis=0)


def kroab100():
    return load("btsp", *pair("kro", 100)), np.loadtxt(FRONTS / "EPF-lust_kroAB100-Lust-1.txt")[:, 1:]


def fronts():
    problem, exact = kroab100()
    ratio, _ = medians(problem, exact, 1)
    report("kroAB100, 1 s", f"{ratio:.5f}", 0.9995, ratio >= 0.9995)
    ratio, share = medians(problem, exact, 4)
    report("kroAB100, 4 s", f"{ratio:.5f}, {share:.1%}", "0.9998, 60%", ratio >= 0.9998 and share >= 0.6)
    rivals = {"NSGA-II": nsga2(problem, 1, 4), "elkai": elkai_on_weights(problem, 4)}
    for name, points in rivals.items():
        theirs = hypervolume_ratio(points, exact)
        report(f"{name} there", f"{theirs:.4f}, {share_found(points, exact):.1%}", "less", theirs < ratio)
    exact = np.loadtxt(FRONTS / "EPF-lust_randomAB100-Lust-9.txt")[:, 1:]
    ratio, _ = medians(load("btsp", *pair("random", 100)), exact, 4)
    report("randomAB100, 4 s", f"{ratio:.5f}", 0.998, ratio >= 0.998)


def unseen():
    best = np.loadtxt(FRONTS / "best.euclidCD100.tsp")
    ratio, _ = medians(load("btsp", *pair("euclid", 100, "CD")), best, 1)
    report("euclidCD100, 1 s, against the best known", f"{ratio:.5f}", 0.9995, ratio >= 0.9995)


def minute():
    _, share = medians(*kroab100(), 60, [1])
    report("kroAB100, 60 s", f"{share:.1%} of the exact points", "90%", share >= 0.9)


def measured(files):
    """A minute's run through the command line: its confirmed points, and its peak memory."""
    with tempfile.TemporaryDirectory() as out:
        megabytes = peak_megabytes("run", "btsp", *files, "--time", 60, "--seed", 1, "--out", out)
        points = read_result(out)[0]
        some = Path(out, "solutions.txt").read_text().splitlines()[::50]
        Path(out, "some.txt").write_text("\n".join(some))
        assert np.array_equal(evaluate(load("btsp", *files), Path(out, "some.txt")), points[::50])
    return points, megabytes


def large():
    ours, megabytes = measured(files := pair("kro", 1000))
    theirs = elkai_on_weights(load("btsp", *files), 60)
    both = np.vstack([ours, theirs])
    volumes = [hypervolume(points, both.min(axis=0), both.max(axis=0)) for points in (ours, theirs)]
    figure = f"{volumes[0]:.4f} against elkai's {volumes[1]:.4f} ({len(theirs)} weights), {megabytes:.0f} MB"
    report("kroAB1000, 60 s", figure, "larger, 1,500 MB", volumes[0] > volumes[1] and megabytes < 1500)


def huge():
    with tempfile.TemporaryDirectory() as folder:
        points, megabytes = measured(generate("btsp", folder, seed=1, n=10_000).files)
    report("10,000 cities, 60 s", f"{len(points):,} points, {megabytes:.0f} MB", "1,000 MB", megabytes < 1000)


def one_objective():
    cases = [("lin318.tsp", 42029, 0), ("rat783.tsp", 8806, 0.002), ("pr2392.tsp", 378032, 0.015)]
    for name, optimum, allowed in [*cases, ("atsp/ry48p.atsp", 14422, 0)]:
        problem = load("btsp", DATA / "tsplib" / name)
        lengths = [solve(problem, time=5, target=optimum, seed=seed).points.item() for seed in SEEDS]
        gap = np.median(lengths) / optimum - 1
        report(f"{name}, 5 s", f"{gap:.2%} above the optimum", f"{allowed:.1%}", gap <= allowed)


def open_tours():
    """Against the same trip as a closed tour through a dummy city, which is free to reach from the ends."""
    file = DATA / "btsp/kroA1000.tsp"
    matrix = load("btsp", file).distances.matrices()[0]
    far = 10 * matrix.max()
    for options in ({}, {"start": 1}, {"start": 1, "end": 500}):
        ends = [place - 1 for place in options.values()]
        dummy = np.pad(matrix, (0, 1), constant_values=far if ends else 0)
        dummy[-1, ends] = dummy[ends, -1] = 0
        problems = load("btsp", file, open=True, **options), TSP.from_matrices(dummy, missing="none")
        ours, by_hand = (
            np.median([solve(problem, time=5, seed=seed).points.item() for seed in SEEDS])
            for problem in problems
        )
        gap = ours / (by_hand - far * (len(ends) == 1)) - 1
        report(
            f"kroA1000, open, {len(ends)} fixed ends, 5 s",
            f"{gap:+.3%} against a dummy city",
            "0.1%",
            gap <= 0.001,
        )


def punctuality():
    problem = load("btsp", *pair("kro", 1000))
    phases = [{}, {"finish": "none"}, {"search": "pls"}, {"search": "weighted-sums"}, {"init": "logos"}]
    phases += [{"local_search": "pls"}, {"local_search.kicks": 10**9}, {"local_search": "none", "ants": 9999}]
    late = max(solve(problem, settings=s, time=t, seed=1).seconds - t for s in phases for t in (0.1, 1))
    report("the worst overrun of --time in any phase, kroAB1000", f"{late:.3f} s", "0.2 s", late <= 0.2)


if __name__ == "__main__":
    main(fronts, unseen, minute, large, huge, one_objective, open_tours, punctuality)
