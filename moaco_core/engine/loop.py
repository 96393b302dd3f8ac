"""Runs an algorithm's phases, step by step, within the budget."""

import contextlib
import math
import operator
from collections.abc import Callable, Iterator

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import Halted, InputError, StaleState, log
from moaco_core.base.parameters import declared
from moaco_core.engine.protocols import Phase
from moaco_core.engine.run import Limits, Run
from moaco_core.model.archive import Archive
from moaco_core.model.caller import Disagreement
from moaco_core.model.ledger import Ledger, answer
from moaco_core.model.protocols import State

CONFIRMED = 2


class Engine:
    """`state` and the run's archive and counters are all that a resumed run needs."""

    def __init__(self, run: Run, phases: list[Phase], state: State, after_step: Callable[[], None]) -> None:
        self.run, self.phases, self.state, self.after_step = run, phases, state, after_step
        self.goal, self._confirmed = None, 0
        if (target := run.budget.target) is not None:
            if len(target) != run.objectives:
                raise InputError(f"the target needs {run.objectives} value(s), one for each objective")
            self.goal = np.array([target]) * run.problem.signs

    def start_from(self, solutions: Array) -> None:
        try:
            with contextlib.suppress(Halted):
                self.run.archive.add(self.run.evaluate(solutions))
        except Disagreement:
            self._fall_back()
            self.start_from(solutions)

    def search(self) -> None:
        run, state, phases = self.run, self.state, self.phases
        state.setdefault("phase", 0)
        while not self._stop():
            if state["phase"] == len(phases):
                run.stopped = "finished"
                return
            last = state["phase"] == len(phases) - 1
            try:
                self._advance(phases[state["phase"]], last)
            except Disagreement:
                self._fall_back()
                continue
            if not run.stopped and not self._stop():
                self._next_phase()

    def _advance(self, phase: Phase, last: bool) -> None:
        run, state, budget = self.run, self.state, self.run.budget
        share = 1.0 if last else phase.share
        begun = state.setdefault("begun", list(run.spent()))
        totals = (budget.time, budget.iterations, budget.evaluations, budget.calls)
        run.limits = limits = Limits(
            *(
                math.inf if total is None else total if last else start + share * (total - start)
                for start, total in zip(begun, totals, strict=True)
            )
        )
        run.watch.halt_at(limits.seconds)
        steps = self._steps(phase)
        try:
            while all(map(operator.lt, run.spent(), limits)):
                if run.proven or run.stopped or run.halt[0] or self._reached():
                    return
                run.leftovers = []  # A resumed step finds them again.
                next(steps)
                self._confirm()
                run.iterations += 1
                self.after_step()
        except (StopIteration, Halted):
            return

    def _confirm(self) -> None:
        """Samples cannot prove a compiled function right, so Python checks the newest of the best."""
        run, archive = self.run, self.run.archive
        if run.caller.compiled and archive.admitted > self._confirmed and len(archive):
            count = min(CONFIRMED, archive.admitted - self._confirmed)
            run.caller.confirm(archive.take(np.argsort(archive.births)[-count:]))
            self._confirmed = archive.admitted

    def _fall_back(self) -> None:
        """Value the archive in Python, and start the phase again from it."""
        run = self.run
        run.caller.fall_back()
        found = run.archive.everything().solutions
        run.archive, run.leftovers = Archive(run.objectives, run.archive.policy), []
        if len(found):
            run.archive.add(Ledger(run.problem).batch(found, *answer(run.problem, found)))
        self.state.pop("own", None)

    def _steps(self, phase: Phase) -> Iterator[None]:
        run, state, version = self.run, self.state, declared(phase, Phase).version
        if "own" in state:
            with contextlib.suppress(StaleState):
                if state["version"] == version:
                    yield from phase.search(run, state["own"])
                    return
            log.warning(
                "a phase cannot read the state that another version saved; it starts from the archive"
            )
            run.archive.mark(np.arange(len(run.archive)), 0)
        state.update(own={}, version=version)
        yield from phase.search(run, state["own"])

    def _next_phase(self) -> None:
        run, state = self.run, self.state
        for batch in run.leftovers:
            run.archive.add(batch)
        run.leftovers.clear()
        run.archive.mark(np.arange(len(run.archive)), 0)
        state["phase"] += 1
        state.pop("own", None)
        del state["begun"]

    def _reached(self) -> bool:
        return self.goal is not None and not len(self.run.archive.uncovered(self.goal))

    def _stop(self) -> bool:
        run, budget = self.run, self.run.budget
        reasons = {
            run.watch.signal: run.watch.signal,
            "proven": run.proven,
            "target": self._reached(),
            "iterations": run.iterations >= (budget.iterations or math.inf),
            "evaluations": run.evaluations >= (budget.evaluations or math.inf),
            "calls": run.caller.calls >= (budget.calls or math.inf),
            "time": run.clock() >= (budget.time or math.inf),
        }
        run.stopped = run.stopped or next((name for name, holds in reasons.items() if holds), "")
        return bool(run.stopped)
