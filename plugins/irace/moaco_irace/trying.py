"""Runs given configurations on given instances, outside any race."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from moaco_core import Array, log
from moaco_core.experiments import Parcel, Workers
from moaco_core.tuning import Configuration, Scenario, Trial


def costs_on(
    scenario: Scenario, configurations: Sequence[Configuration], instances: Sequence[Any], workers: Workers
) -> Array:
    """[instance, configuration]. All get the same seed on an instance."""
    target, rng, rows = scenario.target, np.random.default_rng(scenario.seed), []
    numbers = list(range(1, len(configurations) + 1))
    for place, parcel in enumerate(map(Parcel, instances)):
        seed = int(rng.integers(1, 2**31))
        trials = [Trial(each, place, seed, number=at) for at, each in enumerate(configurations, 1)]
        costs = _perform([target.task(trial, parcel) for trial in trials], workers)
        if hasattr(target, "rescoring"):  # In turn, for they may share files.
            costs = [_perform([target.rescoring(trial, parcel, numbers)], workers)[0] for trial in trials]
        rows.append(costs)
    return np.array(rows)


def _perform(tasks: list[Any], workers: Workers) -> list[float]:
    costs = {}
    for index, outcome in workers.run(tasks):
        if isinstance(outcome, BaseException):
            raise outcome
        if outcome.note:
            log.warning("%s", outcome.note)
        costs[index] = outcome.cost
    return [costs[index] for index in range(len(tasks))]
