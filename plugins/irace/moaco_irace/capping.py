"""Adaptive capping (Pérez Cáceres et al. 2017). Time sets the caps, and cost decides who stays.

Times and costs are [instance, candidate].
"""

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from moaco_core import Array
from moaco_irace.options import Options

SUMMARIES: dict[str, Callable[..., Any]] = {
    "median": np.median,
    "mean": np.mean,
    "worst": np.max,
    "best": np.min,
}


@attrs.frozen
class Capping:
    options: Options
    limit: float

    def cap(self, elite_times: Array, spent: float) -> float:
        """The time that a challenger, which has `spent` on the earlier rows, gets on the last."""
        options = self.options
        if options.bound_type == "instance":
            left = self._standard(elite_times[-1:]) + options.least_time
        else:
            standard = self._standard(elite_times)
            left = len(elite_times) * standard + options.least_time - spent
            left = left if left > 0 else max(standard, options.least_time)
        scale = 10**options.bound_digits
        return min(max(math.ceil(round(left * scale, 6)), 1) / scale, self.limit)

    def keeps(self, costs: Array, elites: Array, survivors: int) -> Array:
        """Who costs on average no more than the elites, or than the cheapest if there are none."""
        means = costs.mean(axis=0)
        rivals = elites if elites.any() else means.argsort()[:survivors]
        return means <= self._standard(costs[:, rivals]) + 1e-5

    def penalised(self, cost: float, cap: float) -> float:
        if self.options.bound_par != 1 and cost >= self.limit:
            return max(cost, self.options.bound_par * self.limit)
        return self.limit if self.options.bound_as_timeout and cap <= cost < self.limit else cost

    def _standard(self, table: Array) -> float:
        return float(SUMMARIES[self.options.capping_type](table.mean(axis=0)))
