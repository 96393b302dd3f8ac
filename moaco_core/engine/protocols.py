"""What the engine asks of components.

A component is a frozen attrs class with a `name` and a docstring. It may also define
`refuses(problem)`, a static method that returns the reason why it cannot work there, and
`check(self, problem)`, which raises `InputError` for settings that cannot. Costs are objective
values with every objective minimised. An attribute with a default may be left out.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import ClassVar, Protocol

from moaco_core.engine.run import Improver, Run
from moaco_core.model.problem import Problem
from moaco_core.model.protocols import State
from moaco_core.model.result import Result


class Reader(Protocol):
    """Reads a problem's files. Its parameters are the instance's `key=value` options.

    It may name a `generator`: a class with parameters and `write(rng, folder)`, which returns
    an `Instance` for what it wrote.
    """

    name: ClassVar[str]
    needs_files: bool = True
    """False for a problem that is built without files."""

    def read(self, files: Sequence[Path]) -> Problem: ...


class Phase(Protocol):
    """A part of an algorithm, of the kind "init", "exact", "search" or "finish"."""

    version: int = 1
    """Of its state. A resumed phase whose state has another version starts again from the archive."""

    @property
    def share(self) -> float:
        """The part of the remaining budget that it takes, if another phase follows."""

    def search(self, run: Run, state: State) -> Iterator[None]:
        """Yield after each step of bounded work, and return when there is nothing left to do.

        A resumed run calls this again with the `state` of the last yield, so keep there
        whatever a later step needs.
        """


class LocalSearch(Protocol):
    def start(self, run: Run) -> Improver:
        """Return a function that improves each solution on its own weighted sum of costs.

        It may work in place, is called from several threads at once, takes its chance from
        the ants' streams alone, and returns early when `run.halt[0]` is set. It returns the
        solutions; or any number of them, with the row of the ant that found each.
        """


class Writer(Protocol):
    name: ClassVar[str]

    def write(self, result: Result, folder: Path) -> None:
        """Add files to the folder of a single run."""
