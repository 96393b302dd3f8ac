"""The ants' decision rule, shared by every encoding."""

from typing import NamedTuple

import numpy as np

from moaco_core.base.arrays import Array, Index
from moaco_core.kernels.jit import inline
from moaco_core.kernels.streams import uniform


class Ants(NamedTuple):
    """What a batch of ants needs to build its solutions."""

    choice: Array  # float32 [row, component]: tau^alpha * eta^beta, always positive
    rows: Array  # each ant's first row in `choice`
    layers: int  # rows for each ant: one, or one an objective under random aggregation
    weights: Array  # float64 [ant, objective]
    streams: Array  # uint64 [ant]
    q0: float  # the chance of taking the best option outright


@inline
def choice_row(ants: Ants, ant: Index) -> int:
    """The row of `ants.choice` that this ant reads at its next step."""
    layer = 0
    if ants.layers > 1:
        draw = uniform(ants.streams[ant:]) - ants.weights[ant, 0]
        while draw >= 0 and layer < ants.layers - 1:
            layer += 1
            draw -= ants.weights[ant, layer]
    return int(ants.rows[ant]) + layer


@inline
def choose(appeal: Array, count: int, q0: float, stream: Array) -> int:
    """One of the first `count` options, in proportion to its appeal; -1 if none has any."""
    if q0 > 0 and uniform(stream) < q0:
        best, most = -1, np.float32(0)
        for option in range(count):
            if appeal[option] > most:
                best, most = option, appeal[option]
        return best
    total = 0.0
    for option in range(count):
        total += appeal[option]
    # Summed in the same order as the total, the draw can never run off the end.
    draw, reached = uniform(stream) * total, 0.0
    for option in range(count):
        reached += appeal[option]
        if draw < reached:
            return option
    return -1
