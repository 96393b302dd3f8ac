"""Linear 0-1 problems: exact fronts beside NSGA-II and the epsilon-constraint method, optima, and size."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np

from moaco_core import InputError, generate, load, solve
from moaco_linear.quiet import quiet
from tests.benchmarks.common import hypervolume_ratio, main, peak_megabytes, report, share_found
from tests.benchmarks.rivals import nsga2_on_knapsack
from tests.support import DATA

FILES = DATA / "linear"


def nsga2_with_repair(problem, seconds):
    weights, capacity = problem.rows.matrix.toarray()[0], problem.upper[0]
    return nsga2_on_knapsack(-problem.costs.table, weights, capacity, 1, seconds)


def highs_for(problem):
    import highspy

    highs, rows = highspy.Highs(), problem.rows.matrix.tocsr()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    highs.addBinaries(problem.size, obj=problem.costs.table[0].tolist())
    highs.addRows(rows.shape[0], problem.lower, problem.upper, rows.nnz, rows.indptr, rows.indices, rows.data)
    return highs


def best_within(highs, seconds):
    """The best solution that HiGHS finds in the time, if any."""
    highs.setOptionValue("time_limit", max(seconds, 0.0))
    with quiet:
        highs.run()
    found = highs.getSolution()
    return np.rint(found.col_value).astype(np.int32) if found.value_valid else None


def epsilon_constraint(problem, seconds):
    """One solve a point: the first objective, with ties broken by the second, which must beat the last."""
    end, highs, (first, second) = time.perf_counter() + seconds, highs_for(problem), problem.costs.table
    everything, solutions = np.arange(problem.size), []
    highs.changeColsCost(problem.size, everything, first * (np.abs(second).sum() + 1) + second)
    highs.addRow(-np.inf, np.inf, problem.size, everything, second)
    while (left := end - time.perf_counter()) > 0 and (found := best_within(highs, left)) is not None:
        solutions.append(found)
        highs.changeRowBounds(problem.rows.count, -np.inf, second @ found - 1)
    return problem.evaluate(np.array(solutions, np.int32).reshape(-1, problem.size))


def front(name, seconds, target):
    file = FILES / f"knapsack/{name}_1.in"
    problem = load("linear", file)
    exact = np.loadtxt(file, int, skiprows=problem.size + 3)
    ours = solve(problem, time=seconds, seed=1)
    fronts = {"moaco": ours.points, "NSGA-II": nsga2_with_repair(problem, seconds)}
    if len(problem.objectives) == 2:
        fronts["epsilon-constraint"] = epsilon_constraint(problem, seconds)
    figures = {who: f"{share_found(points, exact):.2%}" for who, points in fronts.items()}
    if len(problem.objectives) <= 4:  # Beyond that the hypervolume takes longer than the runs.
        for who, points in fronts.items():
            figures[who] += f" (hypervolume ratio {hypervolume_ratio(-points, -exact):.5f})"
    figure = "; ".join(map(" ".join, figures.items())) + f"; stopped: {ours.stopped}"
    case = f"{name}, {seconds} s, of {len(exact)} points"
    report(case, figure, f"{target:.0%}", share_found(ours.points, exact) >= target)


def two_objectives():
    front("2D_100", 2, 1)
    front("2D_300", 10, 0.95)


def minute():
    front("2D_750", 60, 0.92)


def many_objectives():
    front("3D_100", 10, 0.85)
    front("4D_50", 10, 0.99)
    front("6D_30", 10, 0.99)


def optimum(file, best, gap):
    problem = load("linear", FILES / file)
    ours, began = solve(problem, time=10, seed=1), time.perf_counter()
    highs = highs_for(problem)
    theirs = problem.evaluate(best_within(highs, 10)[None]).item()
    figure = f"{ours.points.item()}, {ours.stopped} after {ours.seconds:.2f} s; HiGHS alone {theirs}, "
    figure += f"{highs.modelStatusToString(highs.getModelStatus())} after {time.perf_counter() - began:.2f} s"
    report(file, figure, f"within {gap:.0%} of {best}", ours.points.item() <= best * (1 + gap))


def covers():
    for name, best in (("scp41", 429), ("scpa1", 253), ("scpd1", 60)):
        optimum(f"cover/{name}.txt", best, 0.01)


def models():
    for name, best in (("lseu", 1120), ("p0548", 8691)):
        optimum(f"mps/{name}.mps", best, 0)
    try:
        load("linear", FILES / "mps/egout.mps")
        refusal = ""
    except InputError as error:
        refusal = str(error).partition(": ")[2]
    report("mps/egout.mps", refusal or "accepted", "refused", bool(refusal))


def large():
    for density in (0.002, 0.01):
        with tempfile.TemporaryDirectory() as folder:
            shape = {"kind": "cover", "rows": 5000, "n": 100_000, "objectives": 1, "density": density}
            (file,), out = generate("linear", folder, seed=1, **shape).files, Path(folder) / "out"
            problem = load("linear", file)
            solve(problem, time=0.1)  # Compiles what is not cached yet.
            megabytes = peak_megabytes("run", "linear", file, "--time", 10, "--seed", 1, "--out", out)
            record = json.loads((out / "run.json").read_text())
            solutions = np.loadtxt(out / "solutions.txt", np.int32, ndmin=2)
        feasible = bool((problem.rows.matrix @ solutions[0] >= 1).all())
        figure = (
            f"cost {problem.evaluate(solutions).item()} in {record['seconds']:.2f} s and {megabytes:.0f} MB"
        )
        figure += f"; the bound is {problem.bound_set().item():.0f}"
        if density < 0.01:
            began, theirs = time.perf_counter(), best_within(highs_for(problem), 10)
            cost = "nothing" if theirs is None else problem.evaluate(theirs[None]).item()
            figure += f"; HiGHS alone {cost} in {time.perf_counter() - began:.1f} s"
        met = feasible and record["seconds"] < 10.5 and megabytes < 1024
        report(f"a cover of 5,000 by 100,000, density {density}", figure, "feasible in 10 s and 1 GB", met)


if __name__ == "__main__":
    main(two_objectives, minute, many_objectives, covers, models, large)
