"""Annealing as a phase."""

from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

from moaco_anneal.annealer import Annealer, Temperatures, new_chain
from moaco_anneal.restarts import Restarts
from moaco_anneal.rounds import WALKING, Rounds
from moaco_core import Run, State, parameter, share

STEP_SECONDS = 0.02
FIRST_PACE = 1e-5
"""The seconds that a move is taken to need, until some have been timed."""


@attrs.frozen
class Annealing(Temperatures):
    """Simulated annealing with the encoding's moves. It sets its own temperatures, and fits its budget."""

    name: ClassVar[str] = "anneal"
    kind: ClassVar[tuple[str, ...]] = ("init", "search", "finish")
    effort: float = parameter(
        3000.0,
        "Moves in a round for each neighbour of a solution, if the budget allows.",
        low=1e-3,
        tune=(10, 10_000),
        log=True,
    )
    restarts: str = parameter(
        "ants", "Where a round starts: at an ant's solution, at the best so far, or at random.",
        choices=["ants", "best", "random"], when="m == 1",
    )  # fmt: skip
    step: int = parameter(
        "min(200 * n, 2000)", "Moves in an iteration, under a counted budget.", low=1, tune=False
    )
    chains: int = parameter(
        0,
        "Chains side by side; 0 for one a thread under --time alone, and otherwise one.",
        low=0,
        high=1024,
        tune=False,
    )
    share: float = share(0.5)

    def search(self, run: Run, state: State) -> Iterator[None]:
        budget = run.budget
        timed = budget.time and not (budget.iterations or budget.evaluations or budget.calls)
        count = self.chains or (run.threads if timed and run.caller.compiled else 1)
        chains = state["chains"] = state.get("chains", [])[:count]
        chains += [
            {"arrays": new_chain(run), "stage": WALKING - 1, "share": 0} for _ in range(len(chains), count)
        ]
        restarts = Restarts(run, self.restarts if run.objectives == 1 else "best")
        pace, stride = FIRST_PACE, 1
        while True:
            run.afford(count)
            began, left = run.clock(), self._moves_left(run, count, pace)
            moves = int(min(stride if timed else self.step, left))
            chains[:] = self._step(run, chains, restarts, moves, left)
            pace = (run.clock() - began + 1e-9) / moves
            stride = max(min(int(STEP_SECONDS / pace), 8 * moves), 1)
            yield

    def _moves_left(self, run: Run, chains: int, pace: float) -> float:
        """For each chain, under whichever limit comes first."""
        limits = run.limits
        by_limit = (
            (limits.seconds - run.clock()) / pace,
            (np.ceil(limits.iterations) - run.iterations) * self.step,
            (limits.evaluations - run.evaluations) / chains,
            (limits.calls - run.caller.calls) / chains,
        )
        return float(max(min(*by_limit, 1e15), 1))

    def _step(
        self, run: Run, chains: list[State], restarts: Restarts, moves: int, left: float
    ) -> list[State]:
        """Advance each chain, archive what it found, and return its new state."""
        natural, streams = self.effort * max(run.problem.encoding.move_count, 100), run.streams(len(chains))
        annealers = [
            Annealer(run, own["arrays"], streams[at], collects=True) for at, own in enumerate(chains)
        ]
        rounds = [
            Rounds(self, annealers[at], dict(own), natural, (at, len(chains)), restarts)
            for at, own in enumerate(chains)
        ]
        try:
            made = run.map(lambda each: each.advance(moves, left), rounds)
        finally:
            run.leftovers = [batch for each in annealers for batch in each.found]
        if not len(run.archive):  # The least violating may be all that there is.
            run.leftovers += [each.best() for each, done in zip(annealers, made, strict=True) if done]
        run.check()
        while run.leftovers:
            run.archive.add(run.leftovers.pop(0))
        run.evaluations += sum(made)
        return [each.state | {"arrays": each.annealer.chain._asdict()} for each in rounds]
