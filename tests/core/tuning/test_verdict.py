"""A tuning's verdict may tell equal configurations apart no more often than its level allows."""

import random

import pytest
from scipy import stats

from moaco_core.tuning import Space, Variable, tune
from tests.core.tuning.targets import scenario

STUDIES, ALPHA = 100, 0.05
SPACE = Space([Variable("kind", "categorical", ["a", "b", "c"])])


def verdicts(registry, instances, bias, noise, gain=0.0, studies=STUDIES):
    """Each kind has a bias on each instance, which is 0 on average. The start loses `gain` everywhere."""
    for study in range(studies):

        def cost(configuration, instance, seed, study=study):
            key = f"{study} {configuration} {instance}"
            chance = random.Random(key).gauss(0, bias) + random.Random(f"{key} {seed}").gauss(0, noise)
            return chance + gain * (configuration["kind"] == "a")

        task = scenario(cost, SPACE, start=[{"kind": "a"}], test_instances=instances)
        yield tune("exhaustive", task, budget=3, seed=study, registry=registry).verdict


@pytest.mark.parametrize(("bias", "noise"), [(0, 1), (5, 1), (5, 0)])
@pytest.mark.parametrize(
    "instances",
    [[100], [100, 101, 102], [100, 101] * 6, [*range(1000, 1017)]],
    ids=lambda listed: len(listed),
)
def test_equal_configurations_are_seldom_told_apart(instances, bias, noise, registry):
    claims = sum("not shown" not in str(each) for each in verdicts(registry, instances, bias, noise))
    assert claims <= stats.binom.isf(0.005, STUDIES, ALPHA)


def test_a_true_gain_is_still_found(registry):
    assert all("beats" in str(each) for each in verdicts(registry, range(100, 112), 1, 1, gain=9, studies=5))
