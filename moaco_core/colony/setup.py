"""The parameters of the ant colony phase."""

import attrs

from moaco_core.base.parameters import parameter, share, slot
from moaco_core.colony.protocols import Aggregation, Selection, UpdateRule, WeightScheme
from moaco_core.engine.protocols import LocalSearch

MATRICES = ["single", "multiple"]
MAX_ANTS = 1_000_000


@attrs.frozen
class Setup:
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
    aggregation: Aggregation = slot(
        "aggregation", "product", "How a weight merges several matrices.", when="m > 1"
    )
    heuristic_aggregation: Aggregation | None = slot(
        "aggregation",
        "none",
        "Another aggregation for the heuristic.",
        when="m > 1 and heuristic == 'multiple'",
    )
    weights: WeightScheme = slot("weights", "even", "The weights of each colony.", when="m > 1")
    normalise: bool = parameter(False, "Even out the objectives' ranges in weighted sums.", when="m > 1")
    local_search: LocalSearch | None = slot("local_search", "none", "What improves each ant's solution.")
    selection: Selection = slot("selection", "nondominated", "Which solutions update the trails.")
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
    update: UpdateRule = slot("update", "mmas", "The update rule.")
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
