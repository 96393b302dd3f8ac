"""A project whose tasks share resources: each starts as soon as its predecessors and its needs allow."""

import numpy as np

from moaco_core import CustomProblem, Order, Timeline, solve


def project(durations, needs, supplies, before):
    """`needs` is [task, resource], and `before` lists pairs of tasks."""
    tasks, resources, horizon = len(durations), len(supplies), durations.sum() + 1
    successors = [[b for a, b in before if a == task] for task in range(tasks)]

    def makespan(order, bars=None):
        used, earliest, finish = np.zeros((horizon, resources), np.int64), np.zeros(tasks, np.int64), 0
        for task in order:
            start = now = earliest[task]
            while now < start + durations[task]:
                for resource in range(resources):
                    if used[now, resource] + needs[task, resource] > supplies[resource]:
                        start = now + 1
                now += 1
            for day in range(start, now):
                for resource in range(resources):
                    used[day, resource] += needs[task, resource]
            for later in successors[task]:
                earliest[later] = max(earliest[later], now)
            finish = max(finish, now)
            if bars is not None:
                bars.append((f"task {task + 1}", start, now, ""))
        return finish

    def gantt(order):
        bars = []
        makespan(order, bars)
        return Timeline(bars)

    return CustomProblem(Order(tasks, before=before), makespan, ["makespan"], picture=gantt)


rng = np.random.default_rng(1)
rules = [(int(rng.integers(task)), task) for task in range(5, 30)]
building = project(rng.integers(1, 10, 30), rng.integers(0, 6, (30, 2)), np.array([10, 8]), rules)

if __name__ == "__main__":
    print(solve(building, time=1).points)
