"""The problem: the best value of x'Qx over binary x, for one matrix or many."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from moaco_core import (
    Array,
    Encoding,
    InputError,
    Listing,
    Neighbourhood,
    Problem,
    RunContext,
    State,
    find_row,
    numeric,
)
from moaco_ubqp.models import Model, aligned
from moaco_ubqp.neighbourhood import Flips
from moaco_ubqp.quadratic import MAX_OBJECTIVES, Entries, gather, values
from moaco_ubqp.variables import Variables

LARGE, SPARSE, MOST_PARTNERS = 200, 0.02, 40
"""Annealing beats tabu search from so many variables on, up to this density and this mean degree."""


class UBQP(Problem):
    """Minimise or maximise `x @ Q @ x` for each matrix, which need not be symmetric.

    `matrices` is a dense array, a scipy sparse matrix, a pandas frame, a dictionary of pairs or dimod's
    BinaryQuadraticModel, or a sequence of them. `labels` name the variables. `offset` is added, as one
    number or one an objective. `fixed` gives values to variables, by label or else by position from 0.
    """

    name = "ubqp"
    local_search = "one-flip-tabu"
    encoding: Variables

    def __init__(
        self,
        matrices: Any,
        *,
        maximise: bool | Sequence[bool] = False,
        objectives: Sequence[str] | None = None,
        labels: Sequence[Any] | None = None,
        offset: float | Sequence[float] = 0,
        fixed: Mapping[Any, int] | None = None,
    ) -> None:
        matrices = _listed(matrices)
        if not 1 <= len(matrices) <= MAX_OBJECTIVES:
            raise InputError(f"expected 1 to {MAX_OBJECTIVES} matrices, found {len(matrices)}")
        count, sources = len(matrices), [f"matrix {k + 1}" for k in range(len(matrices))]
        models = aligned([*map(Model.of, matrices, sources)], sources)
        size, self._variables = models[0].entries.size, models[0].variables if labels is None else labels
        self.objectives = [f"f{k + 1}" for k in range(count)] if objectives is None else list(objectives)
        if len(self.objectives) != count or np.size(maximise) not in (1, count):
            raise InputError(f"give {count} objective names, and one `maximise` flag or {count}")
        if np.size(offset) not in (1, count):
            raise InputError(f"give one offset, or {count}")
        self.labels, self.maximise = Encoding(size, self._variables).labels, maximise
        pins = [
            (find_row(name, self._variables, size, "fixed variable"), value)
            for name, value in (fixed or {}).items()
        ]
        self.encoding = Variables(self.labels, models[0].spins, pins)
        entries, constants = [], []
        for model, added in zip(
            models, np.broadcast_to(numeric(offset, "the offset"), count).tolist(), strict=True
        ):
            binary, constant = model.binary()
            free, settled = self.encoding.substituted(binary)
            entries.append(free)
            constants.append(added + constant + settled)
        self.form, self.offset = gather(entries), numeric(constants, "the offset")
        if self.whole and np.abs(self.offset, dtype=float).max() > 2**61:
            raise InputError("the offset is too large to add safely; use larger units")
        self.algorithms = ("ubqp-hcf", "ubqp-ants") if count == 1 else ("mubqp-hybrid", "mubqp-ants")
        free = self.form.linear.shape[1]
        degree = len(self.form.partners) / free
        if count == 1 and free >= LARGE and degree <= min(MOST_PARTNERS, SPARSE * free):
            self.algorithms = ("ubqp-sweeps", *self.algorithms)

    @classmethod
    def ising(cls, h: Any, J: Any, **options: Any) -> "UBQP":
        """The energy `sum(h s) + sum(J s s)` of spins. Each is a dictionary, or else a list and a matrix."""
        fields = dict(h.items()) if hasattr(h, "items") else dict(enumerate(h))
        if hasattr(J, "tocoo") or not isinstance(J, Mapping):
            model = Model.of(J, "J")
            names, entries = model.variables or range(model.entries.size), model.entries
            pairs = zip(entries.rows.tolist(), entries.columns.tolist(), entries.values.tolist(), strict=True)
            spelt = {str(name): value for name, value in fields.items()}
            if spelt.keys() - {*map(str, names)}:
                raise InputError("h names a spin that J lacks; give both the same spins")
            fields, couplings = {name: spelt.get(str(name), 0) for name in names}, dict[Any, Any]()
            for i, j, value in pairs:
                couplings[names[i], names[j]] = couplings.get((names[i], names[j]), 0) + value
            J = couplings
        if any(isinstance(pair, tuple) and pair[:1] == pair[1:] for pair in J):
            raise InputError("J couples a spin with itself; put fields in h, and constants in offset=")
        return cls(attrs.evolve(Model.of_terms(fields, J, "the model"), spins=True), **options)

    @classmethod
    def max_cut(cls, weights: Any) -> "UBQP":
        """Maximise the cut of a graph, given its symmetric matrix of weights or one triangle of it."""
        graph = Model.of(weights, "the weights")
        edges = graph.entries
        if graph.listed:  # An edge may be listed either way round, or both.
            listed = {*zip(edges.rows.tolist(), edges.columns.tolist(), strict=True)}
            if not any((j, i) in listed for i, j in listed if i != j):
                edges = edges.mirrored()
        upper, lower = edges.rows < edges.columns, edges.rows > edges.columns
        if upper.any() and lower.any():
            # With one triangle negated, a symmetric matrix leaves no coupling.
            signed = edges.values * (upper.astype(int) - lower)
            if gather([Entries(edges.size, edges.rows, edges.columns, signed)]).couplings.any():
                raise InputError("the weights must be symmetric, or fill only one triangle")
        kept = upper if upper.any() else lower
        edges = Entries(edges.size, edges.rows[kept], edges.columns[kept], edges.values[kept])
        return cls(edges.cut(), maximise=True, objectives=["cut"], labels=graph.variables)

    @property
    def whole(self) -> bool:
        return bool(self.form.linear.dtype.kind == self.offset.dtype.kind == "i")

    def evaluate(self, solutions: Array) -> Array:
        parts = self.encoding.free_part(self.encoding.checked(solutions))
        return values(self.form, parts, self.form.linear.dtype.kind == "i") + self.offset

    def sample(self, solution: ArrayLike) -> dict[Any, int]:
        """Each variable's value, -1 or 1 for a spin, by its own label or else its position from 0."""
        bits = self.encoding.tidy(self.encoding.checked(np.atleast_2d(solution)).copy())[0]
        names = range(self.size) if self._variables is None else self._variables
        return dict(zip(names, (2 * bits - 1 if self.encoding.spins else bits).tolist(), strict=True))

    def picture(self, solution: Array) -> Listing:
        ones = np.flatnonzero(self.encoding.tidy(np.array([solution]))[0])
        return Listing(["variables that are 1"], [[self.labels[at]] for at in ones])

    def defining_data(self) -> dict[str, Any]:
        form, encoding = self.form, self.encoding
        data = {"diagonal": form.linear, "couplings": [form.starts, form.partners, form.couplings]}
        data |= {"offset": self.offset} if self.offset.any() else {}
        return data | ({"fixed": encoding.pins} if len(encoding.fixed) else {})

    def neighbourhood(self, run: RunContext, state: State) -> Neighbourhood:
        return Flips(self)


def _listed(given: Any) -> Sequence[Any]:
    """One matrix or several, as a sequence of them."""
    if isinstance(given, list | tuple) and given:
        with contextlib.suppress(ValueError):  # Ragged, which `Entries.of` will say.
            if (
                isinstance(given[0], Entries | Model | Mapping)
                or hasattr(given[0], "vartype")
                or np.ndim(given[0]) == 2
            ):
                return given
    return [*given] if isinstance(given, np.ndarray) and given.ndim == 3 else [given]
