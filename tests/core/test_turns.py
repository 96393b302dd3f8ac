from typing import ClassVar

import attrs
import pytest

from moaco_core import Registry, hookimpl, parameter, share, solve
from moaco_core.testing import SampleProblem, verify_algorithm


def steps_of(budget, **settings):
    steps = []

    @attrs.frozen
    class Noting:
        """Notes its steps."""

        name: ClassVar[str] = "noting"
        kind: ClassVar[tuple[str, ...]] = ("search", "finish")
        cost: int = parameter(1, "Evaluations a step.")
        limit: int = parameter(99, "Steps.")
        letter: str = parameter("a", "What it notes.")
        share: float = share(0.25)

        def search(self, run, state):
            for _ in range(self.limit):
                run.submit(run.problem.encoding.random(run.rng(), self.cost))
                steps.append(self.letter)
                yield

    class Plugin:
        @hookimpl
        def moaco_components(self):
            return [Noting]

    plugin = Plugin()
    algorithm = {"search": "noting", "finish": "noting", "finish.letter": "b", "turns": True} | settings
    solve(SampleProblem(2, 8), algorithm, registry=Registry([plugin]), seed=1, **budget)
    return "".join(steps)


@pytest.mark.parametrize(
    ("budget", "settings", "expected"),
    [
        ({"iterations": 8}, {"turns": False}, "aabbbbbb"),
        ({"iterations": 8}, {}, "abbbabbb"),
        ({"evaluations": 8}, {"finish.cost": 3}, "abab"),
        ({"iterations": 8}, {"finish.limit": 2}, "abbaaaaa"),
        ({"iterations": 8}, {"finish.limit": 2, "limit": 1}, "abb"),
    ],
)
def test_phases_take_turns_by_their_shares(budget, settings, expected):
    assert steps_of(budget, **settings) == expected


def test_turns_depend_on_the_seed_alone():
    verify_algorithm("general-basic", SampleProblem(2, 12), {"finish": "weighted-sums", "turns": True})


def test_weighted_sums_end_at_their_limit():
    result = solve(SampleProblem(2, 12), {"search": "weighted-sums", "limit": 6, "edges": 2}, iterations=50)
    assert (result.evaluations, result.stopped) == (6, "finished")
