"""Which configurations are worth keeping (Lin, Zhang & Contreras 2015, Definition 2)."""

import math
from collections import defaultdict
from collections.abc import Callable
from statistics import fmean

from moaco_core.tuning.space import Configuration
from moaco_core.tuning.tuner import Tuner


def good_configurations(
    tuner: Tuner, best: Configuration, factor: float, least: int = 1
) -> list[Configuration]:
    """`best`, then those whose best run matches its best and whose mean is within `factor` of its mean.

    Both figures are taken for each instance on which the two have run, and then averaged.
    If that gives fewer than `least`, those with the next lowest means follow.
    """
    costs: dict[int, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    configurations = {}
    for stage, trial, _, cost in tuner.records():
        if stage == tuner.stage:
            costs[trial.number][trial.instance].append(cost)
            configurations[trial.number] = trial.configuration
    leader = costs.pop(tuner.number(best), {})

    def summary(runs: dict[int, list[float]], of: Callable[[list[float]], float], shared: set[int]) -> float:
        return fmean(of(runs[instance]) for instance in shared)

    ranked = []
    for number, runs in costs.items():
        shared = runs.keys() & leader.keys()
        if shared and all(math.isfinite(max(own)) for own in runs.values()):
            mean, standard = summary(runs, fmean, shared), summary(leader, fmean, shared)
            # Written as a difference, so that it holds for costs of either sign.
            near = mean <= standard or mean - standard < (factor - 1) * abs(standard)
            good = near and summary(runs, min, shared) <= summary(leader, min, shared)
            ranked.append((not good, mean - standard, number))
    count = max(sum(not poor for poor, *_ in ranked), least - 1)
    return [best, *(configurations[number] for *_, number in sorted(ranked)[:count])]
