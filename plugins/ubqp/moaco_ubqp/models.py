"""An objective as its user states it: over named variables, of spins or of 0 and 1, with a constant."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from moaco_core import Array, InputError, Matrix, excerpt, matrix_of, numeric
from moaco_ubqp.quadratic import Entries


@attrs.frozen(eq=False)
class Model:
    entries: Entries
    variables: Sequence[Any] | None = None
    spins: bool = False
    """If so, an entry on the diagonal is a field h, and any other a coupling J."""
    offset: float = 0
    listed: bool = False
    """Whether it lists only its terms, and so may leave out variables that another objective has."""
    column: str = ""
    """Of the table that its terms came from."""

    @classmethod
    def of(cls, given: Any, what: str) -> "Model":
        """From a matrix, a pandas frame, a dictionary of pairs or dimod's BinaryQuadraticModel."""
        if isinstance(given, Model):
            return given
        if hasattr(given, "vartype") and hasattr(given, "quadratic"):
            model = cls.of_terms(given.linear, given.quadratic, what)
            return attrs.evolve(model, spins=given.vartype.name == "SPIN", offset=given.offset)
        if hasattr(given, "tocoo"):  # One kind of sparse matrix is a dictionary too.
            return cls(Entries.of(given, what))
        if isinstance(given, Mapping):
            return cls.of_terms({}, given, what)
        return (
            cls.of_matrix(matrix_of(given, what))
            if hasattr(given, "to_csv")
            else cls(Entries.of(given, what))
        )

    @classmethod
    def of_matrix(cls, matrix: Matrix) -> "Model":
        return cls(Entries.of(matrix.filled(0), matrix.source), matrix.labels)

    @classmethod
    def of_terms(cls, linear: Mapping[Any, Any], pairs: Mapping[Any, Any], what: str) -> "Model":
        for pair in pairs:
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise InputError(
                    f"{what}: the key {excerpt(pair)} is not a pair; write (a, a) for a linear term"
                )
        ends = [*((name, name) for name in linear), *pairs]
        return cls.of_pairs(ends, numeric([*linear.values(), *pairs.values()], what))

    @classmethod
    def of_pairs(cls, pairs: Sequence[tuple[Any, Any]], values: Array) -> "Model":
        variables = _ordered([name for pair in pairs for name in pair])
        if not variables:
            raise InputError("the model has no variables; give it a term")
        number = {name: at for at, name in enumerate(variables)}
        rows, columns = np.array([[number[a], number[b]] for a, b in pairs]).T
        return cls(Entries(len(variables), rows, columns, values), variables, listed=True)

    def binary(self) -> tuple[Entries, float]:
        """The same function of x, where a spin is 2 x - 1, and its constant."""
        i, j, values = self.entries.rows, self.entries.columns, self.entries.values
        if not self.spins:
            return self.entries, self.offset
        if np.abs(values, dtype=float).sum() > (2**58 if values.dtype.kind == "i" else 1e298):
            raise InputError("the coefficients are too large to add up safely; use larger units")
        field, a, b, coupling = i == j, i[i != j], j[i != j], values[i != j]
        terms = np.r_[np.where(field, 2, 4) * values, -2 * coupling, -2 * coupling]
        constant = coupling.sum() - values[field].sum()
        return Entries(
            self.entries.size, np.r_[i, a, b], np.r_[j, a, b], terms
        ), self.offset + constant.item()


def aligned(models: Sequence[Model], sources: Sequence[str]) -> list[Model]:
    """With the variables of all in one order, matched by name where they have names."""
    named = [model.variables for model in models if model.variables is not None]
    variables = named[0] if named else None
    if len(named) > 1 and all(model.listed for model in models):
        variables = _ordered([name for names in named for name in names])
    number = {str(name): at for at, name in enumerate(variables or ())} if len(named) > 1 else {}
    size, found = len(variables) if number and variables else models[0].entries.size, []
    for model, source in zip(models, sources, strict=True):
        entries = model.entries
        if model.spins != models[0].spins:
            raise InputError("spins and variables of 0 and 1 are mixed; give objectives of one kind", source)
        if entries.size != size and not (model.listed and number):
            raise InputError(f"expected {size} variables, like the first; found {entries.size}", source)
        if model.variables is not None and number and model.variables != variables:
            if any(str(name) not in number for name in model.variables):
                raise InputError(
                    "its labels differ from an earlier matrix's; name the same variables in each", source
                )
            places = np.array([number[str(name)] for name in model.variables])
            entries = Entries(size, places[entries.rows], places[entries.columns], entries.values)
        found.append(attrs.evolve(model, entries=entries, variables=variables))
    return found


def _ordered(names: list[Any]) -> list[Any]:
    """Names as they first appear. Numbers rise, and keep their few gaps if they count from 0 or 1."""
    names = [*dict.fromkeys(names)]
    if not names or not all(isinstance(name, int | np.integer) for name in names):
        return names
    low, high = min(names), max(names)
    return [*range(low, high + 1)] if low in (0, 1) and high < 2 * len(names) else sorted(names)
