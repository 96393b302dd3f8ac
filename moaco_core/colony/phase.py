"""The ant colony phase: its parameters and its loop (López-Ibáñez & Stützle 2012, figure 2)."""

from collections.abc import Iterator
from typing import Any, ClassVar

import attrs

from moaco_core.colony.forage import Foragers
from moaco_core.colony.learn import Trails
from moaco_core.design.parameters import parameter, share, slot
from moaco_core.errors import InputError
from moaco_core.problem import Problem
from moaco_core.protocols import State
from moaco_core.search.run import Run

MATRICES = ["single", "multiple"]
MAX_ANTS = 1_000_000


@attrs.frozen
class Colonies:
    """Ants build solutions from trails, and the best of them lay new trails."""

    name: ClassVar[str] = "ants"
    kind: ClassVar[str] = "search"

    ants: int = parameter(24, "Ants in each colony.", low=1, high=MAX_ANTS, tune=(3, 150), log=True)
    colonies: int = parameter(
        1, "Colonies, each with its own trails.", low=1, high=1000, tune=[1, 2, 3, 5, 10]
    )
    alpha: float = parameter(1.0, "The exponent of the trails.", low=0, high=100, tune=(0, 5))
    beta: float = parameter(2.0, "The exponent of the heuristic.", low=0, high=100, tune=(0, 5))
    q0: float = parameter(
        0.0, "The chance of taking the best option outright.", low=0, high=1, tune=(0, 0.99)
    )
    candidates: int = parameter(20, "The length of a tour's candidate lists; 0 for all.", low=0, tune=(5, 50))
    pheromone: str = parameter(
        "single", "One pheromone matrix, or one an objective.", choices=MATRICES, when="m > 1"
    )
    heuristic: str = parameter(
        "multiple", "One heuristic matrix, or one an objective.", choices=MATRICES, when="m > 1"
    )
    aggregation: Any = slot("aggregation", "product", "How a weight merges several matrices.", when="m > 1")
    heuristic_aggregation: Any = slot(
        "aggregation",
        "none",
        "Another aggregation for the heuristic.",
        when="m > 1 and heuristic == 'multiple'",
    )
    weights: Any = slot("weights", "even", "The weights of each colony.", when="m > 1")
    normalise: bool = parameter(False, "Even out the objectives' ranges in weighted sums.", when="m > 1")
    local_search: Any = slot("local_search", "none", "What improves each ant's solution.")
    selection: Any = slot("selection", "nondominated", "Which solutions update the trails.")
    update_from: str = parameter(
        "mixed",
        "The iteration's solutions or the best so far; periodic takes the latter every 25th iteration, "
        "and mixed ever more often.",
        choices=["iteration-best", "best-so-far", "mixed", "periodic"],
    )
    pool: str = parameter(
        "shared", "Whether colonies select among all solutions or their own.",
        choices=["shared", "own"], when="colonies > 1",
    )  # fmt: skip
    update_by: str = parameter(
        "region", "Which colony a solution updates: the one that built it, or that of its part of the front.",
        choices=["origin", "region", "both"], when="colonies > 1 and pool == 'shared'",
    )  # fmt: skip
    update: Any = slot("update", "mmas", "The update rule.")
    restart: int = parameter(
        0,
        "Reset the trails after this many iterations without progress; 0 never.",
        low=0,
        tune=[0, 25, 100, 250],
    )
    warm_up: int = parameter(1, "Updates from an earlier phase's solutions.", low=0, high=1000, tune=False)
    patience: int = parameter(
        0,
        "With no budget given, stop after a cycle of this many iterations without a new point.",
        low=0,
        tune=False,
    )
    share: float = share(0.5)

    def search(self, run: Run, state: State) -> Iterator[None]:
        trails = Trails(self, run, state)
        foragers = Foragers(self, run, state, trails)
        while not self._stalled(run, state):
            plan = foragers.plan()  # weights
            ants = foragers.forage(plan)  # aggregate, construct, improve, evaluate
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
        if getattr(self.selection, "per_weight", False):
            if self.colonies > 1:
                reason = "colonies exchange solutions that were built with other weights"
                raise InputError(f"selection={self.selection.name} needs colonies=1: {reason}")
            if getattr(self.weights, "fresh", False) and objectives > 1:
                raise InputError(
                    f"selection={self.selection.name} needs weights that recur, such as weights=even"
                )
