"""Where to build fire stations, so that each village has one within 25 km: cheaply, and few."""

import numpy as np

from moaco_core import solve
from moaco_linear import LinearProblem

rng = np.random.default_rng(1)
villages = rng.uniform(0, 100, (120, 2))
reaches = np.linalg.norm(villages[:, None] - villages, axis=2) <= 25
costs = rng.integers(20, 100, len(villages))
stations = LinearProblem([costs, np.ones(len(villages))], reaches, lower=1, names=["cost", "stations"])

if __name__ == "__main__":
    result = solve(stations, time=5)
    for (cost, count), built in zip(result.points, result.solutions, strict=True):
        print(f"{count} stations for {cost}, in the villages {np.flatnonzero(built)}")
