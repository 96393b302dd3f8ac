"""Works out a file's format and sense, says what it assumed, and builds the problem."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import attrs

from moaco_core import InputError, Text, excerpt, log, parameter, read_text
from moaco_ubqp.formats import FORMATS, Rows, pick_instance, triangle
from moaco_ubqp.generator import UBQPGenerator
from moaco_ubqp.models import Model, aligned
from moaco_ubqp.problem import UBQP
from moaco_ubqp.tables import read_tables

COMMENTS = ("c", "C", "#", "%")
_SPINS = re.compile(r"\s*[#%c]\s*vartype\s*[:=]\s*spin", re.I)


@attrs.frozen
class UBQPReader:
    """Unconstrained binary quadratic programming (QUBO) and max-cut.

    Give an OR-Library, Biq Mac, qbsolv, mUBQP, Gset or CSV file, or lines `i j q`.
    Each further file adds objectives.
    """

    name: ClassVar[str] = "ubqp"
    generator: ClassVar[type] = UBQPGenerator
    format: str = parameter(
        "auto", "The files' layout; ising is any layout over spins.", choices=["auto", *FORMATS, "ising"]
    )
    sense: str = parameter(
        "auto",
        "auto takes the format's own.",
        choices=["auto", "min", "max", "minimise", "maximise", "minimize", "maximize"],
    )
    instance: int | None = parameter(None, "Which instance of an OR-Library file, from 1.", low=1)
    offset: float = parameter(0.0, "A constant added to each objective.", low=-1e300, high=1e300)
    fixed: str = parameter("", "Variables, numbered as in the file, and their values, as in 3:1,7:0.")
    costs: str = parameter("", "The columns of a table of terms that hold coefficients.")
    ends: str = parameter("", "The two columns of a table of terms that name the variables.")
    decimal: str = parameter("", "The decimal mark, point or comma, where a table does not show it.")

    def read(self, files: Sequence[Path]) -> UBQP:
        found = [
            (model, maximise, str(file)) for file in files for model, maximise in self._read(read_text(file))
        ]
        models = aligned([model for model, *_ in found], [source for *_, source in found])
        columns = [model.column for model in models]
        names = columns if len({*columns} - {""}) == len(columns) > 1 else None
        senses, fixed = [maximise for _, maximise, _ in found], _pairs(self.fixed)
        try:
            return UBQP(models, maximise=senses, objectives=names, offset=self.offset, fixed=fixed)
        except InputError as error:
            raise InputError(str(error), files[0]) from None

    def _read(self, text: Text) -> list[tuple[Model, bool]]:
        rows, spins = text.rows(COMMENTS), self.format == "ising" or any(map(_SPINS.match, text.lines[:200]))
        name = _recognise(text, rows) if self.format in ("auto", "ising") else self.format
        if name == "orlib" and rows:
            rows = pick_instance(text, rows, self.instance)
        elif (self.instance or 1) > 1:
            raise text.error("it holds one instance; drop instance=")
        if name == "auto" or (read := FORMATS[name].read) is None:
            name, models = read_tables(text, name, self.ends, self.costs, self.decimal)
        elif not rows:
            raise text.error("it holds only comments")
        elif spins and name in ("orlib", "biqmac", "gset"):
            name, models = "triples", [Model(triangle(text, rows))]
        else:
            matrices = read(text, rows)
            models = [Model(each, range(each.size) if name == "qbsolv" else None) for each in matrices]
        layout = FORMATS[name]
        maximise = layout.maximise if self.sense == "auto" else self.sense.startswith("max")
        columns = ", ".join(model.column for model in models if model.column)
        title = f"{layout.title} ({columns})" if columns else layout.title
        size = f"{models[0].entries.size} {'spins' if spins else 'variables'}"
        note = f"{layout.counting} (format= and sense= override this)"
        sense = "maximising" if maximise else "minimising"
        log.info("reading %s as %s with %s, %s; %s", text.path.name, title, size, sense, note)
        return [(attrs.evolve(model, spins=spins), maximise) for model in models]


def _recognise(text: Text, rows: Rows) -> str:
    """A layout's name, or auto for a table."""
    suffixes = {suffix.lower() for suffix in text.path.suffixes}
    words = rows[0][1].lower().split() if rows else []
    if not words or suffixes & {".csv", ".tsv"} or set(rows[0][1]) & set(",;"):
        return "auto"
    if words[0] == "p" and len(words) != 3:
        return "mubqp" if words[1:2] == ["mubqp"] else "qbsolv"
    if len(words) == 1 and words[0].isdigit():
        return "orlib"
    if words[0].isdigit() and (len(words) == 2 or (len(words) == 3 and words[2].isalpha())):
        # The two look alike, but a graph has no loops.
        loops = any(line.split()[:1] == line.split()[1:2] for _, line in rows[1:])
        return "biqmac" if loops or ".sparse" in suffixes else "gset"
    if len(rows[-1][1].split()) >= 3:
        return "auto"
    raise text.error(f"cannot tell its format; give format= one of {', '.join(FORMATS)}", rows[0][0])


def _pairs(text: str) -> dict[str, int]:
    """A variable's name may hold commas and colons, as x[1,2] does."""
    pairs, pattern = dict[str, int](), r"\s*(.+?)\s*:\s*([-+]?\d{1,9})\s*(?:,|$)"
    if re.sub(pattern, "", text).strip():
        raise InputError(f"fixed is {excerpt(text)}; write VARIABLE:VALUE, as in fixed=3:1,7:0")
    for name, value in re.findall(pattern, text):
        if pairs.setdefault(name, int(value)) != int(value):
            raise InputError(f"{excerpt(name)} is fixed at both values; choose one")
    return pairs
