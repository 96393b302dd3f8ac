"""A job shop: each job visits the machines in an order of its own. Finish all jobs soonest."""

import numpy as np

from moaco_core import CustomProblem, Order, Timeline, solve


def job_shop(machines, times):
    """Both are [job, step]. A solution is the order in which the operations are scheduled."""
    jobs, steps = times.shape
    job_of, machine_of, time_of = np.arange(jobs).repeat(steps), machines.ravel(), times.ravel()
    machine_count = machines.max() + 1

    def makespan(order, bars=None):
        job_ends, machine_ends = np.zeros(jobs, np.int64), np.zeros(machine_count, np.int64)
        for operation in order:
            job, machine = job_of[operation], machine_of[operation]
            end = max(job_ends[job], machine_ends[machine]) + time_of[operation]
            job_ends[job] = machine_ends[machine] = end
            if bars is not None:
                bars.append((f"machine {machine + 1}", end - time_of[operation], end, f"J{job + 1}"))
        return job_ends.max()

    def gantt(order):
        bars = []
        makespan(order, bars)
        return Timeline(bars)

    chains = [(operation, operation + 1) for operation in range(jobs * steps) if (operation + 1) % steps]
    return CustomProblem(Order(jobs * steps, before=chains), makespan, ["makespan"], picture=gantt)


rng = np.random.default_rng(1)
jobshop = job_shop(rng.permuted(np.tile(np.arange(6), (10, 1)), axis=1), rng.integers(1, 100, (10, 6)))

if __name__ == "__main__":
    print(solve(jobshop, time=1).points)
