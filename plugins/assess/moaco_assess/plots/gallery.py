"""Which plots a report has, and what each says."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from moaco_assess.factors import Anova
from moaco_assess.indicators import Scores
from moaco_assess.page import Picture
from moaco_assess.plan import slug
from moaco_assess.plots import attainment, effects, fronts, quality, style
from moaco_assess.ranking import Ranking

MAX_BOXES = 40
MAX_RIVALS = 2

Plots = Iterator[tuple[str, Figure | None, str]]


def draw(ranking: Ranking, anova: Anova | None, instances: int) -> list[Picture]:
    sections = [("Varied keys", "", _factors(anova))] if anova else []
    for scores in ranking.scores[:instances]:
        if any(map(len, scores.costs)):
            sections.append((scores.case.name, f"{slug(scores.case.name)}-", _instance(scores, ranking)))
    with style.applied():
        return [
            _picture(prefix + name, section, caption, figure)
            for section, prefix, plots in sections
            for name, figure, caption in plots
            if figure
        ]


def _picture(name: str, section: str, caption: str, figure: Figure) -> Picture:
    png, pdf = style.render(figure, "png"), style.render(figure, "pdf")
    return Picture(name, section, caption, png, pdf, round(100 * figure.get_figwidth()))


def _factors(anova: Anova) -> Plots:
    yield "tukey", effects.intervals(anova), "Tukey's intervals: levels differ if theirs do not overlap."
    yield "interactions", effects.interactions(anova), "Lines that are not parallel suggest an interaction."
    yield (
        "residuals",
        effects.residuals(anova),
        "The analysis assumes an even band, and points near the line.",
    )


def _instance(scores: Scores, ranking: Ranking) -> Plots:
    case, indicator = scores.case, ranking.indicator
    everyone = [(name, style.look(place)) for place, name in enumerate(ranking.order) if case.rows(name)]
    looks = dict(everyone[: len(style.COLOURS)])
    only = f" These are the first {len(looks)} algorithms." * (len(looks) < len(everyone))
    boxes = quality.boxes(scores, indicator, dict(everyone[:MAX_BOXES]))
    yield "boxes", boxes, "Each mark is a run; a box spans the middle half."
    if case.dimension > 1:
        typical = {name: _median_run(scores, indicator, name) for name in looks}
        names = style.axis_names(case.subject.objectives, case.subject.maximise)
        yield "fronts", fronts.overlay(typical, looks, names), f"The front of each one's median run.{only}"
    if case.dimension == 2:
        yield "attainment", attainment.medians(scores, looks), f"What half of the runs attain.{only}"
        yield "surfaces", attainment.spreads(scores, looks), f"What one run, half and all attain.{only}"
        leader, *rivals = looks
        caption = "Attainment differences. The grey lines bound what any run and what every run attains."
        for number, rival in enumerate(rivals[:MAX_RIVALS], 1):
            yield f"difference-{number}", attainment.differences(scores, leader, rival), caption
    caption = f"The median and quartiles over time, from when every run has a result.{only}"
    yield "time", quality.over_time(scores, indicator, looks), caption


def _median_run(scores: Scores, indicator: str, name: str) -> np.ndarray:
    rows = scores.case.rows(name)
    middle = scores.losses(indicator, name).argsort(kind="stable")[(len(rows) - 1) // 2]
    return scores.costs[rows[middle]] * scores.case.signs
