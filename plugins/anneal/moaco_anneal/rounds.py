"""A chain's schedule: a random walk, a descent, and then rounds of cooling that fit the budget."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from moaco_anneal.annealer import WALK, Annealer, Temperatures
from moaco_core import Array, Batch, State, refining

WALKING, DESCENDING, COOLING = range(3)
DESCENT_SHARE, DESCENT_MOVES = 0.05, 200
"""The descent takes at most this part of the budget, and this many moves for each position."""
EXTREMES_SHARE = 0.4
"""With several objectives, the most that the first rounds take: each objective alone, then all evenly."""
AMPLE, ESCAPE_HEAT = 3, 20
"""Every third round is much hotter, to leave a deep basin, if it has so many moves for each neighbour."""
BETWEEN_EFFORT, BETWEEN_HEAT = 0.003, 0.7
"""The later rounds start near their goal, so they are shorter and less hot."""


@attrs.define
class Rounds:
    """`state` holds the stage, its `share` of the moves that are left, and the `most` that it may make."""

    temperatures: Temperatures
    annealer: Annealer
    state: State
    natural: float
    """The moves of a round where the budget allows several."""
    place: tuple[int, int]
    """Which chain this is, of how many."""
    restart: Callable[[Annealer, State], Batch | None]

    def advance(self, count: int, left: float) -> int:
        """Make `count` of the `left` moves that the budget is thought to hold. Returns how many were made."""
        state, made = self.state, 0
        while made < count and not self.annealer.run.halt[0]:
            if state["share"] <= 0:
                state["stage"] += 1
                self._begin(left)
            planned = int(max(min(state["share"] * left + 0.5, state["most"]), 1))
            done = self.annealer.advance(min(count - made, planned), state["last"], planned)
            made, left = made + done, max(left - done, 1)
            state.update(share=(planned - done) / left, most=state["most"] - done)
        return made

    def _begin(self, left: float) -> None:
        annealer, state = self.annealer, self.state
        run, even = annealer.run, np.ones(annealer.run.objectives)
        if state["stage"] == WALKING:
            start = self._best_for(even * run.scale()) or run.evaluate(
                run.problem.encoding.random(annealer.rng, 1)
            )
            annealer.found.append(start)
            annealer.stand_at(start)
            annealer.sample(math.inf, even)
            state.update(share=0.1, most=WALK, last=None)
        elif state["stage"] == DESCENDING:
            weight = even / annealer.typical_steps()[:-1]
            annealer.stand_at(self._best_for(weight) or annealer.best())
            annealer.sample(0, weight)
            state.update(share=DESCENT_SHARE, most=DESCENT_MOVES * run.problem.encoding.size)
        else:
            self._begin_round(state["stage"] - COOLING, left)

    def _begin_round(self, number: int, left: float) -> None:
        annealer, objectives, hot = self.annealer, self.annealer.run.objectives, self.temperatures.hot
        turn, weight, start = number * self.place[1] + self.place[0], np.ones(1), None
        if objectives == 1:
            share = 1 / max(left // self.natural, 1)
            start = self.restart(annealer, self.state) if number else None
        else:
            weight = (refining(turn, 1, objectives)[0] + 0.01) / self._spans()
            if turn <= objectives:
                share = min(EXTREMES_SHARE * self.place[1] / (objectives + 1), self.natural / left, 0.5)
            else:
                share = 1 / max(left // (BETWEEN_EFFORT * self.natural), 6 * objectives - number, 1)
                hot = max(hot * BETWEEN_HEAT, min(hot, self.temperatures.cold))
        if number % 3 == 2 and share * left >= AMPLE * annealer.run.problem.encoding.move_count:
            hot *= ESCAPE_HEAT
        if start:
            annealer.found.append(start)
        annealer.stand_at(start or self._best_for(weight) or annealer.best())
        last = self.temperatures.cold * annealer.heat(hot, weight, int(share * left))
        # Under a raised budget a round may stretch, but not so far that it stays cold for long.
        self.state.update(share=share, most=int(3 * share * left) + 1, last=last)

    def _best_for(self, weight: Array) -> Batch | None:
        archive, known = self.annealer.run.archive, [*self.annealer.found]
        if len(archive):
            known.append(archive.take((archive.costs @ weight).argmin(axis=0, keepdims=True)))
        elif archive.closest:
            known.append(archive.closest)
        if not known:
            return None
        best = Batch.join(known).least_violating()
        return best.take((best.costs @ weight).argmin(axis=0, keepdims=True))

    def _spans(self) -> Array:
        """Each objective's range on the front, or its typical step while that is more."""
        extremes = [self._best_for(corner + 1e-9) for corner in np.eye(self.annealer.run.objectives)]
        costs = np.vstack([(each or self.annealer.best()).costs for each in extremes])
        return np.maximum(np.ptp(costs, axis=0), self.annealer.typical_steps()[:-1])
