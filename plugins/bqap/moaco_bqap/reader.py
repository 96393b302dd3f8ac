"""Instance files: the layouts of Knowles and Corne, of Paquete and of QAPLIB, and CSV matrices."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

import attrs

from moaco_bqap import tables
from moaco_bqap.generator import QAPGenerator
from moaco_bqap.problem import MAX_OBJECTIVES, QAP
from moaco_bqap.tables import MAX_FACILITIES
from moaco_core import InputError, Text, excerpt, log, matrix_of, parameter, read_text

Parts = tuple[Any, Any, dict[str, Any], str]
"""The distances, the flows, the names, and the layout in words."""


@attrs.frozen
class QAPReader:
    """Quadratic assignment with one flow matrix or many.

    Give one mQAP or QAPLIB file; or CSV matrices, the distances first and then each flow.
    """

    name: ClassVar[str] = "bqap"
    generator: ClassVar[type] = QAPGenerator
    format: str = parameter(
        "auto",
        "mqap has the distances first and qaplib the flows; auto takes qaplib for a size and two matrices.",
        choices=["auto", "mqap", "qaplib"],
    )
    fixed: str = parameter("", "Facilities and their locations, as in 2:5,saw:hall.")
    missing: str | None = parameter(
        None, "none takes a triangle of zeros in the distances as it is.", choices=["none"]
    )
    costs: str = parameter("", "The columns of a list of flows to take, as in staff,goods.")
    ends: str = parameter("", "The two columns of a list of flows that name the facilities.")
    decimal: str = parameter("", "The decimal mark, point or comma, where a table does not show it.")

    def read(self, files: Sequence[Path]) -> QAP:
        texts = [read_text(file) for file in files]
        distance, flows, names, layout = (
            self._read_one(texts[0]) if len(texts) == 1 else self._read_tables(texts)
        )
        try:
            problem = QAP(distance, flows, fixed=_pairs(self.fixed), **names)
        except InputError as error:
            raise texts[0].error(str(error)) from None
        encoding = problem.encoding
        held = [f"; {problem.facilities[a]} fixed at {encoding.labels[b]}" for a, b in encoding.fixed.items()]
        sizes = f"{problem.size} locations, {encoding.count} facilities"
        taken = f"{layout}, {sizes}, objectives {', '.join(problem.objectives)}"
        log.info("%s: %s%s", texts[0].path.name, taken, "".join(held))
        return problem

    def _read_tables(self, texts: list[Text]) -> Parts:
        first = matrix_of(texts[0], str(texts[0].path), self.decimal)
        named = [
            pair
            for text in texts[1:]
            for pair in tables.read_flows(text, self.ends, self.costs, self.decimal)
        ]
        flows, facilities = tables.flows([matrix for _, matrix in named])
        if len(flows[0]) > len(first.values):
            expected = (
                f"expected {len(first.values)} rows at most, as in the distances; found {len(flows[0])}"
            )
            raise texts[1].error(f"{expected}; give the distances first, with a location for every facility")
        names = [name for name, _ in named]
        objectives = names if len(set(names) - {""}) == len(names) else None
        labels = {"objectives": objectives, "locations": first.labels, "facilities": facilities}
        return tables.distances(first, self.missing), flows, labels, "the distances"

    def _read_one(self, text: Text) -> Parts:
        rows = text.rows("#")
        if not rows:
            raise text.error("it holds only comments")
        line, header = rows[0]
        size, count = _header(text, line, header)
        numbers = text.numbers(rows[1:])
        if count is None and self.format != "qaplib":
            count = min(max(-(-len(numbers.values) // size**2) - 1, 1), MAX_OBJECTIVES)
        count = count or 1
        values = numbers.exactly((count + 1) * size**2, f"{count + 1} matrices of {size} by {size}")
        matrices = values.reshape(-1, size, size)
        if self.format == "qaplib" or (self.format == "auto" and count == 1 and header[0].isdigit()):
            if count > 1:
                raise text.error(f"a QAPLIB file has one flow matrix, not {count}; drop format=qaplib", line)
            return matrices[1], matrices[:1], {}, "flows before distances"
        return matrices[0], matrices[1:], {}, "distances before flows"


def _header(text: Text, line: int, header: str) -> tuple[int, int | None]:
    """The size, and the number of objectives if it is stated."""
    stated = {
        key.lower(): value
        for key, value in re.findall(r"(facilities|objectives)\s*[:=]?\s*([^\s,;]+)", header, re.I)
    }
    words = header.split()
    if "facilities" not in stated:
        # A few QAPLIB files state the optimum after the size.
        if len(words) > 2 or not words[0].isdigit():
            cure = "for CSV matrices, name the file of distances and then a file for each flow"
            expected = "expected the size, or 'facilities = N objectives = M'"
            raise text.error(f"{expected}; found {excerpt(header)}; {cure}", line)
        stated["facilities"] = words[0]
    size = text.integer(stated["facilities"], line, "the number of facilities", 1, MAX_FACILITIES)
    if "objectives" not in stated:
        return size, None
    return size, text.integer(stated["objectives"], line, "the number of objectives", 1, MAX_OBJECTIVES)


def _pairs(text: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for pair in [text] if text.count(":") == 1 else filter(str.strip, text.split(",")):
        facility, colon, location = map(str.strip, pair.partition(":"))
        if not colon:
            raise InputError(f"fixed is {excerpt(text)}; write FACILITY:LOCATION, as in fixed=2:5,3:1")
        if pairs.setdefault(facility, location) != location:
            raise InputError(f"the facility {excerpt(facility)} is fixed at two locations; choose one")
    return pairs
