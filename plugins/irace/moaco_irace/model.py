"""The distribution from which an elite's children are drawn."""

from typing import Any

import attrs
import numpy as np

from moaco_core import Array
from moaco_core.tuning import Configuration, Space, Variable


@attrs.define
class Model:
    """Numbers and ordinals are drawn as positions from 0 to 1, so that one rule serves every scale."""

    space: Space
    chances: dict[str, Array] = attrs.field(factory=dict)
    spreads: dict[str, float] = attrs.field(factory=dict)
    centres: dict[str, float] = attrs.field(factory=dict)

    @classmethod
    def initial(cls, space: Space) -> "Model":
        model = cls(space)
        for variable in space.variables:
            if variable.type == "categorical":
                model.chances[variable.name] = np.full(len(variable.values), 1 / len(variable.values))
            else:
                model.spreads[variable.name] = _widest(variable)
        return model

    def narrowed(self, elite: Configuration, shrink: float, weight: float, ceiling: float) -> "Model":
        """A copy that is drawn towards the elite's values; no value's chance passes `ceiling`."""
        model = self._copy()
        for name, value in elite.items():
            variable = self.space.named[name]
            if name in self.chances:
                chances = self.chances[name] * (1 - weight)
                chances[variable.values.index(value)] += weight
                chances = np.minimum(chances / chances.sum(), ceiling)
                model.chances[name] = chances / chances.sum()
            else:
                model.spreads[name] *= shrink
                model.centres[name] = variable.position(value, elite)
        return model

    def widened(self, shrink: float) -> "Model":
        """A soft restart: two narrowings undone, but no wider than after the first."""
        model = self._copy()
        for name, chances in self.chances.items():
            chances = 0.9 * chances + 0.1 * chances.max()
            model.chances[name] = chances / chances.sum()
        for name, spread in self.spreads.items():
            model.spreads[name] = min(spread / shrink**2, _widest(self.space.named[name]) * shrink)
        return model

    def draw(self, parent: Configuration, rng: np.random.Generator) -> Configuration:
        def pick(variable: Variable, so_far: Configuration) -> Any:
            name = variable.name
            if name in self.chances:
                return variable.values[self.chances[name][:-1].cumsum().searchsorted(rng.random(), "right")]
            if name not in self.centres:
                return variable.at(rng.random(), so_far)
            centre = self.centres[name]
            if name in parent and (callable(variable.low) or callable(variable.high)):
                centre = min(max(variable.position(parent[name], so_far), 0), 1)
            while not 0 <= (position := rng.normal(centre, self.spreads[name])) <= 1:
                continue
            return variable.at(position, so_far)

        return self.space.build(pick)

    def _copy(self) -> "Model":
        return Model(self.space, dict(self.chances), dict(self.spreads), dict(self.centres))


def _widest(variable: Variable) -> float:
    """Half the distance between the first value and the last."""
    if variable.type == "ordinal":
        return 0.5 - 0.5 / len(variable.values)
    if variable.type == "real" or variable.log or callable(variable.low) or callable(variable.high):
        return 0.5
    return 0.5 - 0.5 / (variable.high - variable.low + 1)
