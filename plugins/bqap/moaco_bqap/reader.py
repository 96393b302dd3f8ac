"""Instance files: the layouts of Knowles and Corne, of Paquete and of QAPLIB, and CSV matrices."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from moaco_bqap.generator import QAPGenerator
from moaco_bqap.problem import MAX_FACILITIES, MAX_OBJECTIVES, QAP
from moaco_core import InputError, Text, excerpt, parameter, read_matrix, read_text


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

    def read(self, files: Sequence[Path]) -> QAP:
        texts = [read_text(file) for file in files]
        return self._read_one(texts[0]) if len(texts) == 1 else _read_tables(texts)

    def _read_one(self, text: Text) -> QAP:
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
            matrices = matrices[::-1]
        return _build(text, matrices[0], matrices[1:])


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


def _read_tables(texts: list[Text]) -> QAP:
    distance, locations = read_matrix(texts[0])
    flows, facilities = [], None
    for text in texts[1:]:
        flow, labels = read_matrix(text)
        if len(flow) != len(distance):
            expected = f"expected {len(distance)} rows, as in {texts[0].path.name}"
            raise text.error(f"{expected}; found {len(flow)}; give matrices of one size")
        facilities = facilities or labels
        if labels and facilities:
            for name in sorted(set(facilities) - set(labels))[:1]:
                raise text.error(f"it lacks {excerpt(name)}; every flow matrix must name the same facilities")
            order = [labels.index(name) for name in facilities]
            flow = flow[np.ix_(order, order)]
        flows.append(flow)
    names = [text.path.name.partition(".")[0] for text in texts[1:]]
    distinct = len(set(names) - {""}) == len(names)
    return _build(
        texts[0],
        distance,
        flows,
        objectives=names if distinct else None,
        locations=locations,
        facilities=facilities,
    )


def _build(text: Text, *matrices: Any, **names: Any) -> QAP:
    try:
        return QAP(*matrices, **names)
    except InputError as error:
        raise text.error(str(error)) from None
