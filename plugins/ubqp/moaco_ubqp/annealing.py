"""Annealing sweeps as a phase: the search for sparse problems with one objective."""

from collections.abc import Iterator
from typing import ClassVar, cast

import attrs
import numpy as np

from moaco_core import Problem, Run, State, parameter, share
from moaco_ubqp.heats import ordering_heat, weak_field
from moaco_ubqp.problem import UBQP
from moaco_ubqp.spins import Reduction, as_spins
from moaco_ubqp.sweeps import anneal, recombine

GROWTH = 4
"""Each round is so many times as long as the one before, so that an early stop finds a good solution."""
STRETCH = 3
"""A round takes all of the budget that is left, unless that is so many times its length."""
NOISE = 2**14


@attrs.frozen
class Sweeps:
    """Annealing of a sparse quadratic problem in sweeps. Each step is recombined with the best so far."""

    name: ClassVar[str] = "sweeps"
    kind: ClassVar[tuple[str, ...]] = ("init", "search", "finish")
    hot: float = parameter(
        1.0, "The first temperature, as a part of that at which the spins order.", low=1e-6, high=1e6,
        tune=(0.4, 3), log=True,
    )  # fmt: skip
    cold: float = parameter(
        0.25, "The last temperature, as a part of a weak field at a local optimum.", low=1e-6, high=1e6,
        tune=(0.05, 1), log=True,
    )  # fmt: skip
    effort: int = parameter(10**6, "The most sweeps in a round.", low=1, tune=(1000, 10**7), log=True)
    step: int = parameter(
        "max(4, min(2000000 // n, 1000))", "Sweeps in an iteration, which counts as one evaluation.",
        low=1, high=10**6, tune=False,
    )  # fmt: skip
    chains: int = parameter(
        0,
        "Annealings side by side; 0 gives each thread one under --time alone.",
        low=0,
        high=1024,
        tune=False,
    )
    share: float = share(0.5)

    @staticmethod
    def refuses(problem: Problem) -> str | None:
        suits = isinstance(problem, UBQP) and len(problem.objectives) == 1
        return None if suits else "it needs a binary quadratic problem with one objective"

    def search(self, run: Run, state: State) -> Iterator[None]:
        """`state` has each chain's `spins`, the `best`, and the round's `length` in steps and part `done`."""
        problem = cast(UBQP, run.problem)
        reduction = Reduction(as_spins(problem.form, problem.signs[0]), run.halt)
        graph, rng, pace = reduction.core, np.random.default_rng(run.seed), 1e-9
        noise = rng.standard_exponential(graph.size + NOISE, np.float32)
        hot = self.hot * ordering_heat(graph)
        cold = min(self.cold * weak_field(graph, noise, hot, run.halt), hot / 2)
        while True:
            run.afford(1)
            began, now = run.clock(), state or self._first_state(run, reduction)
            spins, best, done, length = now["spins"].copy(), now["best"].copy(), now["done"], now["length"]
            left, planned = _steps_left(run, pace), (1 - done) * length
            steps = max(left if left < STRETCH * planned else round(planned), 1)
            heats = hot * (cold / hot) ** np.linspace(done, done + (1 - done) / steps, self.step)
            streams = run.streams(len(spins))[:, None]
            jobs = [(graph, own, heats, noise, streams[at], run.halt) for at, own in enumerate(spins)]
            for settled in run.map(lambda job: anneal(*job), jobs):
                recombine(graph, best, settled)
            run.leftovers = [run.evaluate(problem.encoding.whole(reduction.solution(best)[None]))]
            run.check()
            run.archive.add(run.leftovers.pop())
            run.evaluations += 1
            state.update(spins=spins, best=best, length=length, done=done + (1 - done) / steps)
            if steps == 1:
                state.update(length=min(GROWTH * length, max(self.effort // self.step, 1)), done=0.0)
            yield
            pace = run.clock() - began + 1e-9

    def _first_state(self, run: Run, reduction: Reduction) -> State:
        counted = run.budget.iterations or run.budget.evaluations or run.budget.calls
        shape = self.chains or (1 if counted else run.threads), reduction.core.size
        spins = run.rng().choice(np.array([-1, 1], np.int8), shape)
        best, variables = spins[0], cast(UBQP, run.problem).encoding
        if len(run.archive):
            best = reduction.spins(variables.free_part(run.archive.everything().solutions)[0])
        return {"spins": spins, "best": best, "length": 1, "done": 0.0}


def _steps_left(run: Run, pace: float) -> float:
    """In this phase, if each takes `pace` seconds. The last is to end a step before the time does."""
    seconds, *limits = run.limits
    counted = np.ceil(np.subtract(limits, [run.iterations, run.evaluations, run.caller.calls])).min()
    return float(min((seconds - run.clock()) / pace - 1, counted))
