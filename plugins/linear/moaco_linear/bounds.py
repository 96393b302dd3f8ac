"""A bound set: finitely many points under the relaxation's front."""

import numpy as np

from moaco_core import Array
from moaco_core.kernels import nondominated
from moaco_linear.relaxation import Relaxations

CELLS = 4096


def staircase(relaxations: Relaxations) -> Array:
    """Costs that together cover every solution's.

    A grid divides all objectives but the last. A solution in a cell is no better than the cell's low
    corner, and in the last objective no better than the relaxation allows at the high corner.
    """
    weights, bounds = relaxations.planes()
    count, worst = weights.shape[1], relaxations.costs.worst
    ideal = bounds[:count] / weights.diagonal()
    if count == 1:
        return ideal[None]
    divisions = int(CELLS ** (1 / (count - 1)))
    marks = np.minimum(ideal + np.linspace(0, 1, divisions + 1)[:, None] / relaxations.scale, worst)
    marks[-1] = worst
    cells = np.arange(divisions ** (count - 1))[:, None] // divisions ** np.arange(count - 1) % divisions
    low, high = (marks[cells + side, np.arange(count - 1)] for side in (0, 1))
    sloped = weights[:, -1] > 0
    last = ((bounds[sloped] - high @ weights[sloped, :-1].T) / weights[sloped, -1]).max(axis=1)
    points = np.column_stack([low, last])
    return points[nondominated(points)]
