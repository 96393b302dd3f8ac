"""Fronts: a scatter for two objectives, pairwise for three, and parallel coordinates beyond."""

import itertools
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from moaco_assess.plots import style
from moaco_assess.words import count
from moaco_core import Array, Result

MAX_POINTS = 5000
MAX_LINES = 400

Looks = dict[str, dict[str, Any]]


def single(result: Result) -> Figure:
    problem, points = result.problem, result.points.astype(float)
    fronts, looks = {count(len(points), "point"): points}, [style.look(0)]
    if len(points) > 2:
        fronts["compromise"] = points[[result.compromise()]]
        looks.append(style.look(1) | {"marker": "D", "linestyle": "-"})
    names = style.axis_names(problem.objectives, (problem.signs < 0).tolist())
    figure = overlay(fronts, dict(zip(fronts, looks, strict=True)), names)
    on = (problem.instance and problem.instance.name) or problem.name
    figure.axes[0].set_title(style.label(f"{result.name} on {on}", 60) if len(points) else "nothing feasible")
    return figure


def overlay(fronts: dict[str, Array], looks: Looks, names: list[str]) -> Figure:
    if len(names) > 3:
        return _parallel(fronts, looks, names)
    pairs = list(itertools.combinations(range(len(names)), 2)) or [(0, 0)]
    figure, axes = style.panels(
        len(pairs), (4, 3.8) if len(names) == 3 else (8, 4.8 if len(names) > 1 else 2)
    )
    for ax, (x, y) in zip(axes, pairs, strict=True):
        for name, front in fronts.items():
            front = _some(front, MAX_POINTS)
            size = 7 if len(front) < 3 else 5.5 if len(front) < 200 else 2
            ax.plot(front[:, x], front[:, y] * (x != y), **looks[name] | {"linestyle": ""}, ms=size, mew=0)
        ax.set(xlabel=names[x], ylabel=names[y] if x != y else "")
        ax.yaxis.set_visible(x != y)
        ax.locator_params("x", nbins=4 if len(names) == 3 else 6)
    style.legend(figure, {name: looks[name] for name in fronts}, linestyle="")
    return figure


def _parallel(fronts: dict[str, Array], looks: Looks, names: list[str]) -> Figure:
    figure, (ax,) = style.panels(size=(max(8, 2 + 1.2 * len(names)), 4.8))
    everything, places = np.vstack(list(fronts.values())), np.arange(len(names))
    low, high = (everything.min(axis=0), everything.max(axis=0)) if len(everything) else (0 * places,) * 2
    for name, front in fronts.items():
        heights = (_some(front, MAX_LINES // len(fronts)) - low) / np.where(high > low, high - low, 1)
        lines = [np.column_stack([places, row]) for row in heights]
        weight = {"lw": 2.5} if len(lines) == 1 else {"lw": 0.8, "alpha": 0.6}
        ax.add_collection(
            LineCollection(lines, color=looks[name]["color"], ls=looks[name]["linestyle"], **weight)
        )
    ax.vlines(places, 0, 1, color="0.2", lw=0.8)
    for place in places:
        ax.text(place, -0.02, f"{low[place]:.7g}", ha="center", va="top", size=9)
        ax.text(place, 1.02, f"{high[place]:.7g}", ha="center", va="bottom", size=9)
    parts = (name.rpartition(" (") for name in names)
    ax.set_xticks(places, [f"{style.label(name, 14)}\n({direction}" for name, _, direction in parts], size=9)
    ax.set(xlim=(-0.4, len(names) - 0.6), ylim=(-0.1, 1.1), yticks=[], ylabel="value, over the range found")
    style.legend(figure, {name: looks[name] for name in fronts}, marker="")
    return figure


def _some(front: Array, most: int) -> Array:
    return front if len(front) <= most else front[np.linspace(0, len(front) - 1, most).astype(int)]
