"""Makes a run's calls on workers, or under a time limit."""

import contextlib
import time
from collections.abc import Iterator

import attrs

from moaco_core.base.arrays import Array
from moaco_core.engine.parcels import Parcel
from moaco_core.engine.registry import Registry
from moaco_core.engine.signals import within
from moaco_core.engine.workers import Workers
from moaco_core.model.ledger import Answer, Ledger, answer


@attrs.frozen
class _Call:
    problem: Parcel
    solutions: Array | None
    """None only wakes a worker."""
    timeout: float | None

    def __call__(self, _: Registry) -> Answer | None:
        if (solutions := self.solutions) is None:
            time.sleep(0.05)  # So that one worker does not take all of these.
            return None
        if self.timeout is None:
            return answer(self.problem.value, solutions)
        return within(self.timeout, time.perf_counter, lambda: answer(self.problem.value, solutions))


@contextlib.contextmanager
def spreading(ledger: Ledger, workers: Workers, timeout: float | None) -> Iterator[None]:
    parcel = Parcel(ledger.problem)

    def perform(solutions: Array) -> list[Answer | BaseException]:
        answers = dict(workers.run([_Call(parcel, row[None], timeout) for row in solutions]))
        return [answers[row] for row in range(len(solutions))]

    with workers:
        # Starting the workers is not search time, and their failure to start is not a failed call.
        for _, outcome in workers.run([_Call(parcel, None, None)] * workers.jobs):
            if isinstance(outcome, BaseException):
                raise outcome
        ledger.perform, ledger.width = perform, workers.jobs
        yield
