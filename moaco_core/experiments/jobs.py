"""A run as something to send to a worker."""

import contextlib
import functools
import pickle
import traceback
from typing import Any

import attrs

from moaco_core.base.errors import InputError
from moaco_core.engine.algorithm import Algorithm
from moaco_core.engine.budget import Budget
from moaco_core.engine.design import resolve
from moaco_core.engine.registry import Registry
from moaco_core.model.problem import Problem
from moaco_core.model.result import Result
from moaco_core.solving.session import Session


def dumps(value: Any) -> bytes:
    """Pickle for this program's own workers. What a script defines goes by value."""
    from numba import cloudpickle

    try:
        return bytes(cloudpickle.dumps(value))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"workers need everything pickled, which failed ({error}); use one job") from None


@functools.lru_cache(maxsize=8)
def _arrived(data: bytes) -> "Parcel":
    return Parcel(pickle.loads(data))


class Parcel:
    """A large value that many tasks share: pickled once, and unpickled once by each worker."""

    def __init__(self, value: Any) -> None:
        self.value = value

    @functools.cached_property
    def _data(self) -> bytes:
        return dumps(self.value)

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, (self._data,)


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
        try:
            result = session.solve(resume=False)
        except Exception as error:
            error.add_note("".join(traceback.format_tb(error.__traceback__)))  # Pickling drops it.
            with contextlib.suppress(Exception):
                if len(session.run.archive):
                    partial = session.result(session.run.clock())
                    vars(error)["result"] = attrs.evolve(partial, problem=Problem())
            raise
        if result.stopped in ("interrupted", "terminated"):
            raise KeyboardInterrupt(result.stopped)
        return attrs.evolve(result, problem=Problem())

    def attach(self, result: Result) -> Result:
        return attrs.evolve(result, problem=self.problem.value)


def check_algorithm(algorithm: Algorithm, problem: Problem, registry: Registry) -> dict[str, Any]:
    """Every resolved key, or the `InputError` that a run would raise at its start."""
    return resolve(algorithm, problem, registry).keys
