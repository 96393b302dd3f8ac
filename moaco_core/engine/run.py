"""What a phase works with: the problem, the archive, the budget, chance and threads."""

import math
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import Halted, InputError
from moaco_core.engine.budget import Budget
from moaco_core.engine.registry import Registry
from moaco_core.engine.resolution import resolve_component
from moaco_core.kernels.streams import derive
from moaco_core.model.abilities import SolvesWeightedSums
from moaco_core.model.archive import Archive
from moaco_core.model.batch import Batch
from moaco_core.model.caller import Caller
from moaco_core.model.ledger import Ledger
from moaco_core.model.problem import Problem
from moaco_core.model.protocols import ArchivePolicy

T = TypeVar("T")

BROKEN = ("error", "interrupted", "terminated")


Improver = Callable[[Array, Array, Array], Array | tuple[Array, Array]]
"""`improve(solutions, weights, streams)`, with a row of each an ant; see `LocalSearch`."""


class Components(Protocol):
    """What a run reads of its design."""

    @property
    def archive(self) -> ArchivePolicy: ...
    @property
    def keys(self) -> dict[str, Any]: ...


class Limits(NamedTuple):
    """Where the current phase ends, on the run's own clock and counters."""

    seconds: float = math.inf
    iterations: float = math.inf
    evaluations: float = math.inf
    calls: float = math.inf


class Run:
    """One run of an algorithm on a problem. The engine makes it, and gives it to each phase."""

    def __init__(
        self,
        problem: Problem,
        design: Components,
        registry: Registry,
        budget: Budget,
        seed: int,
        threads: int = 1,
        seconds: float = 0.0,
        ledger: Ledger | None = None,
    ) -> None:
        from moaco_core.engine.watch import Watch

        self.problem, self.design, self.registry = problem, design, registry
        self.budget, self.seed, self.threads = budget, seed, threads
        self.settings = design.keys
        """Every resolved key of the algorithm."""
        self.objectives = len(problem.objectives)
        self.archive = Archive(self.objectives, design.archive)
        self.iterations = self.evaluations = 0
        self.proven = False
        """Set by a phase that has put the whole exact front in the archive; the run ends."""
        self.stopped = ""
        self.leftovers: list[Batch] = []
        """Solutions of an unfinished step. They reach the result, but not a resumed search."""
        self.caller = Caller(problem, ledger)
        self.jobs = ledger.width if ledger else 1
        """How many solutions `evaluate` can work on side by side."""
        self.limits = Limits()
        self._shared: dict[Hashable, Any] = {}
        self._pool = ThreadPoolExecutor(threads) if threads > 1 else None
        self.watch = Watch(seconds)
        self.clock = self.watch.clock
        self.halt = self.watch.halt
        """uint8 [1], set when time is up. A kernel that may run long polls it."""

    def evaluate(self, solutions: Array, *, trusted: bool = False) -> Batch:
        """Check and evaluate solutions. It counts calls only: add to `evaluations` yourself.

        Between two calls of a slow function it may end the phase, as `check` does.
        """
        return self.caller.evaluate(solutions if trusted else self.problem.encoding.checked(solutions))

    def submit(self, solutions: Array) -> Batch:
        """Evaluate, count and archive solutions."""
        batch = self.evaluate(solutions)
        self.evaluations += len(batch)
        self.archive.add(batch)
        return batch

    def check(self) -> None:
        """End the phase here if time is up or a signal came. Call it in any long preparation."""
        if self.halt[0]:
            raise Halted

    def afford(self, count: int) -> None:
        """End the run here unless the budget has `count` evaluations left."""
        if self.budget.evaluations and self.evaluations + count > self.budget.evaluations:
            self.stopped = "evaluations"
            raise Halted

    def spent(self) -> Limits:
        return Limits(self.clock(), self.iterations, self.evaluations, self.caller.calls)

    def progress(self, limits: Limits | None = None) -> float:
        """The part that is spent since the run's start: of the whole budget, or of `limits`."""
        budget = self.budget
        ends = limits or (budget.time, budget.iterations, budget.evaluations, budget.calls)
        return max(spent / (end or math.inf) for spent, end in zip(self.spent(), ends, strict=True))

    def streams(self, count: int) -> Array:
        """Random streams for kernels, the same at each call within one step."""
        return derive(self.seed, self.iterations, count)

    def rng(self) -> np.random.Generator:
        """A NumPy generator, in the same state at each call within one step."""
        return np.random.default_rng([self.seed, self.iterations])

    def map(self, work: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
        """`work` on each item, spread over the run's threads."""
        if self._pool and len(items) > 1:
            return list(self._pool.map(work, items))
        return [work(item) for item in items]

    def shared(self, key: Hashable, prepare: Callable[[], T]) -> T:
        """Something that several parts of this run need, prepared once."""
        if key not in self._shared:
            self._shared[key] = prepare()
        return self._shared[key]

    def component(self, kind: str, name: str, **settings: Any) -> Any:
        return resolve_component(kind, name, settings, self.problem, self.registry)

    def scale(self) -> Array:
        """Factors for weights that even out the objectives' ranges in the archive.

        They are powers of two, so that they seldom change and tables built from them last.
        """
        if len(self.archive) < 2:
            return np.ones(self.objectives)
        span = np.ptp(self.archive.costs, axis=0)
        return np.exp2(np.rint(np.log2(span.max() / np.where(span > 0, span, span.max()))))

    def improve(self, improver: Improver, starts: Array, weights: Array, streams: Array) -> Batch:
        """Apply a started local search, check what it returns, and evaluate that."""
        found = improver(starts, weights, streams)
        solutions, owners = found if isinstance(found, tuple) else (found, None)
        if solutions is None or len(solutions) != len(starts if owners is None else owners):
            raise InputError("a local search must return one solution, or one owner, for each row")
        batch = self.evaluate(solutions)
        batch.weights = weights if owners is None else weights[owners]
        return batch

    def solve_weighted(self, weight: Array, seed: int) -> Batch:
        """A good solution of one weighted sum, not yet counted or archived.

        It comes from the problem's `solve_weighted`, or else from its default local search,
        started on the archive's best solution for this weight.
        """
        problem, archive, seed = self.problem, self.archive, int(seed) % 2**63
        if isinstance(problem, SolvesWeightedSums):
            return self.evaluate(np.asarray(problem.solve_weighted(weight, seed))[None])
        if len(archive):
            start = archive.take((archive.costs * weight).sum(axis=1).argmin(keepdims=True)).solutions
        else:
            start = problem.encoding.random(np.random.default_rng(seed), 1)
        found = self.improve(self.default_search(), start, np.array([weight], float), derive(seed, 0, 1))
        found = found.least_violating()
        return found.take((found.costs * weight).sum(axis=1).argmin(keepdims=True))

    def default_search(self) -> Improver:
        """The problem's default local search, started."""
        return self.shared(Run, lambda: self.component("local_search", "default").start(self))

    def close(self) -> None:
        self._shared.clear()
        if self._pool:
            self.halt[0] = 1
            self._pool.shutdown(self.stopped not in BROKEN, cancel_futures=True)  # A thread may hang.
