"""MPS, free or fixed. Every N row is an objective."""

import math
import re

from moaco_core import InputError, Text, excerpt, unknown
from moaco_linear.files.algebra import Algebra, Row
from moaco_linear.files.draft import Draft

PLAIN = ("NAME", "OBJSENSE", "OBJSEN", "OBJNAME", "ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES")
SECTIONS = (*PLAIN, "BOUNDS", "ENDATA")
NONLINEAR = (
    "QUADOBJ",
    "QMATRIX",
    "QSECTION",
    "QCMATRIX",
    "CSECTION",
    "SOS",
    "INDICATORS",
    "GENCONS",
    "PWLOBJ",
)
FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
VALUED, BARE = ("UP", "LO", "FX", "LI", "UI"), ("BV", "FR", "MI", "PL")


def read_mps(text: Text) -> Draft:
    try:
        model = _Parser(text, fixed=False).read()
    except InputError as error:
        # Only the fixed layout has names with spaces. The reading that got further is the likelier.
        try:
            model = _Parser(text, fixed=True).read()
        except InputError as other:
            raise max(error, other, key=lambda each: each.line or math.inf) from None
    return model.draft()


class _Parser:
    def __init__(self, text: Text, fixed: bool) -> None:
        self.text, self.fixed, self.model = text, fixed, Algebra(text)
        self.rows: dict[str, tuple[str, Row]] = {}
        self.sides: dict[str, float] = {}
        self.ranges: dict[str, float] = {}
        self.sets: dict[str, str] = {}
        self.bounded: set[str] = set()
        self.integer = self.maximise = False
        self.section, self.line = "", 0

    def read(self) -> Algebra:
        for line, content in enumerate(self.text.lines, 1):
            self.line, words = line, content.split()
            if not words or words[0].startswith("*"):
                # PuLP states the sense in a comment.
                self.maximise |= bool(re.match(r"\*SENSE:\s*max", content, re.IGNORECASE))
            elif self._is_header(content, words):
                self.section = words[0].upper()
                if self.section == "ENDATA":
                    return self._finish()
                if self.section in NONLINEAR:
                    raise self._error(f"{self.section} is not linear; remove the section")
                if self.section.startswith("OBJSEN") and words[1:]:
                    self._sense(words[1:])
            else:
                fields = [content[start:end].strip() for start, end in FIELDS]
                self._record([*filter(None, fields)] if self.fixed and any(fields) else words)
        raise self.text.error("there is no ENDATA; is the file cut short?")

    def _is_header(self, content: str, words: list[str]) -> bool:
        key = words[0].upper()
        if key == "NAME" or key.startswith("OBJ"):
            return key in SECTIONS and self.section in ("", *PLAIN[:4])
        return key in SECTIONS + NONLINEAR and (len(words) == 1 or (len(words) == 2 and content[0].isalpha()))

    def _record(self, words: list[str]) -> None:
        if self.section == "COLUMNS":
            self._column(words)
        elif self.section in ("ROWS", "LAZYCONS", "USERCUTS"):
            self._row(words)
        elif self.section in ("RHS", "RANGES"):
            self._one_set(words[0] if len(words) % 2 else "")
            target = self.sides if self.section == "RHS" else self.ranges
            target.update((row.name, value) for row, value in self._pairs(words[len(words) % 2 :], True))
        elif self.section == "BOUNDS":
            self._bound(words[0].upper(), words[1:])
        elif self.section.startswith("OBJSEN"):
            self._sense(words)
        elif self.section != "OBJNAME":
            raise self._error(unknown("section", words[0], SECTIONS))

    def _sense(self, words: list[str]) -> None:
        if len(words) > 1 or words[0].upper()[:3] not in ("MAX", "MIN"):
            raise self._error(f"the sense is {excerpt(' '.join(words))}; give MAX or MIN")
        self.maximise = words[0].upper().startswith("MAX")

    def _row(self, words: list[str]) -> None:
        kind = words[0].upper()
        if kind not in ("N", "L", "G", "E") or len(words) not in ((2, 6) if kind == "N" else (2,)):
            raise self._error("expected N, L, G or E and a row's name")
        if words[1] in self.rows:
            raise self._error(f"there is already a row {excerpt(words[1])}; rename one")
        # After an objective's name may come a priority, a weight and two tolerances.
        opposed = len(words) == 6 and self.model.number(words[3], self.line) < 0
        self.rows[words[1]] = kind, self.model.row(words[1], opposed if kind == "N" else None)

    def _column(self, words: list[str]) -> None:
        if len(words) == 3 and words[1].strip("'\"").upper() == "MARKER" and words[1] not in self.rows:
            self.integer = "INTORG" in words[2].upper()
            return
        pairs, variable = self._pairs(words[1:], False), self.model.variable(words[0], self.line)
        variable.integer = self.integer
        for row, value in pairs:
            self.model.term(row, variable, value)

    def _pairs(self, words: list[str], limit: bool) -> list[tuple[Row, float]]:
        if not words or len(words) % 2:
            raise self._error("expected a name, then pairs of a row and a number")
        for name in words[::2]:
            if name not in self.rows:
                raise self._error(f"{excerpt(name)} is not among the ROWS; correct it or add it")
        pairs = zip(words[::2], words[1::2], strict=True)
        return [(self.rows[name][1], self.model.number(word, self.line, limit)) for name, word in pairs]

    def _bound(self, kind: str, words: list[str]) -> None:
        if kind not in VALUED + BARE:
            raise self._error(unknown("kind of bound", kind, VALUED + BARE))
        valued = (
            kind in VALUED or len(words) == 3 or (len(words) == 2 and words[1] not in self.model.variables)
        )
        names = words[: len(words) - valued]
        if len(names) not in (1, 2) or names[-1] not in self.model.variables:
            raise self._error(f"expected {kind}, the bounds' name, one of the COLUMNS and its bound")
        self._one_set(names[0] if len(names) == 2 else "")
        variable = self.model.variables[names[-1]]
        value = self.model.number(words[-1], self.line, True) if kind in VALUED else math.inf
        if kind in ("UP", "UI", "FX", "FR", "PL"):
            variable.high = value
        if kind in ("LO", "LI", "FX", "FR", "MI"):
            variable.low = value if kind in VALUED else -math.inf
        if kind == "BV":
            variable.low, variable.high = 0, 1
        variable.integer |= kind in ("BV", "LI", "UI")
        variable.line = self.line
        self.bounded.add(names[-1])

    def _one_set(self, name: str) -> None:
        if name and self.sets.setdefault(self.section, name) != name:
            raise self._error(f"{self.section} has a second set, {excerpt(name)}; keep one")

    def _finish(self) -> Algebra:
        for name, variable in self.model.variables.items():
            if variable.integer and name not in self.bounded:  # By convention it is binary.
                variable.high = 1
        for name, (kind, row) in self.rows.items():
            side, width = self.sides.get(name, 0.0), self.ranges.get(name, 0.0 if kind == "E" else math.inf)
            if kind == "N":
                row.maximise, row.constant = row.maximise != self.maximise, -side
            elif kind == "G" or (kind == "E" and width > 0):
                row.low, row.high = side, side + abs(width) if math.isfinite(width) else math.inf
            else:
                row.low, row.high = side - abs(width) if math.isfinite(width) else -math.inf, side
        return self.model

    def _error(self, message: str) -> InputError:
        return self.text.error(message, self.line)
