"""The search as a phase."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

from moaco_core import Batch, Run, State, log, parameter, share
from moaco_costly.proposals import key_of, propose, stacked


@attrs.frozen
class Screening:
    """A model of the function screens variants of the best solutions, so that few calls are wasted."""

    name: ClassVar[str] = "costly"
    kind: ClassVar[tuple[str, ...]] = ("init", "search", "finish")
    batch: int = parameter(
        4, "Solutions chosen at a time, which jobs share.", low=1, high=4096, tune=[1, 2, 4, 8]
    )
    share: float = share(0.5)

    def search(self, run: Run, state: State) -> Iterator[None]:
        if run.jobs > self.batch:
            log.warning("only %d of the jobs have work; set batch=%d", self.batch, run.jobs)
        if not state:
            state["known"] = run.archive.everything() or run.archive.closest
        taken = {*map(key_of, state["known"].solutions)} if state["known"] else set()
        while True:
            run.afford(1)
            count = int(max(min(self.batch, run.limits.evaluations - run.evaluations), 1))
            if not (chosen := propose(run.problem.encoding, state["known"], taken, count, run.rng())):
                return
            found = run.submit(stacked(chosen))
            state["known"] = Batch.join([state["known"], found] if state["known"] else [found])
            yield
