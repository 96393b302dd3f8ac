"""Works out a file's format and sense, says what it assumed, and builds the problem."""

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from moaco_core import InputError, Text, log, parameter, read_matrix, read_text
from moaco_ubqp.formats import FORMATS, Rows, pick_instance
from moaco_ubqp.generator import UBQPGenerator
from moaco_ubqp.problem import UBQP
from moaco_ubqp.quadratic import Entries

COMMENTS = ("c", "C", "#", "%")


@attrs.frozen
class UBQPReader:
    """Unconstrained binary quadratic programming (QUBO) and max-cut.

    Give an OR-Library, Biq Mac, qbsolv, mUBQP, Gset or CSV file. Each further file adds objectives.
    """

    name: ClassVar[str] = "ubqp"
    generator: ClassVar[type] = UBQPGenerator
    format: str = parameter("auto", "The files' layout.", choices=["auto", *FORMATS])
    sense: str = parameter(
        "auto",
        "auto takes the format's own.",
        choices=["auto", "min", "max", "minimise", "maximise", "minimize", "maximize"],
    )
    instance: int | None = parameter(None, "Which instance of an OR-Library file, from 1.", low=1)

    def read(self, files: Sequence[Path]) -> UBQP:
        matrices: list[Entries] = []
        senses: list[bool] = []
        labels = None
        for text in map(read_text, files):
            name, found, maximise = self._read(text)
            if matrices and found[0].size != matrices[0].size:
                expected = f"expected {matrices[0].size} variables, as in {files[0].name}"
                raise text.error(f"{expected}; found {found[0].size}; give matrices of one size")
            if name == "csv" and (own := read_matrix(text)[1]):
                labels = labels or own
                found = [_in_order(text, found[0], own, labels)]
            matrices += found
            senses += [maximise] * len(found)
        try:
            return UBQP(matrices, maximise=senses, labels=labels)
        except InputError as error:
            raise InputError(str(error), files[0]) from None

    def _read(self, text: Text) -> tuple[str, list[Entries], bool]:
        rows = text.rows(COMMENTS)
        name = _recognise(text, rows) if self.format == "auto" else self.format
        if not rows and name != "csv":
            raise text.error("it holds only comments")
        if name == "orlib":
            rows = pick_instance(text, rows, self.instance)
        elif (self.instance or 1) > 1:
            raise text.error("it holds one instance; drop instance=")
        layout = FORMATS[name]
        matrices = layout.read(text, rows)
        maximise = layout.maximise if self.sense == "auto" else self.sense.startswith("max")
        sense = "maximising" if maximise else "minimising"
        note = f"{layout.title}, {sense}; {layout.counting} (format= and sense= override this)"
        log.info("reading %s as %s", text.path.name, note)
        return name, matrices, maximise


def _recognise(text: Text, rows: Rows) -> str:
    suffixes = {suffix.lower() for suffix in text.path.suffixes}
    words = rows[0][1].lower().split() if rows else []
    if not words or suffixes & {".csv", ".tsv"} or set(rows[0][1]) & set(",;"):
        return "csv"
    if words[0] == "p":
        return "mubqp" if words[1:2] == ["mubqp"] else "qbsolv"
    if len(words) == 1 and words[0].isdigit():
        return "orlib"
    if words[0].isdigit() and (len(words) == 2 or (len(words) == 3 and words[2].isalpha())):
        # The two look alike, but a graph has no loops.
        loops = any(line.split()[:1] == line.split()[1:2] for _, line in rows[1:])
        return "biqmac" if loops or ".sparse" in suffixes else "gset"
    raise text.error(f"cannot tell its format; give format= one of {', '.join(FORMATS)}", rows[0][0])


def _in_order(text: Text, entries: Entries, own: list[str], labels: list[str]) -> Entries:
    """A labelled matrix with its variables in the order of the first."""
    if set(own) != set(labels):
        raise text.error("its labels differ from an earlier matrix's; name the same variables in each")
    places = np.array([labels.index(label) for label in own])
    return attrs.evolve(entries, rows=places[entries.rows], columns=places[entries.columns])
