"""The ant colony phase and its loop (López-Ibáñez & Stützle 2012, figure 2)."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

from moaco_core.base.errors import InputError
from moaco_core.base.parameters import declared
from moaco_core.colony.construction import Construction
from moaco_core.colony.pheromone import Trails
from moaco_core.colony.protocols import Selection, WeightScheme
from moaco_core.colony.setup import MAX_ANTS, Setup
from moaco_core.engine.run import Run
from moaco_core.model.problem import Problem
from moaco_core.model.protocols import State


@attrs.frozen
class Colonies(Setup):
    """Ants build solutions from trails, and the best of them lay new trails."""

    name: ClassVar[str] = "ants"
    kind: ClassVar[str] = "search"

    def search(self, run: Run, state: State) -> Iterator[None]:
        trails = Trails(self, run, state)
        construction = Construction(self, run, state, trails)
        while not self._stalled(run, state):
            plan = construction.plan()  # weights
            ants = construction.solutions(plan)  # aggregate, construct, improve, evaluate
            run.archive.add(ants)
            trails.learn(ants, plan.sets)  # select, update
            state["iteration"] += 1
            yield

    def _stalled(self, run: Run, state: State) -> bool:
        if run.budget.given or not self.patience or state["iteration"] % self.patience:
            return False
        before = state.get("cycle", [-1, -1])
        state["cycle"] = [state["iteration"], run.archive.admitted]
        return bool(before[0] < state["iteration"] and before[1] == run.archive.admitted)

    def check(self, problem: Problem) -> None:
        objectives = len(problem.objectives)
        if self.ants * self.colonies > MAX_ANTS:
            raise InputError(f"an iteration may have at most {MAX_ANTS} ants; lower ants or colonies")
        if objectives > 1:
            count = max(map(len, self.weights.start(self.colonies, objectives, 0)(0)))
            if count > self.ants:
                cure = "raise ants, take fewer weights, or use one in an iteration"
                raise InputError(f"{self.ants} ants cannot use {count} weights at once; {cure}")
        if declared(self.selection, Selection).per_weight:
            if self.colonies > 1:
                reason = "colonies exchange solutions that were built with other weights"
                raise InputError(f"selection={self.selection.name} needs colonies=1: {reason}")
            if declared(self.weights, WeightScheme).fresh and objectives > 1:
                raise InputError(
                    f"selection={self.selection.name} needs weights that recur, such as weights=even"
                )
