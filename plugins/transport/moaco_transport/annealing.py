"""Simulated annealing whose move reroutes a few neighbouring branches."""

from typing import NamedTuple

import numpy as np

from moaco_core import Array
from moaco_core.kernels import covered, helper, kernel, new_front, offer, uniform
from moaco_transport.branches import COST, SEDIMENT, Plan, fitted, pack, reroute, undo, unpack, workspace
from moaco_transport.network import Network
from moaco_transport.routing import Guide, new_guide, new_router

MAX_PLANS = 256
PENALTY_STEP = 1.01


class Schedule(NamedTuple):
    moves: int
    heat: float  # the first temperature, as a part of the weighted sum for each load
    branches: int  # nodes to cut at in one move, at most
    limit: float  # on the sediment
    trade_off: bool  # whether to return all nondominated plans on the way, not only the best


class Annealer:
    def __init__(self, network: Network, schedule: Schedule, halt: Array) -> None:
        self.network, self.schedule, self.halt = network, schedule, halt
        self.guide = new_guide(network)

    def improve(self, solution: Array, price: Array, stream: Array) -> Array:
        """Plans from one, the first of which is the best at `price` [cost or sediment]."""
        return _anneal(self.network, self.schedule, self.guide, solution, price, stream, self.halt)


@helper
def _standing(plan: Plan, price: Array, limit: float) -> tuple[float, float]:
    """The excess over the limit, and the weighted sum."""
    value = price[COST] * plan.totals[COST] + price[SEDIMENT] * plan.totals[SEDIMENT]
    return max(plan.totals[SEDIMENT] - limit, 0.0), value


@kernel
def _anneal(
    network: Network, schedule: Schedule, guide: Guide,
    solution: Array, price: Array, stream: Array, halt: Array,
) -> Array:  # fmt: skip
    """Excess sediment pays a penalty that rises while the plan is over the limit and falls while it is not.

    So the search keeps crossing the limit, and meets the plans just inside it that no weighted sum prefers.
    """
    (plan, cuts), router, limit = workspace(network), new_router(network), schedule.limit
    unpack(network, plan, solution)
    room = MAX_PLANS * schedule.trade_off
    front, store = new_front(room, 2), fitted(np.full((room + 1, 1), -1, np.int32), plan)
    pack(plan, store[room])
    best = now = _standing(plan, price, limit)
    # The dearest road counts too, for a plan that costs nothing must still feel the limit.
    worth = now[1] + price[COST] * (network.fixed.max() + network.variable.max())
    penalty = usual = (worth + 1e-9) / (plan.totals[SEDIMENT] + 1e-9)
    for move in range(schedule.moves):
        if halt[0]:
            break
        surcharge = penalty * 1.5 * uniform(stream) if limit < np.inf else 0.0
        own = (price[COST], price[SEDIMENT] + surcharge)
        count = reroute(network, plan, cuts, router, guide, own, schedule.branches, stream)
        new = _standing(plan, price, limit)
        if new[0] < best[0] or (new[0] == best[0] and new[1] < best[1]):
            best, store = new, fitted(store, plan)
            pack(plan, store[room])
        if front.size[0] < room and not new[0] and not covered(front, plan.totals):
            store = fitted(store, plan)
            pack(plan, store[offer(front, plan.totals)])
        temperature = schedule.heat * now[1] / len(plan.lengths) * (1 - move / schedule.moves)
        if new[1] - now[1] + penalty * (new[0] - now[0]) <= -temperature * np.log(1 - uniform(stream)):
            now = new
        else:
            undo(network, plan, cuts, count)
        penalty = (
            min(penalty * PENALTY_STEP, usual * 1e3) if now[0] else max(penalty / PENALTY_STEP, usual / 1e3)
        )
    plans = np.empty((front.size[0] + 1, store.shape[1]), np.int32)
    for row in range(len(plans)):
        for at in range(store.shape[1]):
            plans[row, at] = store[front.slots[row - 1] if row else room, at]
    return plans
