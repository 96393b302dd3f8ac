"""The tables that describe the runs."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from moaco_assess.indicators import Scores
from moaco_assess.ranking import Ranking
from moaco_assess.table import Table

MAX_RUN_PAIRS = 10
"""Binary epsilon is quadratic in the fronts' size, so its median is over this many pairs of runs."""


def summaries(ranking: Ranking) -> list[Table]:
    return [
        Table(
            "instances", "Indicators by instance",
            "Means over the runs; sd is the standard deviation of the ranking indicator.",
            list(_instances(ranking)),
        ),
        Table(
            "binary", "Binary indicators",
            "better is the share of all pairs of runs in which the first's front covers the second's and "
            "differs from it; worse is the reverse. An epsilon is how far the first must improve to cover "
            f"the second, as the median over up to {MAX_RUN_PAIRS} pairs of runs.",
            [row for scores in ranking.scores for row in _binary(scores, ranking.pairs)],
        ),
        Table(
            "bounds", "Scales", "An instance's fronts are scaled together, from best (0) to worst (1).",
            [row for scores in ranking.scores for row in _bounds(scores)],
        ),
        Table("runs", "Every run", "", [row for scores in ranking.scores for row in _runs(scores)]),
    ]  # fmt: skip


def standings(ranking: Ranking) -> Table:
    rows = []
    for name in ranking.order:
        own = [(scores, rows_) for scores in ranking.scores if (rows_ := scores.case.rows(name))]
        means = [_means(*each) for each in own]
        rate = ranking.win_rates[name]
        rows.append({
            "rank": 1 + sum(other > rate for other in ranking.win_rates.values()),
            "algorithm": name,
            "runs": sum(len(runs) for _, runs in own),
            "win_rate": rate if len(ranking.order) > 1 else math.nan,
            "beats": len(ranking.beaten_by(name)),
            **{key: _mean([each[key] for each in means]) for key in means[0]},
        })  # fmt: skip
    caption = (
        "The win rate is the chance that a run beats a rival's on the ranking indicator, and beats counts "
        "the rivals that are significantly worse. The rest are means. More hypervolume is better; less "
        "epsilon, IGD+ and dominance rank are better."
    )
    return Table("ranking", "Ranking", caption, rows)


def _mean(values: Sequence[float]) -> float:
    return float(sum(values)) / len(values)


def _means(scores: Scores, rows: list[int]) -> dict[str, float]:
    return {
        **{name: _mean(values[rows].tolist()) for name, values in scores.values.items()},
        "points": _mean([len(scores.costs[row]) for row in rows]),
        "seconds": _mean([scores.case.samples[row].record.get("seconds", math.nan) for row in rows]),
    }


def _instances(ranking: Ranking) -> Iterator[dict[str, object]]:
    for scores in ranking.scores:
        for name in ranking.order:
            if rows := scores.case.rows(name):
                values = scores.values[ranking.indicator][rows]
                spread = (
                    float(values.std(ddof=1)) if len(rows) > 1 and np.isfinite(values).all() else math.nan
                )
                names = {"instance": scores.case.name, "algorithm": name}
                yield {**names, "runs": len(rows), **_means(scores, rows), "sd": spread}


def _binary(scores: Scores, pairs: list[tuple[str, str]]) -> Iterator[dict[str, object]]:
    for first, second in (order for pair in pairs for order in (pair, pair[::-1])):
        ours, theirs = scores.case.rows(first), scores.case.rows(second)
        if not ours or not theirs:
            continue
        fronts = [
            (scores.costs[a], scores.costs[b]) for a, b in zip(ours[:MAX_RUN_PAIRS], theirs, strict=False)
        ]
        with np.errstate(invalid="ignore"):  # Empty fronts give infinities of both signs.
            added, factor = (
                float(np.median([scores.epsilon(*two, by) for two in fronts])) for by in (False, True)
            )
        yield {
            "instance": scores.case.name, "first": first, "second": second,
            "better": float(scores.better[np.ix_(ours, theirs)].mean()),
            "worse": float(scores.better[np.ix_(theirs, ours)].mean()),
            "epsilon_add": added, "epsilon_mult": factor,
        }  # fmt: skip


def _bounds(scores: Scores) -> Iterator[dict[str, object]]:
    case = scores.case
    for name, sign, low, high in zip(
        case.subject.objectives, case.signs, scores.low, scores.high, strict=True
    ):
        yield {
            "instance": case.name, "objective": name, "best": float(low * sign), "worst": float(high * sign),
            "reference": scores.against, "reference_points": len(scores.reference),
        }  # fmt: skip


def _runs(scores: Scores) -> Iterator[dict[str, object]]:
    for row, sample in enumerate(scores.case.samples):
        names = {"instance": scores.case.name, "algorithm": sample.algorithm}
        counts = {key: sample.record.get(key, math.nan) for key in ("seed", "iterations", "evaluations")}
        yield {**names, **counts, **_means(scores, [row]), "points": len(scores.costs[row])}
