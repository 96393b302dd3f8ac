"""A knapsack with two profits. Run it, or give it to `moaco --plugin knapsack.py run knapsack`."""

import numpy as np

from moaco_core import CustomProblem, Subset, solve

rng = np.random.default_rng(1)
weights, profits = rng.integers(10, 101, 250), rng.integers(10, 101, (250, 2))
items = Subset(250, weights=weights, capacity=weights.sum() // 2, heuristic=profits.T / weights)
knapsack = CustomProblem(items, lambda taken: taken @ profits, ["food", "comfort"], maximise=True, batch=True)

if __name__ == "__main__":
    print(solve(knapsack, time=1).points)
