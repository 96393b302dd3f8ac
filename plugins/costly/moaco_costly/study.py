"""Ask and tell, for a function that we cannot call."""

import secrets
from collections.abc import Sequence
from os import PathLike
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from moaco_core import WORST, Array, Batch, CustomProblem, Encoding, InputError, Result, log, write_result
from moaco_core.experiments import Budget, check_problem
from moaco_core.kernels import NO_VIOLATION, comparable, nondominated
from moaco_costly.logbook import Logbook
from moaco_costly.proposals import key_of, propose, stacked


def _untold(solution: Array) -> None:
    raise InputError("a study has no function to call; its values are told")


class Study:
    """Hands out solutions, and learns from their values, which may come back in any order.

    With `out`, everything asked and told is on disk at once, and a new study on that folder carries it on.
    """

    def __init__(
        self,
        encoding: Encoding,
        objectives: Sequence[str] | int,
        *,
        maximise: bool | Sequence[bool] = False,
        seed: int | None = None,
        out: str | PathLike[str] | None = None,
    ) -> None:
        self._problem = problem = CustomProblem(
            encoding, _untold, objectives, maximise=maximise, name="study", compile=False
        )
        check_problem(problem)
        if seed is not None and not (isinstance(seed, int | np.integer) and seed >= 0):
            raise InputError(f"seed is {seed!r}; give a whole number from 0")
        self._seed = secrets.randbits(32) if seed is None else int(seed)
        self._asked: dict[bytes, Array] = {}
        self._told: dict[bytes, tuple[Array, list[Any] | None, float]] = {}
        self._logbook = None if out is None else self._open(out, seed)

    @property
    def pending(self) -> list[Array]:
        """The solutions that were asked for and have not been told, by this process or an earlier one."""
        return [solution.copy() for key, solution in self._asked.items() if key not in self._told]

    def ask(self, count: int | None = None) -> Array:
        """A new solution, or a row for each of `count`: fewer if no more are left."""
        if count is not None and not (isinstance(count, int | np.integer) and 1 <= count <= 100_000):
            raise InputError(f"count is {count!r}; give a whole number from 1 to 100000")
        taken = {*self._asked, *self._told}
        rng = np.random.default_rng([self._seed, len(taken)])
        chosen = [
            row[row >= 0] for row in propose(self._problem.encoding, self._known(), taken, count or 1, rng)
        ]
        if not chosen:
            raise InputError(
                "every solution has been asked for; see result(), and tell those that are pending"
            )
        self._record({"asked": [row.tolist() for row in chosen]})
        return chosen[0].copy() if count is None else stacked(chosen)

    def tell(self, solution: ArrayLike, values: ArrayLike | None, violation: ArrayLike = 0) -> None:
        """Any valid solution may be told, also again. Values of None or NaN say that its call failed."""
        row, count = self._checked(solution), len(self._problem.objectives)
        numbers, excess = np.ravel(np.nan if values is None else values), np.ravel(violation)
        if (
            numbers.dtype.kind not in "biuf"
            or excess.dtype.kind not in "biuf"
            or not np.isfinite(excess).all()
        ):
            raise InputError(f"the values {values!r:.60} and the violation {violation!r:.60} must be numbers")
        failed, total = np.isnan(numbers).any(), float(np.maximum(excess, 0).sum())
        total *= total >= NO_VIOLATION
        if not failed and (len(numbers) != count or not (total or np.isfinite(numbers).all())):
            cure = f"give {count} finite number(s), or None if it failed"
            raise InputError(f"the values are {values!r:.60}; {cure}")
        self._record(
            {"told": row.tolist(), "values": None if failed else numbers.tolist(), "violation": total}
        )

    def result(self) -> Result:
        """The front so far. With `out` it is also written there, as a run's is."""
        problem, told, known = self._problem, [*self._told.values()], self._known()
        rows, least = np.arange(0), 0.0
        if (
            known is not None
            and known.violations is not None
            and not (least := float(known.violations.min()))
        ):
            rows = np.flatnonzero(known.violations == 0)
            rows = rows[nondominated(known.costs[rows])]
        points = np.array([told[row][1] for row in rows]).reshape(len(rows), len(problem.objectives))
        order = np.lexsort(points.T[::-1])
        closest = (
            told[int(np.argmin(known.violations))][0]
            if known and known.violations is not None and 0 < least < WORST
            else None
        )
        result = Result(
            points[order], known.solutions[rows[order]] if known else np.empty((0, problem.size), np.int32),
            problem, "costly", {"search": "costly"}, self._seed, len(told), len(told), 0.0, "unfinished",
            violation=least, closest=closest, budget=attrs.asdict(Budget()),
            inputs={"given": {}, "instance": {}},
            calls=len(told), failed=sum(values is None for _, values, _ in told),
        )  # fmt: skip
        if self._logbook:
            try:
                self._logbook.check_owner()
                write_result(result, self._logbook.path.parent)
            except (OSError, InputError) as error:
                log.warning("the front is not written: %s", error)
        return result

    def _checked(self, solution: ArrayLike) -> Array:
        encoding = self._problem.encoding
        if np.ndim(solution) != 1:
            raise InputError("tell one solution at a time")
        row = encoding.tidy(encoding.checked(np.array([solution])))[0]
        return np.asarray(row[row >= 0])

    def _known(self) -> Batch | None:
        if not self._told:
            return None
        solutions, values, violations = zip(*self._told.values(), strict=True)
        signs = self._problem.signs
        costs = np.array([WORST * signs if each is None else each for each in values], float) * signs
        excess = np.where([each is None for each in values], WORST, violations)
        return Batch(stacked([*solutions]), comparable(np.where(np.isinf(costs), WORST, costs)), excess)

    def _record(self, event: dict[str, Any]) -> None:
        if self._logbook:
            self._logbook.add(event)
        self._apply(event)

    def _apply(self, event: dict[str, Any]) -> None:
        for row in map(self._checked, event.get("asked", ())):
            self._asked[key_of(row)] = row
        if "told" in event:
            row = self._checked(event["told"])
            values = event["values"] and np.reshape(event["values"], len(self._problem.objectives)).tolist()
            self._told[key_of(row)] = (row, values, float(event["violation"]))

    def _open(self, out: str | PathLike[str], seed: int | None) -> Logbook:
        problem, encoding = self._problem, self._problem.encoding
        about = {
            "encoding": f"{type(encoding).__name__} of {encoding.size} by {encoding.values} values",
            "objectives": [*problem.objectives],
            "maximise": (problem.signs < 0).tolist(),
        }
        logbook = Logbook(out, about | {"seed": self._seed})
        for name, value in (about | ({} if seed is None else {"seed": seed})).items():
            if logbook.head[name] != value:
                cure = "repeat that, or choose another folder"
                raise InputError(f"its study has the {name} {logbook.head[name]}; {cure}", out)
        self._seed = logbook.head["seed"]
        for line, event in enumerate(logbook.events, 2):
            try:
                self._apply(event)
            except (ValueError, KeyError, TypeError) as error:
                raise InputError(
                    f"this does not fit the study ({error}); mend or delete it", logbook.path, line
                ) from None
        logbook.take_over()
        return logbook
