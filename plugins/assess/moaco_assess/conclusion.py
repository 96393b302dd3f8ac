"""What the tests allow one to say, in plain words."""

from moaco_assess.ranking import MAX_TESTED, Ranking
from moaco_assess.regions import regions
from moaco_assess.significance import instances_needed, runs_needed
from moaco_assess.words import count, listed
from moaco_assess.yardstick import TITLES


def conclude(ranking: Ranking) -> list[str]:
    """Sentences, of which the first can stand alone."""
    if not ranking.order:
        return ["No run finished, so there is nothing to rank."]
    if not any(len(scores.reference) for scores in ranking.scores):
        return ["No run found a feasible solution, so there is nothing to rank."]
    if len(ranking.order) == 1:
        return [f"Only {ranking.order[0]} has runs, so there is nothing to compare it with."]
    if not ranking.overall:
        return ["The algorithms share no instance, so they cannot be compared."]
    return [*_verdict(ranking), *_exceptions(ranking), *_places(ranking), _method(ranking)]


def _verdict(ranking: Ranking) -> list[str]:
    leader, title = ranking.order[0], TITLES[ranking.indicator]
    beaten, rate = ranking.beaten_by(leader), ranking.win_rates[leader]
    rest = [name for name in ranking.order[1:MAX_TESTED] if name not in beaten]
    tied = len(set(ranking.win_rates.values())) == 1
    lead = f"A run of {leader} beats a rival's run {rate:.0%} of the time."
    if all(duel.outcome.least * ranking.tests > ranking.alpha for duel in ranking.overall):
        standing = f"they tie by {title}" if tied else f"{leader} leads by {title}, perhaps by chance"
        return [_too_few(ranking), *(_sweeps(ranking) or [f"So far {standing}."])]
    if not rest:
        return [f"{leader} is the best by {title}: significantly better than {listed(beaten)}.", lead]
    if beaten:
        return [f"{leader} leads by {title}, but is not significantly better than {listed(rest)}.",
                f"It is significantly better than {listed(beaten)}.", lead]  # fmt: skip
    if tied:
        return [f"The algorithms tie by {title}."]
    return [f"No clear winner by {title}: {leader} leads, but not significantly.", lead]


def _too_few(ranking: Ranking) -> str:
    if len(ranking.scores) == 1:
        needed = runs_needed(ranking.tests, ranking.alpha)
        return (
            f"Too few runs for a conclusion: it takes at least {needed} of each algorithm on each instance."
        )
    needed = instances_needed(ranking.tests, ranking.alpha)
    return f"Too few instances for a conclusion across instances: it takes at least {needed}."


def _sweeps(ranking: Ranking) -> list[str]:
    """What few instances can still show: a significant win on each of them."""
    leader, instances = ranking.order[0], len(ranking.scores)
    swept = [
        rival
        for rival in ranking.order[1:MAX_TESTED]
        if sum(duel.winner == leader for duel in ranking.duels_of(leader, rival)) == instances
    ]
    said = f"On each of these {instances}, {leader} wins its test by {TITLES[ranking.indicator]} against"
    return [f"{said} {listed(swept)}."] if swept else []


def _exceptions(ranking: Ranking) -> list[str]:
    """Among many instances some test errs, so these are corrected for the instances too."""
    leader, alpha = ranking.order[0], ranking.alpha / len(ranking.scores)
    losses = [
        f"{duel.winner} on {scores.case.name}"
        for scores, duels in zip(ranking.scores, ranking.by_instance, strict=True)
        for duel in duels
        if duel.first == leader and duel.winner == duel.second and duel.corrected <= alpha
    ]
    return [f"It loses significantly to {listed(losses)}."] if losses else []


def _places(ranking: Ranking) -> list[str]:
    if len(ranking.scores) > 1:
        return []
    leaders = ranking.order[:2]
    found = regions(ranking, ranking.scores[0], leaders[0], leaders[1])
    parts = []
    for name, rival in (leaders, leaders[::-1]):
        if places := [region.place for region in found if region.winner == name]:
            where = "everywhere" if len(places) == len(found) else listed(places)
            parts.append(f"{name} is better than {rival} {where}")
    return [f"Along the front, {'; '.join(parts)}."] if parts else []


def _method(ranking: Ranking) -> str:
    instances, runs = len(ranking.scores), sum(len(scores.costs) for scores in ranking.scores)
    test, scope = (
        ("rank-sum", "says nothing of other instances")
        if instances == 1
        else ("signed-rank", "counts each instance once")
    )
    return (
        f"This rests on {count(runs, 'run')} on {count(instances, 'instance')} (Wilcoxon's {test} test, "
        f"Holm's correction, level {ranking.alpha:g}), and {scope}."
    )
