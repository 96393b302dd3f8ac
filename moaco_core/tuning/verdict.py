"""Does the tuned algorithm beat the start on unseen instances, and which changes matter?"""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import log
from moaco_core.experiments.statistics import sign_test
from moaco_core.tuning.scenario import UNLIMITED, Trial
from moaco_core.tuning.space import Configuration
from moaco_core.tuning.tuner import Tuner

PAIRS = 10
"""Instances get several seeds until there are this many runs."""
FEWEST_INSTANCES = 6
"""With fewer, even a win on each has a chance above 0.05."""
ABLATION_PAIRS = 20


@attrs.frozen
class Verdict:
    wins: int
    """Instances, each counted once by the mean of its runs."""
    losses: int
    ties: int
    p_value: float
    """Of the two-sided sign test."""
    start_cost: float
    best_cost: float
    ablation: list[tuple[str, Any, Any, float]]
    """A variable, its old and new value, and the mean cost once it and those above it have changed."""

    def __str__(self) -> str:
        few = self.wins + self.losses + self.ties < FEWEST_INSTANCES
        if self.p_value >= 0.05:
            conclusion = "is not shown to differ from"
        else:
            conclusion = "beats" if self.wins > self.losses else "is worse than"
        return (
            f"On the test instances the result {conclusion} the start: {self.wins} wins, "
            f"{self.losses} losses, {self.ties} ties (sign test, p = {self.p_value:.2g}); "
            f"mean cost {self.start_cost:.6g} to {self.best_cost:.6g}."
        ) + f" It takes at least {FEWEST_INSTANCES} test instances to show a difference." * few


def judge(tuner: Tuner, start: Configuration, best: Configuration) -> Verdict:
    """Changes are ranked by what undoing each alone loses, then made in that order."""
    instances, space = tuner.scenario.test_instances, tuner.space
    tester = tuner.child(f"test#{tuner.scenario.test_inputs}", UNLIMITED, instances=instances)
    count = len(instances) * math.ceil(PAIRS / len(instances))
    seeds, order = (
        tuner.rng.integers(1, 2**31, size=count).tolist(),
        tuner.rng.permutation(len(instances)).tolist(),
    )

    def costs(configurations: Sequence[Configuration], pairs: int = min(count, ABLATION_PAIRS)) -> Array:
        trials = [Trial(c, order[at % len(order)], seeds[at]) for c in configurations for at in range(pairs)]
        return tester.costs(trials).reshape(len(configurations), pairs)

    changes = [name for name in best if name in start and best[name] != start[name]]
    log.info("testing the result against the start, and each of its %d changes", len(changes))
    costs([start, best], count)  # First, so that the changes are ranked on bounds that hold these two.
    undone = {name: space.complete({name: start[name]}, best, start) for name in changes}
    undone = {name: configuration for name, configuration in undone.items() if space.allows(configuration)}
    loss = dict(zip(undone, costs(list(undone.values())).mean(axis=1), strict=True))
    changes.sort(key=lambda name: -loss.get(name, math.inf))
    # What only the result has comes along with the change that makes it active.
    path = [
        space.complete({name: best[name] for name in changes[: at + 1]}, start, best)
        for at in range(len(changes))
    ]
    valid = [configuration for configuration in path if space.allows(configuration)]
    origin, *steps = costs([start, *valid])
    before, after = costs([start, best], count)
    means = [float(steps[valid.index(step)].mean()) if step in valid else math.nan for step in path]
    # Runs on one instance are not independent, however often it is listed.
    name = getattr(tuner.scenario.target, "instance_name", id)
    _, groups = np.unique(
        [name(instances[order[at % len(order)]]) for at in range(count)], return_inverse=True
    )
    old, new = np.bincount(groups, before), np.bincount(groups, after)
    wins, losses = int((new < old).sum()), int((new > old).sum())
    ablation = [("(start)", "", "", float(origin.mean()))]
    ablation += [(name, start[name], best[name], mean) for name, mean in zip(changes, means, strict=True)]
    return Verdict(
        wins,
        losses,
        len(old) - wins - losses,
        sign_test(wins, losses),
        float(np.mean(before)),
        float(np.mean(after)),
        ablation,
    )
