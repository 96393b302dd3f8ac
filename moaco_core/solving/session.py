"""One run from start to result. However it ends, what it has found is kept."""

import contextlib
import copy
import math
import secrets
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import log
from moaco_core.engine.algorithm import Algorithm
from moaco_core.engine.budget import Budget
from moaco_core.engine.design import resolve
from moaco_core.engine.loop import Engine
from moaco_core.engine.registry import Registry
from moaco_core.engine.run import Run
from moaco_core.engine.signals import within
from moaco_core.model.batch import Batch
from moaco_core.model.ledger import Ledger
from moaco_core.model.problem import Problem
from moaco_core.model.protocols import State
from moaco_core.model.result import Result
from moaco_core.solving import identity
from moaco_core.solving.gathering import revalued, sifted, snapshot
from moaco_core.solving.resuming import read_earlier
from moaco_core.solving.saving import Saver
from moaco_core.solving.settings import stored_algorithm

T = TypeVar("T")

REPORT_SECONDS = 0.1
SAVE_SECONDS = 2.0
PATIENCE = 50
"""After a report or a checkpoint, the search goes on for this many times as long as that took."""
MAX_REPEATS = 20_000
"""A search that meets so many known solutions in a row has no use for the calls that are left."""
COUNTED = ("iterations", "evaluations", "finished", "proven", "target")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM ended a run. `result` has what it found."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


