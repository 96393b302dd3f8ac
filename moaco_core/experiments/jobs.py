"""A run as something to send to a worker."""

import traceback
from typing import Any

import attrs

from moaco_core.engine.algorithm import Algorithm
from moaco_core.engine.budget import Budget
from moaco_core.engine.design import resolve
from moaco_core.engine.parcels import Parcel
from moaco_core.engine.registry import Registry
from moaco_core.engine.workers import last_resort
from moaco_core.model.problem import Problem
from moaco_core.model.result import Result
from moaco_core.solving.session import Session

DEADLINE_SECONDS = 10.0
"""A run under a time limit fails after twice that time and this much more."""


@attrs.frozen
class Job:
    """A task for `Workers`: one run. Its result comes back without the problem; see `attach`.

    An exception from midway carries the front so far as its `result`.
    """

    problem: Parcel
    algorithm: Algorithm
    budget: Budget
    seed: int
    history: bool = False

    def __call__(self, registry: Registry) -> Result:
        session = Session(
            self.problem.value, self.algorithm, registry, self.budget, self.seed, keep_history=self.history
        )
        session.deadline = self.budget.time and 2 * self.budget.time + DEADLINE_SECONDS
        try:
            with last_resort(session.deadline and 20 * session.deadline):
                result = session.solve(resume=False)
        except Exception as error:
            error.add_note("".join(traceback.format_tb(error.__traceback__)))  # Pickling drops it.
            if isinstance(partial := vars(error).get("result"), Result):
                vars(error)["result"] = (
                    attrs.evolve(partial, problem=Problem()) if len(partial.points) else None
                )
            raise
        if result.stopped in ("interrupted", "terminated"):
            raise KeyboardInterrupt(result.stopped)
        return attrs.evolve(result, problem=Problem())

    def attach(self, result: Result) -> Result:
        return attrs.evolve(result, problem=self.problem.value)


def check_algorithm(algorithm: Algorithm, problem: Problem, registry: Registry) -> dict[str, Any]:
    """Every resolved key, or the `InputError` that a run would raise at its start."""
    return resolve(algorithm, problem, registry).keys
