"""How the budget is shared among races."""

import math
from typing import Self

import attrs

from moaco_irace.options import Options

MAX_CONFIGURATIONS = 1024


@attrs.define
class Plan:
    """Lengths are counted in instances."""

    iterations: int
    survivors: int
    mu: int
    first_test: int
    each_test: int
    new: int
    elitist: bool

    @classmethod
    def fitting(cls, options: Options, dimensions: int, budget: int) -> Self:
        """irace's plan; if that needs more runs, fewer iterations, then survivors, then instances."""
        usual, block = math.floor(2 + math.log2(dimensions)), options.block_size
        first, each = block * options.first_test, block * options.each_test
        plan = cls(
            options.iterations or usual, options.survivors or usual, max(options.mu, first),
            first, each, block * options.new_instances * options.elitist, options.elitist,
        )  # fmt: skip
        while plan.iterations > 1 and plan.least_budget() > budget:
            plan.iterations -= 1
        length = plan.mu + plan.each_test
        plan.survivors = max(min(plan.survivors, budget // length - 1), 1)
        if budget < 2 * length:
            plan.mu = plan.first_test = max(min(budget // 2 - 1, first), 1)
            plan.each_test = 1
        return plan

    def least_budget(self) -> int:
        most = max(self.each_test, self.new)
        if not self.elitist:
            length = self.mu + 5 * self.each_test
        elif self.iterations <= 5:
            length = self.mu + self.each_test + (self.iterations - 1) * most
        else:
            length = self.mu + self.each_test + (self.iterations - 5) * self.new + 5 * most
        return (self.survivors + 1) * self.iterations * length

    def race_budget(self, iteration: int, remaining: int) -> int:
        return remaining // max(self.iterations - iteration + 1, 1)

    def race_size(self, iteration: int, budget: int, elites: int = 0, seen: int = 0) -> int:
        """How many race, given how many elites have results on how many instances."""

        def size(mu: int, iteration: int) -> int:
            known = math.ceil((seen + self.new) / self.each_test) * self.each_test if seen else 0
            length = max(mu + self.each_test * min(5, iteration), known)
            return min(MAX_CONFIGURATIONS, (budget + elites * seen) // length)

        if seen and size(self.mu, iteration) <= self.survivors:
            self.new = 0
            if size(self.mu, iteration) <= self.survivors:
                return size(1, 1)
        return size(self.mu, iteration)

    def affords(self, size: int, budget: int, elites: int) -> bool:
        """Whether a race is worth starting, and its runs last until the first test."""
        kept = elites * self.elitist
        needed = (size - kept) * self.mu + kept * min(self.new, self.mu)
        return size > max(self.survivors, elites) and needed <= budget
