"""Items in groups, from plain functions on one thread, beside PyVRP.

Name cases or single instances. `--seeds N` takes fewer seeds, and `--alone` leaves PyVRP out.
"""

import argparse
import json
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from moaco_core import evaluate, generate, load, solve
from tests.benchmarks import group_models as models
from tests.benchmarks.common import hypervolume, peak_megabytes, report, side_by_side
from tests.support import DATA

SECONDS, LIMITS = 10, 10
UCHOA = {
    "X-n101-k25": 27591,
    "X-n200-k36": 58578,
    "X-n303-k21": 21736,
    "X-n502-k39": 69226,
    "X-n1001-k43": 72355,
}
SOLOMON = {"C101": 8273, "R101": 16377, "R211": 7467, "RC108": 11142}  # In tenths.
ORIENTEERING = {"eil101-gen3-50": 3345, "a280-gen2-50": 8304}
ASSIGNMENT = {"c10100": 1402, "d10100": 6347}


def pyvrp_routes(fleet, seconds, seed, limit=2**62):
    """The length of each route that PyVRP ends with, or None if they are not feasible."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    depot, timed = len(fleet.places) - 1, fleet.times is not None
    times = fleet.times.tolist() if timed else [[0, 2**62, 0]] * (depot + 1)
    clients = [
        pyvrp.Client(
            stop, delivery=[int(fleet.demands[stop])], tw_early=ready, tw_late=due, service_duration=service
        )
        for stop, (ready, due, service) in enumerate(times[:depot])
    ]
    vans = pyvrp.VehicleType(
        fleet.vehicles, [fleet.capacity], tw_late=times[depot][1], max_distance=int(limit)
    )
    data = pyvrp.ProblemData(
        [pyvrp.Location(*place) for place in fleet.places.tolist()], clients, [pyvrp.Depot(depot)], [vans],
        [fleet.distances], [fleet.distances * timed],
    )  # fmt: skip
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    return [route.distance() for route in best.routes()] if best.is_feasible() else None


def pyvrp_distance(fleet, seed):
    return sum(pyvrp_routes(fleet, SECONDS, seed) or [np.nan])


def best_value(problem, seed):
    points = solve(problem, time=SECONDS, seed=seed).points
    return points.item() if len(points) else np.nan


def gaps(title, known, build, target, options, fleet_of=None, must_win=False):
    ours, theirs = [], []
    for name in [name for name in known if name in options.names] or known:
        problem = build(fleet_of(name) if fleet_of else name)
        rivals = [partial(pyvrp_distance, fleet_of(name))] if fleet_of and not options.alone else []
        values = side_by_side([partial(best_value, problem), *rivals], options.seeds)
        ours.append(problem.signs[0] * (np.mean(values[0]) / known[name] - 1))
        line = f"      {name}: {ours[-1]:.2%}"
        if rivals:
            theirs.append(np.mean(values[1]) / known[name] - 1)
            line += f"; PyVRP {theirs[-1]:.2%}"
        print(line, flush=True)
    figure = f"{np.mean(ours):.2%}" + (f"; PyVRP {np.mean(theirs):.2%}" if theirs else "")
    compared = must_win and bool(theirs)
    met = np.mean(ours) <= target and not (compared and np.mean(ours) > np.mean(theirs))
    report(
        f"{title}, mean gap of {len(ours)}",
        figure,
        f"{target:.1%}" + ", and no worse than PyVRP" * compared,
        met,
    )


def uchoa(options):
    gaps("X instances", UCHOA, models.routing, 0.012, options, models.uchoa, must_win=True)


def solomon(options):
    gaps("Solomon instances", SOLOMON, models.routing, 0.004, options, models.solomon)


def orienteering(options):
    gaps("orienteering", ORIENTEERING, models.orienteering, 0.01, options)


def assignment(options):
    gaps("generalised assignment", ASSIGNMENT, models.assignment, 0.008, options)


def pyvrp_front(fleet, seed):
    """A run without a limit, then even steps from its longest route down to the least that is possible."""
    runs = [pyvrp_routes(fleet, SECONDS / LIMITS, seed)]
    for limit in np.linspace(max(runs[0]), 2 * fleet.distances[-1].max(), LIMITS)[1:]:
        runs.append(pyvrp_routes(fleet, SECONDS / LIMITS, seed, limit))
    return np.array([(sum(routes), max(routes)) for routes in runs if routes])


def longest(options):
    fleet = models.uchoa("X-n101-k25")
    problem = models.routing(fleet, longest=True)
    ours = [solve(problem, time=SECONDS, seed=seed).points for seed in options.seeds]
    figure = f"{len(ours[0])} points from {ours[0][0].tolist()} to {ours[0][-1].tolist()}"
    if options.alone:
        return print(f"      X-n101, distance against the longest route: {figure}")
    theirs = [pyvrp_front(fleet, seed) for seed in options.seeds]
    both = np.vstack(ours + theirs)
    a, b = (
        np.mean([hypervolume(f, both.min(axis=0), both.max(axis=0)) for f in fs]) for fs in (ours, theirs)
    )
    report(
        "X-n101, distance against the longest route",
        f"{figure}; hypervolume {a:.3f}, PyVRP {b:.3f}",
        "more",
        a > b,
    )


def large(options):
    with tempfile.TemporaryDirectory() as folder:
        (file,), out = generate("vrp", folder, seed=1, n=10_000).files, Path(folder) / "out"
        megabytes = peak_megabytes("run", "vrp", file, "--time", SECONDS, "--seed", 1, "--out", out)
        seconds = json.loads((out / "run.json").read_text())["seconds"]
        distance = evaluate(load("vrp", file), out / "solutions.txt").item()
    report(
        "10,000 stops",
        f"distance {distance} in {seconds:.1f} s and {megabytes:.0f} MB",
        "1 GB",
        megabytes < 1024,
    )


if __name__ == "__main__":
    cases = {
        uchoa: UCHOA,
        solomon: SOLOMON,
        orienteering: ORIENTEERING,
        assignment: ASSIGNMENT,
        longest: {},
        large: {},
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seeds", type=lambda count: range(1, int(count) + 1), default=range(1, 4))
    parser.add_argument("--alone", action="store_true")
    options = parser.parse_args()
    if unknown := {*options.names} - {
        name for case, known in cases.items() for name in (case.__name__, *known)
    }:
        parser.error(f"unknown: {', '.join(unknown)}")
    for case, known in cases.items():
        if not DATA.is_dir():
            print("skipped: the public benchmark data is absent")
        elif not options.names or {case.__name__, *known} & {*options.names}:
            case(options)
