"""Tasks among people who differ in pay and speed: the total cost against the longest week."""

import numpy as np

from moaco_core import solve
from moaco_groups import GroupProblem

rng = np.random.default_rng(1)
people, tasks = 6, 40
hours = rng.integers(2, 12, (people, tasks))
pay, available = rng.integers(30, 70, people), np.array([40, 40, 40, 40, 32, 20])


def week(own, person):
    return sum([hours[person, task] for task in own])


def evaluate(own, person):
    return pay[person] * week(own, person), week(own, person)


def overtime(own, person):
    return week(own, person) - available[person]


workloads = GroupProblem(
    tasks, people, evaluate, ["cost", "longest"], violation=overtime, combine=["sum", "max"], ordered=False
)

if __name__ == "__main__":
    result = solve(workloads, time=1)
    print(result.points, workloads.split(result.solutions[result.pick()]), sep="\n")
