"""The UBQP algorithms against best known values and a rival: medians of 5 seeds, or of 3 in `sparse`."""

import functools
import tempfile
import time

import numpy as np

from moaco_core import evaluate, generate, load, solve
from tests.benchmarks.common import main, peak_megabytes, report, side_by_side
from tests.support import DATA

SEEDS = (1, 2, 3, 4, 5)
BEST = {
    500: (116586, 128339, 130812, 130097, 125487, 121772, 122201, 123559, 120798, 130619),
    1000: (371438, 354932, 371236, 370675, 352760, 359629, 371193, 351994, 349337, 351415),
}
RIVAL_LIMIT = 2048  # milliseconds
LARGE_CUTS = {"G55": 10299, "G70": 9591, "G81": 14060}
PILOT_SWEEPS = 3000


@functools.cache
def beasley():
    return [
        (f"bqp{size}-{number}", load("ubqp", DATA / f"ubqp/orlib/bqp{size}.gz", instance=number), best)
        for size, values in BEST.items()
        for number, best in enumerate(values, 1)
    ]


def seconds_to(problem, algorithm, best, limit, seed):
    run = solve(problem, algorithm, time=limit, target=best, seed=seed)
    return run.seconds if run.points.item() >= best else np.inf


def paper():
    times = {
        name: np.median([seconds_to(problem, "mmas-hcf", best, 10, seed) for seed in SEEDS])
        for name, problem, best in beasley()
    }
    missed = [name for name, seconds in times.items() if seconds > 10]
    figure = f"{20 - len(missed)} of 20 reached; missed: {', '.join(missed) or 'none'}"
    report("mmas-hcf, 10 s", figure, 17, len(missed) <= 3)


def rival_seconds(matrix, best, seed):
    """The time in the compiled search of dwave-samplers' `TabuSampler`, with its default tenure.

    Building a dimod model is not counted, and a run that misses counts as no more than the limit.
    """
    from dwave.samplers.tabu import TabuSearch

    start = np.random.default_rng(seed).integers(2, size=len(matrix))
    began = time.perf_counter()
    search = TabuSearch(matrix, start, min(20, len(matrix) // 4), RIVAL_LIMIT, 10**6, seed, -best)
    seconds, found = time.perf_counter() - began, np.array(search.bestSolution())
    assert search.bestEnergy() == found @ matrix @ found >= -best
    return min(seconds, RIVAL_LIMIT / 1000)


def minimised_matrix(problem):
    form = problem.form
    matrix = np.diag(form.linear[0].astype(float))
    matrix[np.arange(problem.size).repeat(np.diff(form.starts)), form.partners] = form.couplings[0] / 2
    return -matrix


def default():
    times = []
    for _, problem, best in beasley():
        matrix = minimised_matrix(problem)
        runs = [
            (seconds_to(problem, None, best, 1, seed), rival_seconds(matrix, best, seed)) for seed in SEEDS
        ]
        times.append(np.median(runs, axis=0))
    ours, theirs = np.transpose(times)
    report(
        "default, 1 s", f"{(ours <= 1).sum()} of 20, the slowest in {ours.max():.3f} s", 20, ours.max() <= 1
    )
    ours, theirs = np.exp(np.log(times).mean(axis=0))
    figure = f"{ours:.4f} s against {theirs:.4f} s, {theirs / ours:.1f} times as soon"
    report("default against dwave-samplers' tabu search", figure, 2, theirs >= 2 * ours)


def max_cut():
    for name, best in (("G1", 11624), ("G11", 564), ("G22", 13359)):
        problem = load("ubqp", DATA / f"ubqp/gset/{name}.txt")
        runs = [solve(problem, time=10, target=best, seed=seed) for seed in SEEDS]
        cut, seconds = np.median([(run.points.item(), run.seconds) for run in runs], axis=0)
        report(name, f"{cut:.0f} after {seconds:.2f} s", f"within 0.5% of {best}", cut >= 0.995 * best)


def rival_cut(problem, seconds, seed):
    """One read of dwave-samplers' annealing, with as many sweeps as a pilot shows to fit. Also its time."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    form = problem.form
    owners = np.arange(problem.size).repeat(np.diff(form.starts))
    edges = (part[owners < form.partners] for part in (owners, form.partners, form.couplings[0] / -2))
    model = dimod.BQM.from_numpy_vectors(np.zeros(problem.size), tuple(edges), 0, "SPIN")

    def read(sweeps):
        samples = SimulatedAnnealingSampler().sample(model, num_reads=1, num_sweeps=sweeps, seed=seed)
        return samples.first.sample, samples.info["timing"]["sampling_ns"] / 1e9

    spins, spent = read(int(PILOT_SWEEPS * seconds / read(PILOT_SWEEPS)[1]))
    return evaluate(problem, [int(spins[i] > 0) for i in range(problem.size)]).item(), spent


def our_cut(problem, seconds, seed):
    return solve(problem, time=seconds, seed=seed).points.item()


def sparse():
    for name, best in LARGE_CUTS.items():
        problem = load("ubqp", DATA / f"ubqp/gset/{name}.txt")
        runs = side_by_side([functools.partial(cut, problem, 10) for cut in (our_cut, rival_cut)], SEEDS[:3])
        ours, (theirs, spent) = (np.median(own, axis=0) for own in runs)
        figure = (
            f"{ours:.0f}, a gap of {1 - ours / best:.2%}; "
            f"dwave-samplers {theirs:.0f}, {1 - theirs / best:.2%}, in {spent:.1f} s"
        )
        report(f"{name}, 10 s", figure, "ahead of its annealing", ours > theirs)


def memory():
    with tempfile.TemporaryDirectory() as folder:
        instance = generate("ubqp", folder, seed=1, n=50_000, density=10 / 50_000)
        peak = peak_megabytes("run", "ubqp", *instance.words, "--time", 5, "--seed", 1, "--quiet")
    report("50,000 variables, 10 entries a row", f"{peak:.0f} MB", "500 MB", peak < 500)


if __name__ == "__main__":
    main(paper, default, max_cut, sparse, memory)
