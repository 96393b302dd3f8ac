"""How an ant's weight merges one matrix an objective (López-Ibáñez & Stützle 2012, III-A)."""

from typing import ClassVar

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.kernels.powers import weighted_product, weighted_sum


@attrs.frozen
class Sum:
    """The weighted sum of the matrices."""

    name: ClassVar[str] = "sum"
    kind: ClassVar[str] = "aggregation"

    def combine(self, matrices: Array, weights: Array, exponent: float) -> Array:
        return weighted_sum(matrices, weights, exponent)


@attrs.frozen
class Product:
    """The product of the matrices, each raised to its weight."""

    name: ClassVar[str] = "product"
    kind: ClassVar[str] = "aggregation"

    def combine(self, matrices: Array, weights: Array, exponent: float) -> Array:
        return weighted_product(matrices, weights, exponent)


@attrs.frozen
class RandomMatrix:
    """At each step one matrix, drawn with the weights as probabilities."""

    name: ClassVar[str] = "random"
    kind: ClassVar[str] = "aggregation"

    def combine(self, matrices: Array, weights: Array, exponent: float) -> Array:
        return weighted_sum(matrices, np.eye(len(matrices)), exponent).reshape(1, *matrices.shape)
