"""What a page is made from: a result, or the folder that it left."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

from moaco_assess.locating import locate
from moaco_core import (
    Array,
    InputError,
    Instance,
    Picture,
    Problem,
    Registry,
    Result,
    read_result,
    read_text,
    split_words,
)


@attrs.frozen(eq=False)
class Source:
    points: Array
    record: dict[str, Any]
    texts: Callable[[Array], list[str]]
    """These rows' lines in solutions.txt."""
    picture: Callable[[int], Picture | None] | None
    """A row's picture. It is None if the instance is not at hand."""
    closest: str = ""
    """Why the best attempt fails, if nothing was feasible."""

    @classmethod
    def of_result(cls, result: Result) -> "Source":
        problem, solutions = result.problem, result.solutions
        return cls(
            result.points,
            result.record(),
            lambda rows: problem.encoding.write(solutions[rows]).decode().split("\n")[:-1],
            lambda row: _picture(problem, solutions[row]),
            "" if result.closest is None else problem.explain(result.closest),
        )

    @classmethod
    def of_folder(cls, folder: Path, registry: Registry) -> "Source":
        points, record = read_result(folder)
        if not len(points):
            return cls(points, record, lambda rows: [], None)
        text = read_text(folder / "solutions.txt")
        lines = text.rows()
        if len(lines) != len(points):
            raise text.error(f"expected {len(points)} solutions, as run.json says")
        source = cls(points, record, lambda rows: [lines[row][1] for row in rows], None)
        try:
            instance = Instance.parse(record["instance"])
            problem = locate(record["problem"], instance, record["inputs"]["instance"], folder, registry)
        except InputError:
            return source

        def picture(row: int) -> Picture | None:
            number, line = lines[row]
            return _picture(problem, problem.encoding.read(text, [(number, split_words(line))])[0])

        return attrs.evolve(source, picture=picture)


def _picture(problem: Problem, solution: Array) -> Picture | None:
    """The problem gets a copy without the padding of a ragged batch."""
    return problem.picture(solution[solution >= 0])
