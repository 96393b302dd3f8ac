"""A problem: an encoding, objectives, and a way to evaluate solutions."""

import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError
from moaco_core.files.instances import Instance
from moaco_core.files.text import Text, split_words
from moaco_core.kernels.reals import NO_VIOLATION
from moaco_core.model.encodings.base import Encoding
from moaco_core.model.functions import Functions, compilation
from moaco_core.model.moves import StandardMoves
from moaco_core.model.pictures import Picture
from moaco_core.model.protocols import Neighbourhood, RunContext, State


class _Computed:
    """A property that a subclass may still assign to, as it could before the name was taken."""

    def __init__(self, compute: Callable[[Any], bool]) -> None:
        self.compute = compute

    def __get__(self, problem: Any, owner: type) -> Any:
        return self if problem is None else self.compute(problem)


class Problem:
    """Set `encoding` and `objectives`, and write `evaluate`. The rest has defaults.

    A problem is data: a run never changes it, and it must survive pickling.
    """

    name: str = "custom"
    encoding: Encoding
    objectives: Sequence[str]
    maximise: bool | Sequence[bool] = False
    constrained: bool = False
    """Whether `violation` applies."""
    algorithms: Sequence[str] = ()
    """The default algorithms, the strongest first; the core's general ones follow them."""
    local_search: str = "descent"
    """The search for weighted sums that `local_search=default` stands for."""
    instance: Instance | None = None
    """The files that `load` read it from."""

    @property
    def size(self) -> int:
        """The `n` of formulas in an algorithm's settings."""
        return self.encoding.size

    @property
    def signs(self) -> Array:
        """Objective values times these are costs, which are all minimised."""
        return np.where(np.broadcast_to(self.maximise, len(self.objectives)), -1, 1)

    def evaluate(self, solutions: Array) -> Array:
        """The values [solution, objective] of an int32 batch, in the user's own signs."""
        functions = self.plain_functions()
        if functions is None or functions.parts:
            raise NotImplementedError(f"{type(self).__name__} must define evaluate")
        return _apply(self, functions.evaluate, solutions, functions.batch)

    def violation(self, solutions: Array) -> Array:
        """How far each solution is from feasible: zero or less if it is."""
        functions = self.plain_functions()
        if functions is None or functions.violation is None or functions.parts:
            return np.zeros(len(solutions))
        excess = _apply(self, functions.violation, solutions, functions.batch)
        return np.maximum(excess, 0).reshape(len(solutions), -1).sum(axis=1)

    def plain_functions(self) -> Functions | None:
        """Functions or methods of one solution, to be compiled. They can stand in for the two above."""
        return None

    @_Computed
    def compiled(self) -> bool:
        """Whether a run would call its functions compiled."""
        functions = functions_of(self)
        return bool(functions and compilation(functions, self.encoding, len(self.objectives)).addresses)

    def explain(self, solution: Array) -> str:
        """Why a solution is not feasible, in the user's terms; shown when a run finds no other."""
        return ""

    def picture(self, solution: Array) -> Picture | None:
        """How to show a solution. Without one it is shown as in solutions.txt."""
        return None

    def neighbourhood(self, run: RunContext, state: State) -> Neighbourhood:
        """The encoding's standard moves, each evaluated in full. Override it with deltas."""
        return StandardMoves(run, self.encoding)

    @property
    def has_neighbourhood(self) -> bool:
        return self.encoding.has_moves or type(self).neighbourhood is not Problem.neighbourhood

    @property
    def has_local_search(self) -> bool:
        return self.encoding.has_moves or self.local_search != Problem.local_search

    def defining_data(self) -> dict[str, Any]:
        """The arrays, numbers and text that make this instance, by name. Resuming checks them.

        Unless overridden, they are its own arrays and its encoding's, and the words of its files.
        """
        arrays = {
            name: v for name, v in (vars(self.encoding) | vars(self)).items() if isinstance(v, np.ndarray)
        }
        data: dict[str, Any] = {name: array for name, array in arrays.items() if array.dtype.kind in "biuf"}
        if self.instance:
            data["files"] = [_words(file) for file in self.instance.files if file.is_file()]
        return data

    def read_solutions(self, text: Text) -> Array:
        """The solutions in a file of one a line. Override it to take a field's own layouts."""
        return self.encoding.read(text, [(at, split_words(line)) for at, line in text.rows()])


