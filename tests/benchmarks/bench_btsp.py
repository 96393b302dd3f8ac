"""The btsp default against exact fronts, optima and rivals, and how well it keeps time."""

import tempfile
import time
from pathlib import Path

import numpy as np

from moaco_btsp import TSP
from moaco_core import evaluate, generate, load, read_result, solve
from tests.benchmarks.common import hypervolume, hypervolume_ratio, main, peak_megabytes, report, share_found
from tests.benchmarks.rivals import elkai_on_weights, nsga2
from tests.support import DATA

SEEDS = range(1, 4)
FRONTS = DATA / "btsp/fronts"
# LKH 3's values of w * A + (10 - w) * B, for w from 0 to 10.
LKH_SUMS = {
    300: [368310, 713114, 907592, 1021301, 1073614, 1086795, 1063194, 997980, 883300, 693009, 363430],
    1000: [659560, 1631872, 2104178, 2374546, 2525754, 2570075, 2519096, 2375339, 2105606, 1636518, 663130],
}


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
    report("kroAB100, 4 s", f"{ratio:.5f}, {share:.1%}", "0.9998, 93%", ratio >= 0.9998 and share >= 0.93)
    rivals = {"NSGA-II": nsga2(problem, 1, 4), "elkai": elkai_on_weights(problem, 4)}
    for name, points in rivals.items():
        theirs = hypervolume_ratio(points, exact)
        report(f"{name} there", f"{theirs:.4f}", "less", theirs < ratio)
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


def median_gap(name, optimum, seconds):
    problem = load("btsp", DATA / "tsplib" / name)
    lengths = [solve(problem, time=seconds, target=optimum, seed=seed).points.item() for seed in SEEDS]
    return np.median(lengths) / optimum - 1


def one_objective():
    optima = {"lin318.tsp": 42029, "rat783.tsp": 8806, "atsp/ry48p.atsp": 14422, "atsp/rbg323.atsp": 1326}
    for name, optimum in optima.items():
        gap = median_gap(name, optimum, 5)
        report(f"{name}, 5 s", f"{gap:.2%} above the optimum", "the optimum", gap == 0)


def large_tours():
    optima = {"pr2392": 378032, "pcb3038": 137694, "fl3795": 28772, "fnl4461": 182566}
    gaps = {name: median_gap(f"{name}.tsp", optimum, 10) for name, optimum in optima.items()}
    mean, each = np.mean([*gaps.values()]), ", ".join(f"{name} {gap:.3%}" for name, gap in gaps.items())
    report("10 s", f"{each}: a mean of {mean:.3%}", "0.12%", mean <= 0.0012)
    gap = median_gap("usa13509.tsp", 19982859, 30)
    report("usa13509, 30 s", f"{gap:.3%}", "0.3%", gap <= 0.003)


def weighted_gaps(points, size):
    """Of the best point for each of 11 weighted sums."""
    return (points @ np.array([np.arange(11), 10 - np.arange(11)])).min(axis=0) / LKH_SUMS[size] - 1


def weighted_sums():
    for size, seconds, summary, allowed in ((300, 10, np.max, 0.0008), (1000, 30, np.mean, 0.003)):
        problem = load("btsp", *pair("kro", size))
        gaps = [weighted_gaps(solve(problem, time=seconds, seed=seed).points, size) for seed in SEEDS]
        figure = f"mean {np.median(np.mean(gaps, axis=1)):.3%}, worst {np.median(np.max(gaps, axis=1)):.3%}"
        met = np.median(summary(gaps, axis=1)) <= allowed
        report(f"kroAB{size}, {seconds} s, gaps to LKH", figure, f"{summary.__name__} {allowed:.2%}", met)


def three_objectives():
    edges, matrices = np.loadtxt(DATA / "btsp/three/euclid100-0.tsp"), np.zeros((3, 100, 100))
    tails, heads = edges[:, :2].astype(int).T
    matrices[:, tails, heads] = matrices[:, heads, tails] = edges[:, 2:].T
    supported, figures = np.loadtxt(DATA / "btsp/three/ESN-euclid100-0.tsp"), []
    for seed in SEEDS:
        columns = solve(TSP.from_matrices(*matrices), time=30, seed=seed).points.T.copy()
        gaps = [(columns / point[:, None]).max(axis=0).min() - 1 for point in supported]
        figures.append((np.mean(gaps), np.max(gaps)))
    mean, worst = np.median(figures, axis=0)
    report(
        "euclid100-0, 30 s", f"mean {mean:.2%}, worst {worst:.2%}", "1%, 6%", mean <= 0.01 and worst <= 0.06
    )


def five_objectives():
    problem, figures = load("btsp", *pair("kro", 100, "ABCDE")), []
    solve(problem, time=2)  # It loads the kernels.
    for seed in SEEDS:
        began, result = time.perf_counter(), solve(problem, time=20, seed=seed)
        figures.append((time.perf_counter() - began - 20, len(result.points)))
    after, points = np.median(figures, axis=0)
    report("kroABCDE100, 20 s", f"{after:.2f} s after the search, {points:,.0f} points", "1 s", after <= 1)


def any_time():
    """A run of 20 s as it goes, against whole runs of half the time so far."""
    (problem, exact), moments = kroab100(), (1, 2, 4, 9)

    def shares(seed):
        seen = []

        def note(result):
            if result.seconds >= moments[len(seen)]:
                seen.append(share_found(result.points, exact))
            return len(seen) == len(moments)

        solve(problem, time=20, seed=seed, stop=note)
        return seen

    for moment, share in zip(moments, np.median([shares(seed) for seed in SEEDS], axis=0), strict=True):
        _, whole = medians(problem, exact, moment / 2)
        report(
            f"kroAB100 after {moment} s of 20",
            f"{share:.1%} against {whole:.1%}",
            "90% of it",
            share >= 0.9 * whole,
        )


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
    phases = [{}, {"ants": 1}, {"search": "pls"}, {"search": "weighted-sums"}, {"init": "logos"}]
    phases += [{"local_search": "pls"}, {"local_search.kicks": 10**9}, {"local_search": "none", "ants": 9999}]
    late = max(solve(problem, settings=s, time=t, seed=1).seconds - t for s in phases for t in (0.1, 1))
    report("the worst overrun of --time in any phase, kroAB1000", f"{late:.3f} s", "0.2 s", late <= 0.2)


if __name__ == "__main__":
    main(
        fronts,
        unseen,
        minute,
        any_time,
        weighted_sums,
        large,
        huge,
        three_objectives,
        five_objectives,
        one_objective,
        large_tours,
        open_tours,
        punctuality,
    )
