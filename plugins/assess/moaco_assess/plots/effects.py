"""The varied keys: Tukey's intervals, interactions, and the residuals behind them."""

import itertools

from matplotlib.figure import Figure
from scipy import stats

from moaco_assess.factors import Anova
from moaco_assess.plots import style


def intervals(anova: Anova) -> Figure:
    figure, axes = style.panels(len(anova.levels), (4.5, 3.4), sharey=True)
    for ax, (key, levels) in zip(axes, anova.levels.items(), strict=True):
        means, halves = [anova.mean({key: at}) for at in levels], [anova.margin(key, at) / 2 for at in levels]
        ax.errorbar(range(len(levels)), means, halves, fmt="o", capsize=5, color=style.COLOURS[0])
        ax.set_xticks(range(len(levels)), [style.label(level, 12) for level in levels])
        ax.set(xlabel=key, xlim=(-0.5, len(levels) - 0.5))
    figure.supylabel(f"mean {anova.title}", fontsize="medium")
    return figure


def interactions(anova: Anova) -> Figure | None:
    # The key with more levels goes on the axis, which leaves fewer lines.
    pairs = list(itertools.combinations(sorted(anova.levels, key=lambda key: -len(anova.levels[key])), 2))
    if not pairs:
        return None
    figure, axes = style.panels(len(pairs), (7, 4.6) if len(pairs) == 1 else (4.5, 4.2), sharey=True)
    for ax, (across, lines) in zip(axes, pairs, strict=True):
        levels = anova.levels[across]
        for index, line in enumerate(anova.levels[lines]):
            ax.plot([anova.mean({across: at, lines: line}) for at in levels], **style.look(index))
        ax.set_xticks(range(len(levels)), [style.label(level, 12) for level in levels])
        ax.set(xlabel=across)
        names = [style.label(line, 20) for line in anova.levels[lines]]
        ax.legend(ax.lines, names, title=lines, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    figure.supylabel(f"mean {anova.title}", fontsize="medium")
    return figure


def residuals(anova: Anova) -> Figure:
    figure, (spread, normal) = style.panels(2, (4.5, 3.4))
    spread.axhline(0, color="0.5", lw=0.8)
    spread.plot(anova.fitted, anova.residuals, ".", color=style.COLOURS[0])
    spread.set(xlabel=f"fitted {anova.title}", ylabel="residual")
    (expected, observed), (slope, intercept, _) = stats.probplot(anova.residuals)
    normal.plot(expected, slope * expected + intercept, color="0.5", lw=0.8)
    normal.plot(expected, observed, ".", color=style.COLOURS[0])
    normal.set(xlabel="normal quantile", ylabel="residual")
    return figure