def _words(file: Path) -> bytes:
    """A digest that blanks and line endings have no part in."""
    digest = hashlib.sha256()
    with file.open("rb") as lines:
        for line in lines:
            digest.update(b" ".join([*line.split(), b""]))
    return digest.digest()


def _apply(problem: Problem, function: Callable[[Array], Any], solutions: Array, batch: bool) -> Array:
    solutions = np.asarray(solutions).view()
    solutions.flags.writeable = False
    if batch:
        return np.asarray(function(solutions))
    rows = [row[row >= 0] for row in solutions] if problem.encoding.ragged else solutions
    values = [function(row) for row in rows]
    try:
        return np.array(values)
    except ValueError:
        raise InputError(f"{problem.name}: return as many numbers for every solution") from None


def functions_of(problem: Problem) -> Functions | None:
    """Its plain functions, unless a subclass has put its own `evaluate` or `violation` over them."""
    for owner in (problem, *type(problem).__mro__):
        if "plain_functions" in vars(owner):
            return problem.plain_functions()
        if {"evaluate", "violation"} & vars(owner).keys():
            break
    return None


def check_problem(problem: Problem) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, such as load('btsp', FILE) gives; got {problem!r:.60}")
    if not isinstance(getattr(problem, "encoding", None), Encoding):
        raise InputError(f"{problem.name}: set `encoding` to an encoding, such as Order(20)")
    if not len(getattr(problem, "objectives", ())) or isinstance(problem.objectives, str):
        raise InputError(f"{problem.name}: set `objectives` to a list of names")
    if np.size(problem.maximise) not in (1, len(problem.objectives)):
        raise InputError(f"{problem.name}: `maximise` needs one flag, or one for each objective")
    if problem.constrained is Problem.constrained and "constrained" not in vars(problem):
        functions = functions_of(problem)
        problem.constrained = (
            bool(functions and functions.violation) or type(problem).violation is not Problem.violation
        )


def values_of(problem: Problem, solutions: Array) -> Array:
    """What `evaluate` returns, as a checked table."""
    values = np.asarray(problem.evaluate(solutions))
    wanted = (len(solutions), len(problem.objectives))
    if values.shape != wanted:
        if values.shape != wanted[:1] or wanted[1] != 1:
            meaning = "a row for each solution and a column for each objective"
            raise InputError(
                f"{problem.name}: evaluate gave the shape {values.shape}, not {wanted} ({meaning})"
            )
        values = values[:, None]
    checked = values
    if problem.constrained and values.dtype.kind == "f" and (rows := np.isinf(values).any(axis=1)).any():
        rows[rows] = violations_of(problem, solutions[rows]) > 0  # These need no value.
        checked = np.where(rows[:, None] & np.isinf(values), 0, values)
    _finite(problem, "evaluate", checked, solutions)
    return values


def violations_of(problem: Problem, solutions: Array) -> Array:
    values = np.asarray(problem.violation(solutions))
    if values.shape != (len(solutions),):
        raise InputError(f"{problem.name}: violation gave the shape {values.shape}, not one a solution")
    values = _finite(problem, "violation", values, solutions).astype(np.float64)
    return np.where(values < NO_VIOLATION, 0, values)


def _finite(problem: Problem, source: str, values: Array, solutions: Array) -> Array:
    if values.dtype.kind not in "biuf":
        raise InputError(f"{problem.name}: {source} must return numbers, not {values.flat[0]!r:.60}")
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        row = int(np.argwhere(~np.isfinite(values))[0, 0])
        solution = problem.encoding.format(solutions[row])
        raise InputError(
            f"{problem.name}: {source} gave {values[row]} for the solution {solution:.200}; "
            "return finite numbers, unless `violation` rules the solution out"
        )
    return values
