"""One run from start to result: resuming, checkpoints, progress and history."""

import contextlib
import secrets
from collections.abc import Callable
from pathlib import Path

import attrs

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError, log
from moaco_core.engine.algorithm import Algorithm
from moaco_core.engine.budget import Budget
from moaco_core.engine.design import resolve
from moaco_core.engine.loop import Engine
from moaco_core.engine.protocols import Phase
from moaco_core.engine.registry import Registry
from moaco_core.engine.run import Run
from moaco_core.model.problem import Problem
from moaco_core.model.protocols import State
from moaco_core.model.result import Result
from moaco_core.solving import checkpoint, identity
from moaco_core.solving.folder import CHECKPOINT, write_result
from moaco_core.solving.gathering import gather
from moaco_core.solving.settings import other_inputs, stored_algorithm

REPORT_SECONDS = 0.1
SAVE_SECONDS = 2.0
PATIENCE = 50
"""After a report or a checkpoint, the search goes on for this many times as long as that took."""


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

    run: Run = attrs.field(init=False)
    _state: State = attrs.field(init=False, factory=dict)
    _phases: list[Phase] = attrs.field(init=False)
    _data: dict[str, str] = attrs.field(init=False, factory=dict)
    _history: list[tuple[float, Array]] = attrs.field(init=False, factory=list)
    _next_report: float = attrs.field(init=False, default=0.0)
    _next_snapshot: float = attrs.field(init=False, default=0.0)
    _next_save: float = attrs.field(init=False, default=0.0)

    def solve(self, resume: bool) -> Result:
        self._prepare(resume)
        run = self.run
        engine = Engine(run, self._phases, self._state, self._after_step)
        with run.watch.running(), contextlib.closing(run):
            try:
                engine.search()
            except BaseException as error:
                # The step may have left its state torn, so the last checkpoint stands.
                run.stopped = "interrupted" if isinstance(error, KeyboardInterrupt) else "error"
                if self.folder and (len(run.archive) or run.leftovers):
                    self._rescue(self.folder)
                raise
            seconds = run.clock()
            if self.folder:
                self._save(self.folder, seconds)
            result = self.result(seconds)
            if self.folder:
                write_result(result, self.folder)
        return result

    def result(self, seconds: float) -> Result:
        return attrs.evolve(
            gather(self.run, self.algorithm.name, seconds, self._history), inputs=self._inputs()
        )

    def _inputs(self) -> State:
        if self.folder:
            self._data = identity.digests(self.problem, self._data)
        return {"given": self.algorithm.given, "instance": {"data": self._data}}

    def _rescue(self, folder: Path) -> None:
        with contextlib.suppress(Exception):
            write_result(self.result(self.run.clock()), folder)
            log.warning("the run failed; the front so far is in %s", folder)

    def _prepare(self, resume: bool) -> None:
        saved: State = {}
        if self.folder:
            self._data = identity.digests(self.problem)
            if resume and (self.folder / CHECKPOINT).exists():
                saved = checkpoint.load_checkpoint(self.folder / CHECKPOINT)
                self._continue(saved)
            elif resume and (self.folder / "run.json").exists():
                raise InputError("this result has no checkpoint; start afresh with --force", self.folder)
        design = resolve(self.algorithm, self.problem, self.registry)
        self._phases = design.phases
        budget = Budget(**saved["budget"]) if saved and self.budget == Budget() else self.budget.or_default()
        seed = saved.get("seed", secrets.randbits(32) if self.seed is None else self.seed)
        self.run = run = Run(
            self.problem, design, self.registry, budget, seed, self.threads, saved.get("seconds", 0)
        )
        if saved:
            run.archive.restore(saved["archive"])
            run.iterations, run.evaluations, run.proven = saved["counters"]
            self._state, run.leftovers = saved["engine"], saved["leftovers"]
        self._next_save = run.clock() + SAVE_SECONDS

    def _continue(self, saved: State) -> None:
        """Take the stored algorithm, if this is the same run."""
        problem, front, instance = self.problem, saved["archive"]["solutions"], saved["inputs"]["instance"]
        if reason := identity.mismatch(instance, problem):
            raise other_inputs(f"another instance: {reason}", self.folder)
        checkpoint.check_solutions(saved, problem)
        if reason := identity.mismatch(
            identity.sampled(front.solutions, front.costs * problem.signs), problem
        ):
            raise other_inputs(f"another instance: {reason}", self.folder)
        if self.seed not in (None, saved["seed"]):
            raise other_inputs(f"the seed {saved['seed']}", self.folder)
        stored = Algorithm(
            saved["algorithm"], saved["name"] or self.algorithm.name, given=saved["inputs"]["given"]
        )
        self.algorithm = stored_algorithm(stored, self.algorithm, problem, self.registry, self.folder)

    def _after_step(self) -> None:
        run, now = self.run, self.run.clock()
        if self.keep_history and now >= self._next_snapshot:
            self._history.append((now, run.archive.costs * self.problem.signs))
            self._next_snapshot = max(1.5 * now, 0.001)
        if self.progress and now >= self._next_report:
            self.progress(run)
            self._next_report = now + max(REPORT_SECONDS, PATIENCE * (run.clock() - now))
        if self.folder and now >= self._next_save:
            self._save(self.folder, now)
            self._next_save = now + max(SAVE_SECONDS, PATIENCE * (run.clock() - now))

    def _save(self, folder: Path, seconds: float) -> None:
        run = self.run
        state = {
            "inputs": self._inputs(),
            "name": self.algorithm.name,
            "algorithm": run.settings,
            "versions": self.registry.versions(),
            "seed": run.seed,
            "budget": attrs.asdict(run.budget),
            "seconds": seconds,
            "counters": [run.iterations, run.evaluations, run.proven],
            "archive": run.archive.save(),
            "leftovers": run.leftovers,
            "engine": self._state,
        }
        checkpoint.save_checkpoint(folder / CHECKPOINT, state)
