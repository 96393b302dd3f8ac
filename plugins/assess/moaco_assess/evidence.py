"""The tables of statistical tests."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from moaco_assess.ranking import Duel, Ranking
from moaco_assess.regions import regions
from moaco_assess.significance import fisher, friedman, holm, kruskal_wallis, signed_rank
from moaco_assess.study import Case
from moaco_assess.table import Table
from moaco_core.experiments import sign_test

Row = dict[str, Any]


def evidence(ranking: Ranking) -> list[Table]:
    several = len(ranking.scores) > 1
    by_instance = [
        {"instance": scores.case.name, **_duel(duel)}
        for scores, duels in zip(ranking.scores, ranking.by_instance, strict=True)
        for duel in duels
    ]
    rank_sum = "Wilcoxon's rank-sum test. The effect is Vargha and Delaney's A: how often the first wins."
    paired = "Wilcoxon's signed-rank test on the instances. The effect is the share that the first wins."
    return [
        Table("pairs", "Pairs", paired if several else rank_sum, list(map(_duel, ranking.overall))),
        Table(
            "omnibus", "Do the algorithms differ at all?",
            "Kruskal-Wallis on each instance, with epsilon squared as the effect; Friedman with instances "
            "as blocks, with Kendall's W.",
            _omnibus(ranking),
        ),
        Table(
            "pairs-by-instance", "Pairs on each instance", f"{rank_sum} The correction is by instance.",
            by_instance if several else [],
        ),
        Table(
            "instances-won", "Instances won",
            "Each instance counts once, so these tests speak of other instances like these. sign_p is the "
            "sign test on instances where an algorithm's runs rank higher. taillard_p compares the shares "
            "that each wins significantly, by McNemar's exact test, as both are of the same instances.",
            _corrected(list(_instances_won(ranking)), "sign_p", "taillard_p") if several else [],
        ),
        Table(
            "targets", "Runs that reached the target",
            "Wilcoxon's signed-rank test on each instance's rates." if several else "Fisher's exact test.",
            _corrected(list(_targets(ranking)), "p"),
        ),
        Table(
            "regions", "Where along the front",
            "Rank-sum tests of how far the runs reach in five places, for the leader against each rival. "
            "The correction is over the five, the instances, and every pair that could have led.",
            list(_regions(ranking)),
        ),
    ]  # fmt: skip


def _duel(duel: Duel) -> Row:
    return {
        "first": duel.first, "second": duel.second, "effect": duel.outcome.effect,
        "p": duel.outcome.p, "p_holm": duel.corrected, "winner": duel.winner,
    }  # fmt: skip


def _corrected(rows: list[Row], *keys: str) -> list[Row]:
    for key in keys:
        for row, p in zip(rows, holm([row[key] for row in rows]), strict=True):
            row[f"{key}_holm"] = p
    return rows


def _omnibus(ranking: Ranking) -> list[Row]:
    rows = []
    for scores, ranks in zip(ranking.scores, ranking.ranks, strict=True):
        if len(ranks) > 1:
            p, effect, _ = kruskal_wallis(list(ranks.values()))
            rows.append({"test": "Kruskal-Wallis", "instance": scores.case.name, "effect": effect, "p": p})
    rows = _corrected(rows, "p")
    complete = [ranks for ranks in ranking.ranks if len(ranks) == len(ranking.order) > 1]
    if len(complete) > 1:
        blocks = np.array([[runs.mean() for runs in ranks.values()] for ranks in complete])
        p, effect, _ = friedman(blocks.round(12))
        rows.append({"test": "Friedman", "instance": "all", "effect": effect, "p": p, "p_holm": math.nan})
    return rows


def _instances_won(ranking: Ranking) -> Iterator[Row]:
    for pair in ranking.pairs:
        duels = ranking.duels_of(*pair)
        ahead, behind = (sum(side * (duel.outcome.effect - 0.5) > 0 for duel in duels) for side in (1, -1))
        won, lost = (sum(duel.winner == name for duel in duels) for name in pair)
        if duels:
            yield {
                "first": pair[0], "second": pair[1], "instances": len(duels),
                "ahead": ahead, "behind": behind, "sign_p": sign_test(ahead, behind),
                "won": won, "lost": lost, "taillard_p": sign_test(won, lost),
            }  # fmt: skip


def _targets(ranking: Ranking) -> Iterator[Row]:
    reached = [_reached(scores.case) for scores in ranking.scores]
    for first, second in ranking.pairs:
        if shared := [(hits[first], hits[second]) for hits in reached if first in hits and second in hits]:
            (ours, theirs), rates = shared[0], np.array([[np.mean(a), np.mean(b)] for a, b in shared])
            if len(reached) == 1:
                p = fisher(sum(ours), len(ours), sum(theirs), len(theirs))
            else:
                p = signed_rank((rates[:, 0] - rates[:, 1]).round(12)).p
            first_rate, second_rate = rates.mean(axis=0).tolist()
            yield {
                "first": first,
                "second": second,
                "first_rate": first_rate,
                "second_rate": second_rate,
                "p": p,
            }


def _reached(case: Case) -> dict[str, list[bool]]:
    """Whether each run that had a target met it, by algorithm."""
    reached: dict[str, list[bool]] = {}
    for sample in case.samples:
        if (target := sample.record.get("budget", {}).get("target")) is not None:
            hits = (sample.points * case.signs <= np.array(target) * case.signs).all(axis=1)
            reached.setdefault(sample.algorithm, []).append(bool(hits.any()))
    return reached


def _regions(ranking: Ranking) -> Iterator[Row]:
    for scores in ranking.scores:
        for first, second in (pair for pair in ranking.pairs if pair[0] == ranking.order[0]):
            for place, effect, p, winner in regions(ranking, scores, first, second):
                yield {
                    "instance": scores.case.name, "first": first, "second": second,
                    "place": place, "effect": effect, "p_holm": p, "winner": winner,
                }  # fmt: skip
