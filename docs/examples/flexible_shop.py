"""A flexible job shop: choose a machine for each operation, and sequence them all."""

import numpy as np

from moaco_core import Choices, CustomProblem, Joined, Order, Timeline, solve


def flexible_shop(jobs, with_work=True):
    """A job is a list of operations, and an operation a list of (machine, time) to choose from."""
    operations = [options for job in jobs for options in job]
    job_of = np.repeat(np.arange(len(jobs)), [len(job) for job in jobs])
    most, count, job_count = max(map(len, operations)), len(operations), len(jobs)
    machine_of, time_of = np.array([(options * most)[:most] for options in operations]).transpose(2, 0, 1)
    machine_count = machine_of.max() + 1

    def schedule(solution, bars=None):
        order, choices = solution[:count], solution[count:]
        job_ends, machine_ends, work = np.zeros(job_count, np.int64), np.zeros(machine_count, np.int64), 0
        for operation in order:
            job, choice = job_of[operation], choices[operation]
            machine, time = machine_of[operation, choice], time_of[operation, choice]
            job_ends[job] = machine_ends[machine] = max(job_ends[job], machine_ends[machine]) + time
            work += time
            if bars is not None:
                bars.append((f"machine {machine + 1}", job_ends[job] - time, job_ends[job], f"J{job + 1}"))
        return job_ends.max(), work

    def gantt(solution):
        bars = []
        schedule(solution, bars)
        return Timeline(bars)

    chains = [(at, at + 1) for at in range(count - 1) if job_of[at] == job_of[at + 1]]
    encoding = Joined(Order(count, before=chains), Choices([len(options) for options in operations]))
    if not with_work:
        return CustomProblem(encoding, lambda solution: schedule(solution)[0], ["makespan"], picture=gantt)
    return CustomProblem(encoding, schedule, ["makespan", "work"], picture=gantt)


rng = np.random.default_rng(1)
shop = flexible_shop(rng.integers([0, 1], [5, 20], (8, 4, 3, 2)).tolist())

if __name__ == "__main__":
    print(solve(shop, time=1).points)
