"""One run from start to result: resuming, checkpoints, progress and history."""

import contextlib
import secrets
from collections.abc import Callable
from pathlib import Path

import attrs

from moaco_core.arrays import Array
from moaco_core.design.algorithm import Algorithm
from moaco_core.design.resolution import resolve
from moaco_core.errors import InputError, log
from moaco_core.problem import Problem
from moaco_core.protocols import State
from moaco_core.registry import Registry
from moaco_core.results import checkpoint
from moaco_core.results.folder import CHECKPOINT, write_result
from moaco_core.results.result import Result, gather
from moaco_core.search.budget import Budget
from moaco_core.search.engine import Engine
from moaco_core.search.run import Run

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
    _instance: str = attrs.field(init=False, default="")
    _history: list[tuple[float, Array]] = attrs.field(init=False, factory=list)
    _next_report: float = attrs.field(init=False, default=0.0)
    _next_snapshot: float = attrs.field(init=False, default=0.0)
    _next_save: float = attrs.field(init=False, default=0.0)

    def solve(self, resume: bool) -> Result:
        self._prepare(resume)
        run = self.run
        engine = Engine(run, self._state, self._after_step)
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
            result = gather(run, self.algorithm.name, seconds, self._history)
            if self.folder:
                write_result(result, self.folder)
        return result

    def _rescue(self, folder: Path) -> None:
        with contextlib.suppress(Exception):
            write_result(gather(self.run, self.algorithm.name, self.run.clock(), []), folder)
            log.warning("the run failed; the front so far is in %s", folder)

    def _prepare(self, resume: bool) -> None:
        design = resolve(self.algorithm, self.problem, self.registry)
        saved: State = {}
        if self.folder:
            self._instance = checkpoint.fingerprint(self.problem)
            if resume and (self.folder / CHECKPOINT).exists():
                saved = checkpoint.load_checkpoint(self.folder / CHECKPOINT)
                self._match(saved, design.keys)
            elif resume and (self.folder / "run.json").exists():
                raise InputError("this result has no checkpoint; start afresh with --force", self.folder)
        budget = Budget(**saved["budget"]) if saved and self.budget == Budget() else self.budget.or_default()
        seed = saved.get("seed", secrets.randbits(32) if self.seed is None else self.seed)
        self.run = run = Run(
            self.problem, design, self.registry, budget, seed, self.threads, saved.get("seconds", 0)
        )
        if saved:
            checkpoint.check_solutions(saved, self.problem)
            run.archive.restore(saved["archive"])
            run.iterations, run.evaluations, run.proven = saved["counters"]
            self._state, run.leftovers = saved["engine"], saved["leftovers"]
        self._next_save = run.clock() + SAVE_SECONDS

    def _match(self, saved: State, keys: State) -> None:
        old = saved.get("algorithm", {})
        changes = [f"{key}={old[key]}" for key in keys if key in old and old[key] != keys[key]]
        if saved.get("instance") != self._instance:
            changes = ["another instance"]
        elif self.seed not in (None, saved["seed"]):
            changes.append(f"the seed {saved['seed']}")
        if changes:
            cure = "repeat its inputs, or start afresh with --force"
            raise InputError(f"this run began with {', '.join(changes[:4])}; {cure}", self.folder)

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
            "instance": self._instance,
            "algorithm": run.design.keys,
            "seed": run.seed,
            "budget": attrs.asdict(run.budget),
            "seconds": seconds,
            "counters": [run.iterations, run.evaluations, run.proven],
            "archive": run.archive.save(),
            "leftovers": run.leftovers,
            "engine": self._state,
        }
        checkpoint.save_checkpoint(folder / CHECKPOINT, state)
