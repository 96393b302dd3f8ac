import numpy as np

from moaco_core import CustomProblem, Order

durations = np.array([7, 3, 9, 4, 6, 2, 8, 5])
dues = np.array([9, 30, 14, 40, 8, 35, 20, 25])


def evaluate(order):
    ends = durations[order].cumsum()
    return ends.sum(), np.maximum(ends - dues[order], 0).sum()


jobs = CustomProblem(Order(8), evaluate, ["completion", "tardiness"])
