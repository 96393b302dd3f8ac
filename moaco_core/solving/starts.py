"""The solutions that a run starts from."""

import contextlib
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError, log
from moaco_core.files.text import Text, read_text
from moaco_core.model.batch import widen
from moaco_core.model.problem import Problem
from moaco_core.model.result import Result

Initial = ArrayLike | Result | str | PathLike[str]


def initial_solutions(initial: Initial, problem: Problem) -> Array | None:
    """An earlier result is read by its labels, and loses the solutions that today's data rules out."""
    if isinstance(initial, Result):
        if not len(initial.solutions):
            return None
        written = initial.problem.encoding.write(initial.solutions).decode()
        return _still_valid(Text(Path("initial"), written.split("\n")), problem)
    if not isinstance(initial, str | PathLike):
        rows = (
            initial
            if isinstance(initial, list | tuple) and problem.encoding.ragged and np.ndim(initial[0])
            else None
        )
        given = np.atleast_2d(initial) if rows is None else _stacked([np.atleast_2d(row) for row in rows])
        return problem.encoding.checked(given) if given.size else None
    if not (path := Path(initial)).is_dir():
        return problem.read_solutions(read_text(path))
    file = path / "solutions.txt"
    return None if file.is_file() and not file.stat().st_size else _still_valid(read_text(file), problem)


def _still_valid(text: Text, problem: Problem) -> Array:
    try:
        return problem.read_solutions(text)
    except InputError as error:
        fault, valid = error, []
    for _, line in (rows := text.rows()):
        with contextlib.suppress(InputError):
            valid.append(problem.read_solutions(Text(text.path, [line])))
    if not valid:
        raise fault
    log.warning(
        "%d of the %d initial solutions are not valid now, and are left out: %s",
        len(rows) - len(valid),
        len(rows),
        fault,
    )
    return _stacked(valid)


def _stacked(rows: list[Array]) -> Array:
    width = max(row.shape[1] for row in rows)
    return np.vstack([widen(row, width) for row in rows])
