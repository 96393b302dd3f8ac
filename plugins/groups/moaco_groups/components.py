"""Ruin and recreate as a phase, and as the ants' local search."""

import math
import operator
from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

from moaco_core import Array, Batch, Improver, Run, State, parameter, refining, share
from moaco_core.kernels import new_front
from moaco_groups.scoring import SCALE
from moaco_groups.searcher import SAMPLED, Options, Searcher

STEP_SECONDS = (0.02, 0.4)
"""A timed step is as short as it can be while the engine's work between steps stays under 3%."""
DESCENT_SHARE = 0.05
CORNERS_SHARE = 0.4
"""With several objectives, the most that the first rounds take: each objective alone, then all evenly."""
BETWEEN_EFFORT, BETWEEN_HEAT = 0.03, 0.5
"""The later rounds start near their goal, so they are shorter and less hot."""
AMPLE, ESCAPE_HEAT = 0.1, 20
"""Every third round is much hotter, to leave a deep basin, given so many moves for each pair of items."""
TRIP_EFFORT = 40
"""Trips through optional items settle early on their regions, and by chance. So their rounds are just ample,
or have so many moves for each item, and all but every third are hot."""


@attrs.frozen
class RuinAndRecreate(Options):
    """Ruin and recreate with annealing, for items in groups (Christiaens & Vanden Berghe 2020)."""

    name: ClassVar[str] = "ruin"
    kind: ClassVar[tuple[str, ...]] = ("init", "search", "finish")
    effort: float = parameter(
        2000.0, "Moves in a round for each item, if the budget allows.", low=1e-3, tune=(50, 20_000), log=True
    )
    step: int = parameter(200, "Moves in an iteration, under a counted budget.", low=1, tune=False)
    chains: int = parameter(
        0,
        "Searches side by side. With 0, each thread has one under --time alone.",
        low=0,
        high=1024,
        tune=False,
    )
    share: float = share(0.5)

    def search(self, run: Run, state: State) -> Iterator[None]:
        """`state` has the round's number, its `share` of the budget that is left, and the `most` moves."""
        timed = bool(run.budget.time) and not any(
            (run.budget.iterations, run.budget.evaluations, run.budget.calls)
        )
        width = self.chains or (run.threads if timed and run.caller.compiled else 1)
        if not state:
            state.update(chains=[None] * width, round=-1, share=0.0, most=0, calls=100.0)
        width, pace, moves = len(state["chains"]), 1e-5, 4
        while True:
            run.afford(width)
            searchers = [
                Searcher(run, self, *own) for own in zip(run.streams(width), state["chains"], strict=True)
            ]
            began, left, plan = run.clock(), self._moves_left(run, pace, state["calls"], width), dict(state)
            if plan["share"] <= 0 or plan["most"] <= 0:
                plan["round"] += 1
                plan["share"], plan["most"] = self._begin_round(run, searchers, plan["round"], left)
            planned = max(round(min(plan["share"] * left, plan["most"])), 1)
            made = min(moves if timed else self.step, planned)
            before = run.caller.calls
            try:
                run.map(operator.methodcaller("advance", made, planned, run.archive.front), searchers)
            finally:  # What came before an error is kept too.
                run.leftovers = [searcher.found() for searcher in searchers]
            run.check()
            while run.leftovers:
                run.archive.add(run.leftovers.pop(0))
            for searcher in searchers:
                if not len(run.archive):  # The least violating may be all that there is.
                    run.archive.add(searcher.current())
            state.update(plan, share=(planned - made) / max(left - made, 1), most=plan["most"] - made)
            state["chains"] = [searcher.chain._asdict() for searcher in searchers]
            state["calls"] = max(run.caller.calls - before, 1) / made
            run.evaluations += made * width
            ended = run.clock()
            yield
            pace = (run.clock() - began + 1e-9) / made
            seconds = np.clip(30 * (run.clock() - ended), *STEP_SECONDS)
            moves = max(min(int(seconds / pace), 8 * moves), 1)

    def _moves_left(self, run: Run, pace: float, calls: float, width: int) -> float:
        """For each chain, in this phase. A move takes `pace` seconds and so many `calls`."""
        limits = run.limits
        left = min(
            (limits.seconds - run.clock()) / pace,
            (np.ceil(limits.iterations) - run.iterations) * self.step,
            np.floor((limits.evaluations - run.evaluations) / width),
            (limits.calls - run.caller.calls) / calls,
        )
        return float(np.clip(left, 1, 1e15))

    def _begin_round(
        self, run: Run, searchers: list[Searcher], number: int, left: float
    ) -> tuple[float, float]:
        """A descent, and then coolings that fill the budget. Returns the share and the most moves."""
        objectives, natural = run.objectives, self.effort * run.problem.size
        first, heat = (number - 1) * len(searchers), self.hot
        encoding, ample, escapes = searchers[0].encoding, AMPLE * run.problem.size**2, number % 3 == 0
        if objectives == 1 and encoding.optional and encoding.ordered:
            natural, escapes = min(natural, max(ample, TRIP_EFFORT * run.problem.size)), not escapes
        if not number:
            part, heat = DESCENT_SHARE, 0
        elif objectives == 1:
            part = 1 / max(left // natural, 1)
        elif first <= objectives:
            part = min(CORNERS_SHARE / math.ceil((objectives + 1) / len(searchers)), natural / left)
        else:
            part = 1 / max(left // (BETWEEN_EFFORT * natural), 6 * objectives - number, 1)
            heat = max(heat * BETWEEN_HEAT, min(heat, self.cold))
        if escapes and part * left >= ample:
            heat *= ESCAPE_HEAT
        for turn, searcher in enumerate(searchers, first):
            if number == 1:
                searcher.calibrate()
            spans = searcher.chain.terms[:, SCALE]
            if len(run.archive):
                spans = np.maximum(spans, np.ptp(run.archive.costs, axis=0))
            weight = (refining(turn, 1, objectives)[0] + 0.003 if number and objectives > 1 else 1) / spans
            if len(run.archive):
                start = run.archive.take(
                    (run.archive.costs @ weight).argmin(axis=0, keepdims=True)
                ).solutions[0]
            elif number:
                start = searcher.chain.solution
            else:
                start = run.archive.closest.solutions[0] if run.archive.closest else None
            searcher.begin(start, weight, heat)
        # Under a raised budget a round may stretch, but not so far that it stays cold for long.
        return part, 3 * part * left + 1 if number else 2 * SAMPLED + 2 * run.problem.size


@attrs.frozen
class AntsRuinAndRecreate(Options):
    """A short ruin and recreate from each ant's solution. A first fifth of descent sets the temperatures."""

    name: ClassVar[str] = "ruin"
    moves: int = parameter("10 * n", "Moves for one solution.", low=1, tune=(20, 20_000), log=True)

    def start(self, run: Run) -> Improver:
        Searcher(run, self, 0)  # Surveys the problem before threads could race to.
        nothing, descent = new_front(1, run.objectives), self.moves // 5

        def improve_one(solution: Array, weight: Array, stream: int) -> Array:
            searcher, weight = Searcher(run, self, stream), weight + 1e-12
            searcher.begin(solution, weight, 0)
            searcher.advance(descent, descent, nothing)
            searcher.calibrate()
            searcher.begin(searcher.chain.solution, weight, self.hot)
            searcher.advance(self.moves - descent, self.moves - descent, nothing)
            found: Batch = searcher.found()
            return found.solutions[(found.costs @ weight).argmin()] if len(found) else searcher.chain.solution

        return lambda *ants: np.array([improve_one(*ant) for ant in zip(*ants, strict=True)])
