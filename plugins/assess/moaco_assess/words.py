"""Numbers and lists as they stand in a sentence or a table."""

import math
from collections.abc import Sequence


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listed(names: Sequence[str], most: int = 8) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} others"]
    comma = "; " if any("," in name for name in names) else ", "
    return " and ".join(filter(None, [comma.join(names[:-1]), *names[-1:]]))


def shown(cell: object) -> str:
    """A cell for people to read. The CSV files keep every digit."""
    if not isinstance(cell, float):
        return str(cell)
    if math.isnan(cell):
        return ""
    return f"{cell:,.10g}" if abs(cell) >= 1000 else f"{cell:.5g}" if abs(cell) >= 0.1 else f"{cell:.3g}"
