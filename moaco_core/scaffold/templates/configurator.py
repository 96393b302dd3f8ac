"""A configurator."""

from typing import ClassVar

import attrs
import numpy as np

import moaco_core as moaco
from moaco_core.tuning import Configuration, Trial, Tuner

MOACO_INTERFACE = 1


@attrs.frozen
class ExampleConfigurator:
    """The starting design and random ones, each on the same few runs."""

    name: ClassVar[str] = "example"
    runs: int = moaco.parameter(5, "Runs for each configuration.", low=1)

    def tune(self, tuner: Tuner) -> list[Configuration]:
        runs = min(self.runs, tuner.remaining)
        count, seeds = tuner.remaining // runs, tuner.rng.integers(2**31, size=runs).tolist()
        candidates = [*tuner.scenario.start, *(tuner.space.sample(tuner.rng) for _ in range(count))][:count]
        trials = [
            Trial(c, k % len(tuner.instances), seed) for c in candidates for k, seed in enumerate(seeds)
        ]
        means = tuner.costs(trials).reshape(count, runs).mean(axis=1)
        return [candidates[row] for row in np.argsort(means, kind="stable")[:3]]


@moaco.hookimpl
def moaco_configurators() -> list[type]:
    return [ExampleConfigurator]
