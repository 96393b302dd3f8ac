"""Random knapsacks, and random set covers in OR-Library's layout."""

from pathlib import Path

import attrs
import numpy as np

from moaco_core import InputError, Instance, parameter
from moaco_linear.arguments import MAX_OBJECTIVES, MAX_SIZE

MAX_NUMBERS = 2 * 10**7


@attrs.frozen
class LinearGenerator:
    """Uniform whole numbers from 1 to 100. A knapsack holds half of the weight."""

    kind: str = parameter("knapsack", "A cover has a file for each objective.", choices=["knapsack", "cover"])
    n: int = parameter(30, "Items, or a cover's columns.", low=2, high=MAX_SIZE)
    objectives: int = parameter(2, "Objectives.", low=1, high=MAX_OBJECTIVES)
    rows: int = parameter(20, "A cover's rows.", low=1, high=MAX_SIZE)
    density: float = parameter(0.1, "The part of the columns that cover each row.", low=0, high=1)

    def write(self, rng: np.random.Generator, folder: Path) -> Instance:
        width = max(round(self.density * self.n), 2)
        if (self.n + self.rows * width * (self.kind == "cover")) * self.objectives > MAX_NUMBERS:
            raise InputError(f"that is over {MAX_NUMBERS} numbers; lower n, objectives, rows or density")
        values = rng.integers(1, 101, (self.objectives, self.n))
        if self.kind == "knapsack":
            weights, path = rng.integers(1, 101, self.n), folder / f"knapsack-{self.n}.txt"
            header = f"{self.n} {self.objectives}\n{weights.sum() // 2}"
            np.savetxt(path, np.column_stack([weights, *values]), "%d", header=header, comments="")
            return Instance((path,))
        lists = [np.append(width, np.sort(rng.choice(self.n, width, False)) + 1) for _ in range(self.rows)]
        paths = tuple(folder / f"cover-{self.n}-cost{k + 1}.txt" for k in range(self.objectives))
        for path, costs in zip(paths, values, strict=True):
            header = f"{self.rows} {self.n}\n{' '.join(map(str, costs))}"
            np.savetxt(path, lists, "%d", header=header, comments="")
        return Instance(paths)
