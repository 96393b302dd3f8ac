"""A flow shop: all machines take the jobs in one order. Trade the makespan against lateness."""

import numpy as np

from moaco_core import CustomProblem, Order, Timeline, solve


def flow_shop(times, dues=None):
    """`times` is [job, machine]. Without due dates there is one objective."""
    jobs, machines = times.shape
    due_of = np.zeros(jobs, np.int64) if dues is None else dues

    def schedule(order, bars=None):
        ends, tardiness = np.zeros(machines, np.int64), 0
        for job in order:
            end = 0
            for machine in range(machines):
                end = ends[machine] = max(end, ends[machine]) + times[job, machine]
                if bars is not None:
                    bars.append((f"machine {machine + 1}", end - times[job, machine], end, f"J{job + 1}"))
            tardiness += max(end - due_of[job], 0)
        return ends[-1], tardiness

    def gantt(order):
        bars = []
        schedule(order, bars)
        return Timeline(bars)

    if dues is None:
        return CustomProblem(Order(jobs), lambda order: schedule(order)[0], ["makespan"], picture=gantt)
    return CustomProblem(Order(jobs), schedule, ["makespan", "tardiness"], picture=gantt)


rng = np.random.default_rng(1)
line = flow_shop(rng.integers(1, 100, (20, 5)), dues=rng.integers(300, 1200, 20))

if __name__ == "__main__":
    print(solve(line, time=1).points)
