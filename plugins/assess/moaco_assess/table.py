"""A table of a report, for the terminal, the page and a CSV file."""

import math
from typing import Any

import attrs

from moaco_assess.words import shown
from moaco_core import format_csv


@attrs.frozen
class Table:
    name: str
    title: str
    caption: str
    rows: list[dict[str, Any]]
    """Each has the same keys. NaN is a blank."""

    @property
    def header(self) -> list[str]:
        return list(self.rows[0])

    def is_text(self, column: str) -> bool:
        return isinstance(self.rows[0][column], str)

    def csv(self) -> str:
        def cell(value: Any) -> Any:
            return "" if isinstance(value, float) and math.isnan(value) else value

        return format_csv([self.header, *(map(cell, row.values()) for row in self.rows)])

    def __str__(self) -> str:
        columns = []
        for name in self.header:
            cells = [name, *(shown(row[name]) for row in self.rows)]
            pad, width = str.ljust if self.is_text(name) else str.rjust, max(map(len, cells))
            columns.append([pad(cell, width) for cell in cells])
        return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))
