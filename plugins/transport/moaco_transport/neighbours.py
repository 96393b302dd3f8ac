"""A plan's neighbours for Pareto local search: a fixed sample of reroutings."""

import numpy as np

from moaco_core import Array
from moaco_core.kernels import Front, helper, kernel, uniform
from moaco_transport.branches import (
    COST,
    SEDIMENT,
    Cuts,
    Plan,
    fitted,
    pack,
    reroute,
    undo,
    unpack,
    workspace,
)
from moaco_transport.network import Network
from moaco_transport.routing import Guide, Router, new_guide, new_router

MOVES_A_LEVEL = 100
BRANCHES = 3


class Reroutings:
    """A move is a row and the seed of its chance, so `apply` can make it again."""

    batch = 1

    def __init__(self, network: Network, columns: list[int], limit: float) -> None:
        self.network, self.guide, self.columns, self.limit = network, new_guide(network), columns, limit
        self.levels = 2 + len(network.sources) // 4

    def neighbours(self, solutions: Array, costs: Array, level: int, front: Front) -> tuple[Array, Array]:
        rows, seeds = np.divmod(np.arange(len(solutions) * MOVES_A_LEVEL, dtype=np.int32), MOVES_A_LEVEL)
        moves = np.column_stack([rows, seeds + int(level) * MOVES_A_LEVEL])
        totals = _try_moves(self.network, self.guide, solutions, moves, False)[0]
        feasible = totals[:, SEDIMENT] <= self.limit
        return totals[feasible][:, self.columns], moves[feasible]

    def apply(self, solutions: Array, moves: Array) -> Array:
        return _try_moves(self.network, self.guide, solutions, np.ascontiguousarray(moves), True)[1]


@helper
def _move(network: Network, plan: Plan, cuts: Cuts, router: Router, guide: Guide, stream: Array) -> int:
    lean = uniform(stream)
    price = (lean / (plan.totals[COST] + 1e-9), (1 - lean) / (plan.totals[SEDIMENT] + 1e-9))
    return reroute(network, plan, cuts, router, guide, price, BRANCHES, stream)


@kernel
def _try_moves(
    network: Network, guide: Guide, solutions: Array, moves: Array, build: bool
) -> tuple[Array, Array]:
    """The cost and sediment after each move and, if `build`, the plan."""
    (plan, cuts), router, stream = workspace(network), new_router(network), np.zeros(1, np.uint64)
    totals, built = np.empty((len(moves), 2)), np.full((len(moves), 1), -1, np.int32)
    cost = sediment = 0.0
    for at in range(len(moves)):
        if at == 0 or moves[at, 0] != moves[at - 1, 0]:
            unpack(network, plan, solutions[moves[at, 0]])
            cost, sediment = plan.totals[COST], plan.totals[SEDIMENT]
        stream[0] = moves[at, 1]
        count = _move(network, plan, cuts, router, guide, stream)
        totals[at, COST], totals[at, SEDIMENT] = plan.totals[COST], plan.totals[SEDIMENT]
        if build:
            built = fitted(built, plan)
            pack(plan, built[at])
        undo(network, plan, cuts, count)
        plan.totals[COST], plan.totals[SEDIMENT] = cost, sediment  # Rounding must not steer the next move.
    return totals, built
