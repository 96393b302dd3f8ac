"""A tuning problem: a space, a target and instances."""

import json
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import attrs
import numpy as np

from moaco_core.base.errors import InputError
from moaco_core.engine.parcels import Parcel
from moaco_core.engine.workers import Task
from moaco_core.tuning.journal import Outcome
from moaco_core.tuning.space import Configuration, Space

UNLIMITED = 2**62
"""The budget of runs of a tuning that something else ends."""


class Trial(NamedTuple):
    configuration: Configuration
    instance: int
    """A place in the tuner's `instances`."""
    seed: int
    cap: float | None = None
    """Seconds after which the run is cut off."""
    number: int = 0
    """The tuner fills this in: it counts configurations from 1, as it first meets them."""


class Target(Protocol):
    """What is tuned.

    If a run's cost depends on its rivals, it also has `rescoring(trial, instance, numbers)`:
    a task whose outcome replaces the cost, given the configurations asked for together on
    that instance and seed. If a list may hold one instance twice, as with two seeds, it has
    `instance_name(instance)`, by which the verdict counts each once. If it can make
    cheaper runs, `lighter(effort)` returns a target whose runs do that share of the work.
    """

    def task(self, trial: Trial, instance: Parcel) -> Task:
        """A function of the registry that makes the run and returns its `Outcome`.

        If it raises, the tuning stops with that error.
        """

    def describe(self, configuration: Configuration) -> str:
        """The configuration as the content of best.toml."""


@attrs.frozen
class Scenario:
    space: Space
    target: Target
    instances: Sequence[Any]
    start: Sequence[Configuration] = ()
    """Candidates to begin with; the first is the one to beat."""
    test_instances: Sequence[Any] = ()
    measure: str = "value"
    """How outcomes become costs: value, hypervolume, epsilon or time."""
    cutoff: float | None = None
    """The most seconds that a run gets."""
    inputs: dict[str, Any] = attrs.field(factory=dict)
    """What a resumed tuning must have in common with the first, as JSON."""
    test_inputs: str = ""
    """Identifies the test instances, which a resumed tuning may change."""
    # The rest is what a scenario file may say in place of the arguments of `tune`.
    budget: int | None = None
    seed: int | None = None
    options: dict[str, Any] = attrs.field(factory=dict)
    jobs: int = 1
    out: Path | None = None
    continued: Callable[[dict[str, Any], Path], "Scenario"] | None = None
    """From a journal's inputs and its folder, the scenario as it was when that tuning began."""


@attrs.frozen
class FunctionTarget:
    """`function(configuration, instance, seed)` returns a cost, or a cost and seconds.

    When a configurator caps runs, it also gets the keyword `cap`, and its cost is its time.
    """

    function: Callable[..., Any]

    def task(self, trial: Trial, instance: Parcel) -> Task:
        function = self.function

        def call(_: Any) -> Outcome:
            capped = {} if trial.cap is None else {"cap": trial.cap}
            answer = function(dict(trial.configuration), instance.value, trial.seed, **capped)
            numbers = answer if isinstance(answer, tuple) and len(answer) == 2 else (answer,)
            if not all(isinstance(x, int | float | np.number) and not math.isnan(x) for x in numbers):
                raise InputError(f"the function gave {answer!r} for {trial.configuration}; return a number")
            cost, *seconds = map(float, numbers)
            return Outcome(cost, seconds[0] if seconds else max(min(cost, trial.cap or 0.0), 0.0))

        return call

    def describe(self, configuration: Configuration) -> str:
        return as_toml(configuration)


def as_toml(configuration: Configuration) -> str:
    def quoted(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, default=str)

    return "".join(
        f"{name if name.isidentifier() and name.isascii() else quoted(name)} = {quoted(value)}\n"
        for name, value in configuration.items()
    )
