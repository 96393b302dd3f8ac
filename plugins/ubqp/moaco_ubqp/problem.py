"""The problem: the best value of x'Qx over binary x, for one matrix or many."""

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from moaco_core import Array, Binary, Encoding, InputError, Listing, Neighbourhood, Problem, RunContext, State
from moaco_ubqp.neighbourhood import Flips
from moaco_ubqp.quadratic import MAX_OBJECTIVES, Entries, gather, values


class UBQP(Problem):
    """Minimise or maximise `x @ Q @ x` for each matrix, which need not be symmetric.

    `matrices` is a dense array or a scipy sparse matrix, or a sequence of them. `labels` name the variables.
    """

    name = "ubqp"
    local_search = "one-flip-tabu"

    def __init__(
        self,
        matrices: Any,
        *,
        maximise: bool | Sequence[bool] = False,
        objectives: Sequence[str] | None = None,
        labels: Sequence[Any] | None = None,
    ) -> None:
        matrices = _listed(matrices)
        if not 1 <= len(matrices) <= MAX_OBJECTIVES:
            raise InputError(f"expected 1 to {MAX_OBJECTIVES} matrices, found {len(matrices)}")
        entries = [Entries.of(matrix, f"matrix {k + 1}") for k, matrix in enumerate(matrices)]
        size, count = entries[0].size, len(entries)
        for k, each in enumerate(entries):
            if each.size != size:
                raise InputError(
                    f"matrix {k + 1}: expected {size} variables, like the first; found {each.size}"
                )
        self.objectives = [f"f{k + 1}" for k in range(count)] if objectives is None else list(objectives)
        if len(self.objectives) != count or np.size(maximise) not in (1, count):
            raise InputError(f"give {count} objective names, and one `maximise` flag or {count}")
        self.form, self.encoding, self.maximise = gather(entries), Binary(size), maximise
        self.labels = Encoding(size, labels).labels
        self.algorithms = ("ubqp-hcf", "ubqp-ants") if count == 1 else ("mubqp-hybrid", "mubqp-ants")

    @classmethod
    def max_cut(cls, weights: Any) -> "UBQP":
        """Maximise the cut of a graph, given its symmetric matrix of weights or one triangle of it."""
        edges = Entries.of(weights, "the weights")
        upper, lower = edges.rows < edges.columns, edges.rows > edges.columns
        if upper.any() and lower.any():
            # With one triangle negated, a symmetric matrix leaves no coupling.
            signed = edges.values * (upper.astype(int) - lower)
            if gather([Entries(edges.size, edges.rows, edges.columns, signed)]).couplings.any():
                raise InputError("the weights must be symmetric, or fill only one triangle")
        kept = upper if upper.any() else lower
        edges = Entries(edges.size, edges.rows[kept], edges.columns[kept], edges.values[kept])
        return cls(edges.cut(), maximise=True, objectives=["cut"])

    @property
    def whole(self) -> bool:
        return bool(self.form.linear.dtype.kind == "i")

    def evaluate(self, solutions: Array) -> Array:
        return values(self.form, self.encoding.checked(solutions), self.whole)

    def picture(self, solution: Array) -> Listing:
        return Listing(["variables that are 1"], [[self.labels[at]] for at in np.flatnonzero(solution)])

    def defining_data(self) -> dict[str, Any]:
        form = self.form
        return {"diagonal": form.linear, "couplings": [form.starts, form.partners, form.couplings]}

    def neighbourhood(self, run: RunContext, state: State) -> Neighbourhood:
        return Flips(self)


def _listed(given: Any) -> Sequence[Any]:
    """One matrix or several, as a sequence of them."""
    if isinstance(given, list | tuple) and given:
        with contextlib.suppress(ValueError):  # Ragged, which `Entries.of` will say.
            if isinstance(given[0], Entries) or np.ndim(given[0]) == 2:
                return given
    return [*given] if isinstance(given, np.ndarray) and given.ndim == 3 else [given]
