"""What MPS and LP files share: named variables with bounds, and named rows of terms."""

import math
from array import array

import attrs
import numpy as np

from moaco_core import Text, excerpt
from moaco_linear.files.draft import Draft, Objective

INFINITE = 1e20
"""Both formats write infinity as a large number."""


@attrs.define
class Variable:
    index: int
    line: int
    """Where it first appears, or last got a bound."""
    integer: bool = False
    low: float = 0.0
    high: float = math.inf


@attrs.define
class Row:
    index: int
    name: str
    maximise: bool | None = None
    """None for a constraint."""
    low: float = -math.inf
    high: float = math.inf
    constant: float = 0.0


class Algebra:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.variables: dict[str, Variable] = {}
        self.rows: list[Row] = []
        self._rows, self._columns, self._values = array("i"), array("i"), array("d")

    def variable(self, name: str, line: int) -> Variable:
        if name not in self.variables:
            self.variables[name] = Variable(len(self.variables), line)
        return self.variables[name]

    def row(self, name: str, maximise: bool | None = None) -> Row:
        self.rows.append(Row(len(self.rows), name, maximise))
        return self.rows[-1]

    def term(self, row: Row, variable: Variable, value: float) -> None:
        self._rows.append(row.index)
        self._columns.append(variable.index)
        self._values.append(value)

    def number(self, word: str, line: int, limit: bool = False) -> float:
        """A coefficient; or a limit, which may be infinite."""
        try:
            value = math.nan if "_" in word else float(word.lower().replace("d", "e"))
        except ValueError:
            value = math.nan
        if math.isnan(value) or (abs(value) >= INFINITE and not limit):
            cure = "write decimals with a point" if "," in word else "correct it"
            raise self.text.error(f"{excerpt(word)} is not a finite number; {cure}", line)
        return value if abs(value) < INFINITE else math.copysign(math.inf, value)

    def draft(self) -> Draft:
        from scipy import sparse

        if not self.variables or all(row.maximise is None for row in self.rows):
            raise self.text.error("it needs a variable and an objective; is it the whole model?")
        for name, variable in self.variables.items():
            self._require_binary(name, variable)
        shape = len(self.rows), len(self.variables)
        table = sparse.csr_array((self._values, (self._rows, self._columns)), shape)
        objectives = [
            Objective(row.name, table[[row.index]].toarray()[0], row.maximise, row.constant)
            for row in self.rows
            if row.maximise is not None
        ]
        rows = [row for row in self.rows if row.maximise is None]
        lower = np.array([row.low - row.constant for row in rows])
        upper = np.array([row.high - row.constant for row in rows])
        matrix = table[np.array([row.index for row in rows], int)]
        return Draft(
            self.text, objectives, matrix, lower, upper, [*self.variables], [row.name for row in rows]
        )

    def _require_binary(self, name: str, variable: Variable) -> None:
        """Refuses any other variable. One that its bounds fix gets a row that does."""
        low, high = variable.low, variable.high
        whole = variable.integer or (low == high and low in (0, 1))
        if not (whole and low > -1 and high < 2):
            kind = f"{'an integer' if variable.integer else 'continuous'} from {low:g} to {high:g}"
            cure = "only binary variables can be solved; declare it binary, or use a mixed-integer solver"
            raise self.text.error(f"the variable {excerpt(name)} is {kind}; {cure}", variable.line)
        if low > 0 or high < 1:
            row = self.row(name)
            row.low, row.high = low, high
            self.term(row, variable, 1)
