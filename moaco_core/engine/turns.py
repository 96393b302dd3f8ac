"""Two phases that take turns, so that the front is good whenever the run is stopped."""

from collections.abc import Iterator

from moaco_core.base.parameters import declared
from moaco_core.engine.protocols import Phase
from moaco_core.engine.run import Run
from moaco_core.model.protocols import State


class Turns:
    """The phase that is behind its share makes the next step. When one ends, the other goes on alone."""

    share = 1.0

    def __init__(self, first: Phase, second: Phase) -> None:
        self.first, self.second = first, second
        self.version = 1000 * declared(first, Phase).version + declared(second, Phase).version

    def search(self, run: Run, state: State) -> Iterator[None]:
        if not state:
            state.update(states=[{}, {}], spent=[0.0, 0.0], going=[0, 1])
        steps = [self.first.search(run, state["states"][0]), self.second.search(run, state["states"][1])]
        spent, going, others = state["spent"], state["going"], (1 - self.first.share, self.first.share)
        while going:
            turn, before = min(going, key=lambda phase: spent[phase] * others[phase]), _spent(run)
            try:
                next(steps[turn])
            except StopIteration:
                going.remove(turn)
                continue
            spent[turn] += 1 if run.budget.iterations else _spent(run) - before
            yield


def _spent(run: Run) -> float:
    """A count, unless the budget is time alone: then the seed need not decide."""
    budget = run.budget
    return run.evaluations if budget.evaluations or budget.calls else run.clock()
