"""Draws the README's picture: a front of the bundled instance, and the tours at three of its points."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from moaco_core import load, solve

ROOT = Path(__file__).parents[2]
files = sorted(ROOT.glob("instances/euclidean100?-s1.tsp"))
result = solve(load("btsp", *files), time=1, seed=1)
maps = [np.loadtxt(file, skiprows=5, max_rows=100)[:, 1:] for file in files]

figure, axes = plt.subplot_mosaic("FFabc;FFdef", figsize=(10, 3.9), layout="constrained")
front = axes["F"]
front.plot(*result.points.T / 1000, ".", markersize=2, color="0.25")
front.set(xlabel="length on map A (thousands)", ylabel="length on map B (thousands)")
front.set_title(f"{len(result.points):,} tours, none better than another on both maps", fontsize=10)
picks = {"shortest on A": 0, "compromise": result.compromise(), "shortest on B": -1}
styles = zip(("ad", "be", "cf"), ("#0072B2", "#009E73", "#D55E00"), "os^", strict=True)
for (label, row), (panels, colour, marker) in zip(picks.items(), styles, strict=True):
    front.plot(*result.points[row] / 1000, marker, color=colour, label=label)
    tour = np.append(result.solutions[row], result.solutions[row, 0])
    for panel, cities, name in zip(panels, maps, "AB", strict=True):
        axes[panel].plot(*cities[tour].T, color=colour, linewidth=0.8)
        axes[panel].set(xticks=[], yticks=[], aspect="equal", ylabel=f"map {name}" * (row == 0))
    axes[panels[0]].set_title(label, fontsize=10)
front.legend(frameon=False)
figure.savefig(ROOT / "docs/images/front.png", dpi=100)
