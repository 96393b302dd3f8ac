"""The published presets beside their authors' C program, moaco 0.1, on kroAB100."""

import numpy as np

from moaco_core import solve
from tests.benchmarks.bench_btsp import kroab100
from tests.benchmarks.common import hypervolume_ratio, main, report

# The program's mean hypervolume ratios over ten seeds: 500 iterations, or 100 with 2-opt.
PLAIN = {
    "moaq": 0.784, "bicriterion-ant": 0.887, "macs": 0.881, "competants": 0.755, "p-aco": 0.794,
    "maco-1": 0.779, "maco-2": 0.770, "maco-3": 0.603, "maco-4": 0.601,
}  # fmt: skip
WITH_2_OPT = {"bicriterion-ant": 0.989, "maco-3": 0.989}


def agreement():
    problem, exact = kroab100()
    for theirs, search, iterations in ((PLAIN, "none", 500), (WITH_2_OPT, "2-opt", 100)):
        for name, ratio in theirs.items():
            given = {"settings": {"local_search": search}, "iterations": iterations}
            fronts = [solve(problem, name, seed=seed, **given).points for seed in range(1, 6)]
            ours = np.mean([hypervolume_ratio(front, exact) for front in fronts])
            report(f"{name}, {search}", f"{ours:.3f}", f"{ratio} ± 0.025", abs(ours - ratio) <= 0.025)


if __name__ == "__main__":
    main(agreement)
