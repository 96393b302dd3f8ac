"""An indicator by algorithm: its spread over the runs, and its course in time."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from moaco_assess.history import read_history
from moaco_assess.indicators import Scores
from moaco_assess.plots import style
from moaco_assess.yardstick import TITLES
from moaco_core import Array

MOMENTS = 40


def boxes(scores: Scores, indicator: str, looks: dict[str, dict[str, Any]]) -> Figure:
    figure, (ax,) = style.panels(size=(8, 1.2 + 0.4 * len(looks)))
    for place, (name, look) in enumerate(looks.items()):
        values = scores.values[indicator][scores.case.rows(name)]
        values = values[np.isfinite(values)]
        ax.boxplot(
            values, positions=[place], orientation="horizontal", widths=0.6, showfliers=False,
            patch_artist=True, boxprops={"facecolor": (look["color"], 0.3)}, medianprops={"color": "black"},
        )  # fmt: skip
        ax.plot(values, place + np.linspace(-0.2, 0.2, len(values)), **look | {"linestyle": ""}, ms=4, mew=0)
    ax.set_yticks(range(len(looks)), list(map(style.label, looks)))
    ax.set(xlabel=_title(scores, indicator), ylabel="algorithm", ylim=(len(looks) - 0.5, -0.5))
    return figure


def over_time(scores: Scores, indicator: str, looks: dict[str, dict[str, Any]]) -> Figure | None:
    if indicator == "dominance_rank":  # It is defined among final fronts alone.
        indicator = scores.yardstick.offered[0]
    runs = {name: [_course(scores, indicator, row) for row in scores.case.rows(name)] for name in looks}
    runs = {name: kept for name, courses in runs.items() if (kept := [each for each in courses if len(each)])}
    if not runs:
        return None
    seconds = np.concatenate([course[:, 0] for courses in runs.values() for course in courses]).clip(1e-6)
    moments, (figure, (ax,)) = np.geomspace(seconds.min(), seconds.max(), MOMENTS), style.panels()
    for index, (name, courses) in enumerate(runs.items()):
        values = np.array(
            [np.append(np.nan, c[:, 1])[np.searchsorted(c[:, 0], moments, "right")] for c in courses]
        )
        low, middle, high = np.quantile(
            np.where(np.isfinite(values), values, np.nan), [0.25, 0.5, 0.75], axis=0
        )
        ax.plot(moments, middle, **looks[name], ms=5, markevery=[*range(index % 5, MOMENTS, 5), MOMENTS - 1])
        ax.fill_between(moments, low, high, color=looks[name]["color"], alpha=0.15, lw=0)
    ax.set(xscale="log", xlabel="seconds", ylabel=_title(scores, indicator))
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if moments[-1] < 1000 * moments[0] else (1,)))
    ax.xaxis.set_major_formatter("{x:.3g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    style.legend(figure, {name: looks[name] for name in runs})
    return figure


def _course(scores: Scores, indicator: str, row: int) -> Array:
    case = scores.case
    history = read_history(case.samples[row].folder, case.dimension)
    return np.array([(seconds, scores.measure(indicator, front * case.signs)) for seconds, front in history])


def _title(scores: Scores, indicator: str) -> str:
    return f"{TITLES[indicator]} ({'more' if scores.rises(indicator) else 'less'} is better)"
