"""A problem that a user brings."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.model.encodings.base import Encoding
from moaco_core.model.functions import Functions
from moaco_core.model.pictures import Picture
from moaco_core.model.problem import Problem


class CustomProblem(Problem):
    """A problem from plain functions of one solution, or of a batch if `batch` is true.

    They are compiled where that is safe. `compile=True` insists, and `False` never compiles.
    `picture(solution)` returns a `Map`, `Timeline` or `Listing` for the page.
    """

    def __init__(
        self,
        encoding: Encoding,
        evaluate: Callable[[Array], Any],
        objectives: Sequence[str] | int | None = None,
        *,
        maximise: bool | Sequence[bool] = False,
        violation: Callable[[Array], Any] | None = None,
        batch: bool = False,
        name: str = "custom",
        compile: bool | None = None,
        picture: Callable[[Array], Picture] | None = None,
    ) -> None:
        self.encoding, self.maximise, self.name = encoding, maximise, name
        self._functions = Functions(evaluate, violation, compile, batch)
        self._picture = picture
        self.constrained = violation is not None
        if objectives is None:
            objectives = np.size(self.evaluate(encoding.random(np.random.default_rng(0), 1)))
        if isinstance(objectives, int | np.integer):
            objectives = [f"f{k + 1}" for k in range(objectives)]
        self.objectives = [objectives] if isinstance(objectives, str) else list(objectives)

    def plain_functions(self) -> Functions:
        return self._functions

    def picture(self, solution: Array) -> Picture | None:
        return self._picture(solution) if self._picture else None
