"""A parameter space, for any target."""

import graphlib
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from moaco_core.base.errors import InputError, unknown

Configuration = dict[str, Any]
"""The value of each active variable, by name."""
Test = Callable[[Configuration], bool]
Bound = float | Callable[[Configuration], float | None]

TYPES = ("real", "integer", "ordinal", "categorical")
ATTEMPTS = 1000


def _tuple(items: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(items)


@attrs.frozen
class Variable:
    name: str
    type: str
    values: tuple[Any, ...] = attrs.field(default=(), converter=_tuple)
    """The levels of an ordinal or categorical variable."""
    low: Bound = 0.0
    """Bounds are inclusive. One that is a function returns None to make the variable inactive."""
    high: Bound = 0.0
    log: bool = False
    digits: int = 4
    condition: Test | None = None
    parents: tuple[str, ...] = attrs.field(default=(), converter=_tuple)
    """The variables that its condition and bounds read."""
    default: Any = None
    switch: str = ""
    """What the target calls it: an algorithm's key, or a program's flag."""

    def __attrs_post_init__(self) -> None:
        if self.type not in TYPES:
            raise InputError(f"{self.name}: " + unknown("type", self.type, TYPES))
        if not self.numeric:
            if not self.values or len(set(map(repr, self.values))) != len(self.values):
                raise InputError(f"{self.name} needs values, each listed once")
        elif not callable(self.low) and not callable(self.high):
            if not -1e300 < self.low <= self.high < 1e300 or (self.log and self.low <= 0):
                raise InputError(f"{self.name} needs finite bounds in order, positive on a log scale")
            if self.type == "integer" and math.ceil(self.low) > self.high:
                raise InputError(f"{self.name} has no whole number between its bounds")

    @property
    def numeric(self) -> bool:
        return self.type in TYPES[:2]

    @property
    def fixed(self) -> bool:
        return self.low == self.high if self.numeric else len(self.values) == 1

    def bounds(self, configuration: Configuration) -> Any:
        """(low, high), given the variables before it. Either is None if it is inactive."""
        return tuple(bound(configuration) if callable(bound) else bound for bound in (self.low, self.high))

    def active(self, configuration: Configuration) -> bool:
        return (self.condition is None or self.condition(configuration)) and None not in self.bounds(
            configuration
        )

    def at(self, position: float, configuration: Configuration) -> Any:
        """The value at a position from 0 to 1; a uniform position gives a uniform value."""
        if not self.numeric:
            return self.values[min(int(position * len(self.values)), len(self.values) - 1)]
        low, high = self._span(configuration)
        value = low + float(position) * (high - low)
        value = math.exp(value) if self.log else value
        return self.clip(math.floor(value) if self.type == "integer" else value, configuration)

    def position(self, value: Any, configuration: Configuration) -> float:
        """The reverse of `at`: the middle of the positions that give this value."""
        if not self.numeric:
            return (self.values.index(value) + 0.5) / len(self.values)
        low, high = self._span(configuration)
        value = value + 0.5 * (self.type == "integer")
        return ((math.log(value) if self.log else value) - low) / (high - low) if high > low else 0.5

    def clip(self, value: float, configuration: Configuration) -> float:
        """A number rounded to its digits, and then held within the bounds."""
        low, high = self.bounds(configuration)
        if self.type == "integer":
            return min(max(round(value), math.ceil(low)), math.floor(high))
        return float(min(max(round(value, self.digits), low), high))

    def holds(self, value: Any, configuration: Configuration) -> bool:
        if not self.numeric:
            return value in self.values
        low, high = self.bounds(configuration)
        return (
            isinstance(value, int | float) and low <= value <= high and (self.type == "real" or not value % 1)
        )

    def _span(self, configuration: Configuration) -> tuple[float, float]:
        low, high = self.bounds(configuration)
        high = high + (self.type == "integer")
        return (math.log(low), math.log(high)) if self.log else (low, high)


class Space:
    """Variables, and tests that each rule out some configurations. A `pool` rules out all but its own."""

    def __init__(
        self,
        variables: Iterable[Variable],
        forbidden: Iterable[Test] = (),
        pool: Iterable[Configuration] = (),
    ) -> None:
        self._pooled = {identity(configuration): configuration for configuration in pool}
        self.pool = list(self._pooled.values())
        self.variables = list(variables)
        """In the order given."""
        self.forbidden = list(forbidden)
        self.named = {variable.name: variable for variable in self.variables}
        if len(self.named) != len(self.variables):
            raise InputError("two parameters have the same name; rename one")
        for variable in self.variables:
            for parent in sorted(set(variable.parents) - set(self.named)):
                raise InputError(f"{variable.name}: " + unknown("parameter", parent, self.named))
        try:
            order = graphlib.TopologicalSorter(
                {v.name: sorted(v.parents) for v in self.variables}
            ).static_order()
            self.ordered = [self.named[name] for name in order]
            """Each after its parents."""
        except graphlib.CycleError as cycle:
            raise InputError(f"these parameters depend on each other: {', '.join(cycle.args[1])}") from None

    def build(self, pick: Callable[[Variable, Configuration], Any]) -> Configuration:
        """The configuration in which `pick` gives each active variable's value, parents first."""
        configuration: Configuration = {}
        for variable in self.ordered:
            if variable.active(configuration):
                configuration[variable.name] = pick(variable, configuration)
        return configuration

    def complete(self, *given: Mapping[str, Any]) -> Configuration:
        """Each active variable from the first of `given` that has a valid value, else its default."""

        def pick(variable: Variable, configuration: Configuration) -> Any:
            offers = [*(values.get(variable.name) for values in given), variable.default]
            valid = (value for value in offers if value is not None and variable.holds(value, configuration))
            return next(valid, variable.at(0.5 * variable.numeric, configuration))

        return self.build(pick)

    def central(self) -> Configuration:
        """The defaults or, if those are forbidden, some configuration that is not."""
        defaults = self.complete()
        return defaults if self.allows(defaults) else self.sample(np.random.default_rng(0))

    def allows(self, configuration: Configuration) -> bool:
        if self.pool:
            return identity(configuration) in self._pooled
        in_range = all(self.named[name].holds(value, configuration) for name, value in configuration.items())
        return in_range and not any(test(configuration) for test in self.forbidden)

    def sample(self, rng: np.random.Generator) -> Configuration:
        if self.pool:
            return self.pool[rng.integers(len(self.pool))]
        for _ in range(ATTEMPTS):
            configuration = self.build(lambda variable, so_far: variable.at(rng.random(), so_far))
            if self.allows(configuration):
                return configuration
        raise InputError(f"{ATTEMPTS} random configurations were all forbidden; widen the space")


def identity(configuration: Configuration) -> tuple[tuple[str, Any], ...]:
    """A configuration as a key for sets and dictionaries."""
    return tuple(sorted(configuration.items()))


def widened(variable: Variable, value: Any) -> Variable:
    """The variable with `value` as its default, and a domain that holds it."""
    if variable.numeric:
        low = variable.low if callable(variable.low) else min(variable.low, value)
        high = variable.high if callable(variable.high) else max(variable.high, value)
        return attrs.evolve(variable, low=low, high=high, log=variable.log and value > 0, default=value)
    values: Sequence[Any] = variable.values
    if value in values:
        return attrs.evolve(variable, default=values[values.index(value)])
    sortable = variable.type == "ordinal" and all(
        isinstance(level, int | float) for level in (*values, value)
    )
    values = sorted([*values, value]) if sortable else [*values, value]
    return attrs.evolve(
        variable, values=values, type=variable.type if sortable else "categorical", default=value
    )
