"""Empirical attainment functions of two objectives (Grunert da Fonseca et al. 2001)."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from moaco_assess.attaining import attained, surface
from moaco_assess.indicators import Scores
from moaco_assess.plots import style
from moaco_core import Array

PIXELS = 500


def medians(scores: Scores, looks: dict[str, dict[str, Any]]) -> Figure:
    figure, (ax,) = style.panels()
    for name, look in looks.items():
        _stairs(ax, scores, surface(_fronts(scores, name), 0.5), **look, ms=5, markevery=0.12, lw=1.2)
    _frame([ax], scores)
    style.legend(figure, looks)
    return figure


def spreads(scores: Scores, looks: dict[str, dict[str, Any]]) -> Figure:
    size = (3.6, 2.8) if len(looks) > 2 else (5, 4)
    figure, axes = style.panels(len(looks), size, sharex=True, sharey=True)
    lines: dict[str, dict[str, Any]] = {
        "best": {"color": style.COLOURS[2], "linestyle": "--"},
        "median": {"color": style.COLOURS[0]},
        "worst": {"color": style.COLOURS[1], "linestyle": ":"},
    }
    for ax, name in zip(axes, looks, strict=True):
        for share, line in zip((0, 0.5, 1), lines.values(), strict=True):
            _stairs(ax, scores, surface(_fronts(scores, name), share), **line, lw=1.2)
        ax.set_title(style.label(name))
    _frame(axes, scores)
    style.legend(figure, lines)
    return figure


def differences(scores: Scores, first: str, second: str) -> Figure:
    """Side by side, where each attains more often than the other (López-Ibáñez et al. 2010)."""
    figure, axes = style.panels(2, (5.2, 4.4), sharex=True, sharey=True)
    low, high = _window(scores)
    xs, ys = np.linspace(low, high, PIXELS).T
    lead = attained(_fronts(scores, first), xs, ys) - attained(_fronts(scores, second), xs, ys)
    steps = [0.1, 0.2, 0.4, 0.6, 0.8, 1]
    shades = ListedColormap(colormaps["YlGnBu"](np.linspace(0.2, 1, 5))).with_extremes(under="white")
    extent = (_window(scores) * scores.case.signs).T.ravel()
    for ax, name, side in zip(axes, (first, second), (1, -1), strict=True):
        image = ax.imshow(
            (side * lead).round(9), shades, BoundaryNorm(steps, 5), aspect="auto", origin="lower",
            extent=extent, interpolation="nearest",
        )  # fmt: skip
        for share in (0, 1):
            _stairs(
                ax, scores, surface(_fronts(scores, first) + _fronts(scores, second), share), c="0.4", lw=0.6
            )
        ax.set_title(style.label(f"where {name} is better", 45))
    figure.colorbar(image, ax=axes, label="lead in the share of runs that attain a point")
    _frame(axes, scores)
    return figure


def _fronts(scores: Scores, name: str) -> list[Array]:
    return [scores.costs[row] for row in scores.case.rows(name)]


def _window(scores: Scores) -> Array:
    """The runs' own corners, for a bound may lie far from them."""
    everything = np.vstack(scores.costs)
    margin = 0.04 * np.where(np.ptp(everything, axis=0) > 0, np.ptp(everything, axis=0), 1)
    return np.array([everything.min(axis=0) - margin, everything.max(axis=0) + margin])


def _stairs(ax: Any, scores: Scores, corners: Array, **line: Any) -> None:
    if len(corners):
        right, top = _window(scores)[1]
        path = np.vstack([[corners[0, 0], top], corners, [right, corners[-1, 1]]]) * scores.case.signs
        ax.plot(*path.T, drawstyle="steps-post", **line)


def _frame(axes: list[Any], scores: Scores) -> None:
    x, y = style.axis_names(scores.case.subject.objectives, scores.case.subject.maximise)
    limits = np.sort(_window(scores) * scores.case.signs, axis=0).T
    for index, ax in enumerate(axes):
        ax.set(xlim=limits[0], ylim=limits[1], ylabel=y * (index % 3 == 0))
        ax.locator_params("x", nbins=6 - min(len(axes), 3))
        if index >= len(axes) - 3:
            ax.set_xlabel(x)
            ax.tick_params(labelbottom=True)