@attrs.define
class Session:
    problem: Problem
    algorithm: Algorithm
    registry: Registry
    budget: Budget
    seed: int | None
    threads: int = 1
    folder: Path | None = None
    progress: Callable[[Run], None] | None = None
    keep_history: bool = False
    initial: Array | None = None
    stop: Callable[[Result], object] | None = None
    ledger: Ledger = attrs.Factory(lambda self: Ledger(self.problem), takes_self=True)
    deadline: float | None = None
    """Seconds after which a search that has not ended fails."""

    run: Run = attrs.field(init=False)
    _engine: Engine = attrs.field(init=False)
    _saver: Saver | None = attrs.field(init=False, default=None)
    _unsaved: list[Batch] = attrs.field(init=False, factory=list)
    _sound: State | None = attrs.field(init=False, default=None)
    """Under a budget of calls, a copy of the state at the last checkpoint, with the ledger's mark."""
    _data: dict[str, str] = attrs.field(init=False, factory=dict)
    _history: list[tuple[float, Array]] = attrs.field(init=False, factory=list)
    _due: dict[str, float] = attrs.field(init=False, factory=dict)
    _asking: threading.Lock = attrs.field(init=False, factory=threading.Lock)

    def solve(self, resume: bool) -> Result:
        """An exception carries the front so far as its `result`. A signal is the result's `stopped`."""
        self._prepare(resume)
        run = self.run
        with run.watch.running(), contextlib.closing(run):
            failure = self._attempt(self._search, self.deadline)[1]
            # A step that failed may have left its state torn, so the last checkpoint stands.
            seconds, state = run.clock(), self._paid() if failure or not self._saver else self._state()
            result, late = self._conclude(seconds, sound=not failure)
            failure = failure or late
            try:
                if self._saver and (not failure or len(result.points) or result.violation):
                    self._saver.finish(result, state)
            except OSError as error:
                failure = failure or error
            else:
                if failure and self._saver and len(result.points):
                    log.warning("the run broke off; the front so far is in %s", self.folder)
        if failure and not isinstance(failure, KeyboardInterrupt):
            with contextlib.suppress(AttributeError, TypeError):
                vars(failure)["result"] = result
            raise failure
        return attrs.evolve(result, stopped=run.watch.signal or result.stopped)

    def _attempt(self, work: Callable[[], T], seconds: float | None) -> tuple[T | None, BaseException | None]:
        """Run code that calls the user's function, which may fail or hang."""
        run = self.run
        try:
            with run.watch.breakable():
                return within(seconds, run.clock, work) if seconds else work(), None
        except BaseException as error:
            run.stopped = (
                (run.watch.signal or "interrupted") if isinstance(error, KeyboardInterrupt) else "error"
            )
            run.halt[0] = 1
            return None, error

    def _search(self) -> None:
        run = self.run
        if self.initial is not None:
            self._engine.start_from(self.initial)
        self._engine.search()
        if not any([len(run.archive), run.archive.closest, *self._others()]):
            cure = "raise the budget" if not run.watch.signal else "it was stopped too soon"
            log.warning(
                "the run ended while preparing, so no search took place and the result is random; %s",
                cure,
            )
            solution = self.problem.encoding.random(run.rng(), 1)
            run.leftovers.append(self.ledger.batch(solution, *self.ledger.timed(solution)))
            run.evaluations += 1

    def _others(self) -> list[Batch]:
        """What has been found and is not in the archive."""
        run, paid = self.run, self.ledger.paid
        # Which calls are made alone depends on the clock, and under a counted budget a result may not.
        spare = run.budget.calls or run.stopped not in COUNTED
        found = [*run.leftovers, *self._unsaved, *([paid.everything(), paid.closest] if spare else [])]
        return [batch for batch in found if batch]

    def _conclude(self, seconds: float, sound: bool) -> tuple[Result, BaseException | None]:
        run, ledger = self.run, self.ledger
        ledger.settle()
        for batch in self._others():
            run.archive.add(batch)
        result, failure = self._snapshot(seconds, []), None
        archived = result.points
        if sound:
            compiled = run.caller.compiled
            afresh = not ledger.strict and (compiled or not ledger.slow or run.stopped in COUNTED)
            checked, failure = self._attempt(
                lambda: revalued(result, ledger, afresh, compiled), self.deadline and 10 * self.deadline
            )
            result = checked or attrs.evolve(result, stopped=run.stopped)
        result = sifted(result, np.array_equal(result.points, archived))
        history = [*self._history, (seconds, result.points)] if self._history else []
        return attrs.evolve(result, calls=ledger.calls, history=history), failure

    def _snapshot(self, seconds: float, others: list[Batch]) -> Result:
        result = snapshot(self.run, others, self.algorithm.name, seconds)
        return attrs.evolve(result, inputs=self._inputs(), calls=self.ledger.calls, failed=self.ledger.failed)

    def _so_far(self, stopped: str = "") -> Result:
        others = self._others()
        return attrs.evolve(sifted(self._snapshot(self.run.clock(), others), not others), stopped=stopped)

    def _inputs(self) -> State:
        return {"given": self.algorithm.given, "instance": {"data": self._data}}

    def _prepare(self, resume: bool) -> None:
        problem, ledger, saved = self.problem, self.ledger, State()
        if self.folder:
            self._data, self._saver = identity.digests(problem), Saver(self.folder, replaces=not resume)
            if earlier := resume and read_earlier(self.folder, problem, self.seed, not self.budget.calls):
                saved, self._unsaved = earlier.saved, [earlier.unsaved] if earlier.unsaved else []
                stored = Algorithm(
                    saved["algorithm"], saved["name"] or self.algorithm.name, given=saved["inputs"]["given"]
                )
                self.algorithm = stored_algorithm(stored, self.algorithm, problem, self.registry, self.folder)
        design = resolve(self.algorithm, problem, self.registry)
        budget = Budget(**saved["budget"]) if saved and self.budget == Budget() else self.budget.or_default()
        seed = saved.get("seed", secrets.randbits(32) if self.seed is None else self.seed)
        ledger.limit, restored = budget.calls or math.inf, "engine" in saved
        # Threads would race for the last calls.
        threads, seconds = 1 if ledger.strict else self.threads, saved["seconds"] if restored else 0
        self.run = run = Run(problem, design, self.registry, budget, seed, threads, seconds, ledger)
        if restored:
            run.archive.restore(saved["archive"])
            ledger.restore(saved["ledger"])
            run.iterations, run.evaluations, run.proven = saved["counters"]
            run.leftovers = saved["leftovers"]
        self._engine = Engine(run, design.phases, saved.get("engine", {}), self._after_step)
        ledger.halt, ledger.after_call, run.watch.overdue = run.halt, self._after_call, self._overdue
        self._due["save"] = run.clock() + SAVE_SECONDS
        if self._saver and budget.calls:
            self._keep(self._state())

    def _after_step(self) -> None:
        run, now = self.run, self.run.clock()
        if self.keep_history and now >= self._due.get("history", 0):
            self._history.append((now, run.archive.costs * self.problem.signs))
            self._due["history"] = max(1.5 * now, 0.001)
        if self.progress:
            self._now_and_then("report", REPORT_SECONDS, self.progress, run)
        if self.stop:
            self._now_and_then("stop", REPORT_SECONDS, self._ask_stop)
        if self._saver:
            self._now_and_then("save", SAVE_SECONDS, self._save_step, self._saver)

    def _save_step(self, saver: Saver) -> None:
        saver.midway(state := self._state(), self._unfinished)
        if self._sound:
            self._keep(state)

    def _keep(self, state: State) -> None:
        self._sound = copy.deepcopy(state | {"ledger": self.ledger.mark()})
        self._due["paid"] = self.run.clock() + SAVE_SECONDS

    def _paid(self) -> State | None:
        """The last checkpoint with every call since. A resumed run replays those steps for free."""
        return self._sound and self._sound | {"ledger": self.ledger.save(self._sound["ledger"])}

    def _after_call(self) -> None:
        if self._sound and not self.ledger.repeats:
            self._now_and_then(
                "paid", SAVE_SECONDS, lambda saver: saver.midway(self._paid(), self._unfinished), self._saver
            )
        if self.ledger.repeats > MAX_REPEATS:
            self._end("finished")
        elif self.stop and self.ledger.slow and not self.ledger.repeats:
            self._ask_stop()

    def _now_and_then(self, name: str, seconds: float, work: Callable[..., None], *given: object) -> None:
        if (now := self.run.clock()) >= self._due.get(name, 0):
            work(*given)
            self._due[name] = now + max(seconds, PATIENCE * (self.run.clock() - now))

    def _ask_stop(self) -> None:
        with self._asking:
            if self.stop and not self.run.stopped:
                result = self._so_far()
                if (len(result.points) or result.violation) and self.stop(result):
                    self._end("stop")

    def _end(self, reason: str) -> None:
        self.run.stopped, self.run.halt[0] = self.run.stopped or reason, 1

    def _unfinished(self) -> Result:
        return self._so_far(self.run.watch.signal or "unfinished")

    def _overdue(self) -> None:
        with contextlib.suppress(Exception):  # It reads a run that may move again at any moment.
            if self._saver and len((result := self._unfinished()).points):
                self._saver.front(result)
                log.warning("a step is overdue; the front so far is in %s", self.folder)

    def _state(self) -> State:
        run = self.run
        self._data = identity.digests(self.problem, self._data)
        return {
            "inputs": self._inputs(),
            "name": self.algorithm.name,
            "algorithm": run.settings,
            "versions": self.registry.versions(),
            "seed": run.seed,
            "budget": attrs.asdict(run.budget),
            "seconds": run.clock(),
            "counters": [run.iterations, run.evaluations, run.proven],
            "archive": run.archive.save(),
            "ledger": self.ledger.save(),
            "leftovers": [*run.leftovers],
            "engine": self._engine.state,
        }
