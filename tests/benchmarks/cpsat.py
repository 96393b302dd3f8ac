"""OR-Tools' CP-SAT on one worker, with the usual interval models."""

from collections import defaultdict

from ortools.sat.python import cp_model


def minimised(model, ends, horizon, seconds, seed):
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, ends)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = 1, seed
    solver.parameters.max_time_in_seconds = seconds
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else float("inf")


def shop(jobs, one_order, seconds, seed):
    """`jobs` are lists of operations, and those lists of (machine, time)."""
    model, intervals, starts, ends = cp_model.CpModel(), defaultdict(list), [], []
    horizon = sum(max(time for _, time in options) for job in jobs for options in job)
    for job in jobs:
        end = 0
        starts.append([model.new_int_var(0, horizon, "") for _ in job])
        for start, options in zip(starts[-1], job, strict=True):
            model.add(start >= end)
            chosen = [model.new_bool_var("") for _ in options] if len(options) > 1 else [True]
            model.add_exactly_one(chosen)
            end = start + options[0][1] if len(options) == 1 else model.new_int_var(0, horizon, "")
            for taken, (machine, time) in zip(chosen, options, strict=True):
                intervals[machine].append(model.new_optional_interval_var(start, time, end, taken, ""))
        ends.append(end)
    for own in intervals.values():
        model.add_no_overlap(own)
    for a in range(len(jobs) * one_order):
        for b in range(a):
            first = model.new_bool_var("")
            for step, (x, y) in enumerate(zip(starts[a], starts[b], strict=True)):
                model.add(x + jobs[a][step][0][1] <= y).only_enforce_if(first)
                model.add(y + jobs[b][step][0][1] <= x).only_enforce_if(~first)
    return minimised(model, ends, horizon, seconds, seed)


def project(durations, needs, supplies, before, seconds, seed):
    model, horizon = cp_model.CpModel(), int(durations.sum())
    starts = [model.new_int_var(0, horizon, "") for _ in durations]
    tasks = [
        model.new_fixed_size_interval_var(s, d, "") for s, d in zip(starts, durations.tolist(), strict=True)
    ]
    for first, second in before:
        model.add(tasks[first].end_expr() <= starts[second])
    for column, supply in zip(needs.T.tolist(), supplies.tolist(), strict=True):
        model.add_cumulative(tasks, column, supply)
    return minimised(model, [task.end_expr() for task in tasks], horizon, seconds, seed)
