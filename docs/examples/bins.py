"""Bin packing: put the boxes in as few bins as will hold them."""

import numpy as np

from moaco_core import solve
from moaco_groups import GroupProblem


def bin_packing(sizes, capacity):
    def used(boxes, group):
        return len(boxes) > 0

    def overflow(boxes, group):
        load = 0
        for box in boxes:
            load += sizes[box]
        return load - capacity

    return GroupProblem(len(sizes), len(sizes), used, ["bins"], violation=overflow, ordered=False)


sizes = np.random.default_rng(1).integers(20, 101, 120)
bins = bin_packing(sizes, 150)

if __name__ == "__main__":
    result = solve(bins, time=1)
    print(f"{result.points.item()} bins; no packing has fewer than {-(-sizes.sum() // 150)}")
    print(*[sizes[boxes] for boxes in bins.split(result.solutions[0]) if len(boxes)])
