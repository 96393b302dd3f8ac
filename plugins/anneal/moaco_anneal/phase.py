"""Annealing as a phase."""

import math
import operator
from collections.abc import Iterator
from typing import ClassVar

import attrs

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
    step: int = parameter(2000, "Moves in an iteration, under a counted budget.", low=1, tune=False)
    chains: int = parameter(
        0,
        "Chains side by side; 0 for one a thread under --time alone, and otherwise one.",
        low=0,
        high=1024,
        tune=False,
    )
    share: float = share(0.5)

    def search(self, run: Run, state: State) -> Iterator[None]:
        counted = (
            bool(run.budget.iterations or run.budget.evaluations or run.budget.calls) or not run.budget.time
        )
        count = self.chains or (1 if counted or not run.caller.compiled else run.threads)
        chains = state["chains"] = state.get("chains", [])[:count]
        chains += [
            {"arrays": new_chain(run), "stage": WALKING - 1, "share": 0} for _ in range(count - len(chains))
        ]
        restarts = Restarts(run, self.restarts if run.objectives == 1 else "best")
        natural, pace, moves = self.effort * max(run.problem.encoding.move_count, 100), FIRST_PACE, 1
        while True:
            run.afford(count)
            began, (seconds, iterations, evaluations, calls) = run.clock(), run.limits
            left = min(
                (seconds - began) / pace,
                calls - run.caller.calls,
                (math.ceil(iterations) - run.iterations) * self.step if iterations < math.inf else math.inf,
                (evaluations - run.evaluations) // count if evaluations < math.inf else math.inf, 1e15,
            )  # fmt: skip
            left = max(left, 1)
            moves = int(min(self.step if counted else moves, left))
            annealers = [
                Annealer(run, own["arrays"], s, True)
                for own, s in zip(chains, run.streams(count), strict=True)
            ]
            rounds = [
                Rounds(self, a, dict(chains[at]), natural, (at, count), restarts)
                for at, a in enumerate(annealers)
            ]
            try:
                made = run.map(operator.methodcaller("advance", moves, left), rounds)
            finally:
                run.leftovers = [batch for each in annealers for batch in each.found]
            if not len(run.archive):  # The least violating may be all that there is.
                run.leftovers += [each.best() for each, done in zip(annealers, made, strict=True) if done]
            run.check()
            while run.leftovers:
                run.archive.add(run.leftovers.pop(0))
            chains[:] = [each.state | {"arrays": each.annealer.chain._asdict()} for each in rounds]
            run.evaluations += sum(made)
            pace = (run.clock() - began + 1e-9) / moves
            moves = max(min(int(STEP_SECONDS / pace), 8 * moves), 1)
            yield
