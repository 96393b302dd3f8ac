"""The LP format of CPLEX, with the several objectives that CPLEX and Gurobi write."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from moaco_core import InputError, Text, excerpt
from moaco_linear.files.algebra import Algebra, Row, Variable
from moaco_linear.files.draft import Draft

SECTION = re.compile(
    r"\s*(?:(?P<max>max(?:imi[sz]e|imum)?)(?:\s+multi-objectives?|:)?"
    r"|(?P<min>min(?:imi[sz]e|imum)?)(?:\s+multi-objectives?|:)?"
    r"|(?P<rows>subject\s+to:?|such\s+that|s\.t\.|st\.?|lazy\s+constraints|user\s+cuts)|(?P<bounds>bounds?)"
    r"|(?P<other>semi-continuous|semis?|sos|general\s+constraints|pwlobj)"
    r"|(?P<binary>bin(?:ary|aries)?)|(?P<integer>gen(?:erals?)?|integers?)|(?P<end>end))"
    r"(?=\s|$)(?!\s*[:<>=])",
    re.IGNORECASE,
)
_NAME = r"[^\s\d.:<>=+*^\[\]-](?:[^\s:<>=+*^\[-]|\[[^\s\]]*\])*"
TOKEN = re.compile(
    rf"(?P<label>{_NAME}|\d+)\s*:|(?P<number>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?(?![^\s<>=]))"
    rf"|(?P<name>{_NAME})|(?P<sign>[+-])|(?P<relation>=[<>]|[<>=]=?)|(?P<odd>\S)",
    re.IGNORECASE,
)
SETTINGS = ("priority", "weight", "abstol", "reltol")


class Token(NamedTuple):
    kind: str
    word: str
    line: int


def _tokens(text: Text) -> Iterator[Token]:
    line = 0
    for line, content in enumerate(text.lines, 1):
        content = re.sub(r"\\\*.*?\*\\", " ", content).partition("\\")[0]
        if header := SECTION.match(content):
            yield Token("section", str(header.lastgroup), line)
        for match in TOKEN.finditer(content, header.end() if header else 0):
            yield Token(str(match.lastgroup), match[str(match.lastgroup)], line)
    raise text.error("there is no End; is the file cut short?", line)


def read_lp(text: Text) -> Draft:
    return _Parser(text).read()


class _Parser:
    def __init__(self, text: Text) -> None:
        self.text, self.model, self.tokens = text, Algebra(text), _tokens(text)
        self.next, self.line = next(self.tokens), 0

    def read(self) -> Draft:
        while self.next[:2] != ("section", "end"):
            section = self._take("section", "Minimize or Maximize")
            while self.next.kind != "section":
                if section in ("min", "max"):
                    self._objective(section == "max")
                elif section == "rows":
                    self._constraint()
                elif section == "bounds":
                    self._bound()
                elif section == "other":
                    raise self._error("only linear rows over binary variables")
                else:
                    self._declare(section == "binary")
        return self.model.draft()

    def _objective(self, maximise: bool) -> None:
        name = self._take("label") if self.next.kind == "label" else f"f{len(self.model.rows) + 1}"
        row = self.model.row(name, maximise)
        while self.next.word.lower() in SETTINGS:
            line, word = self.next.line, self._take("name")
            if self.next.word != "=":  # A variable of that name.
                self.model.term(row, self.model.variable(word, line), 1)
                break
            self._take("relation")
            if self._number() < 0 and word.lower() == "weight":
                row.maximise = not maximise
        self._terms(row)
        if self.next.kind not in ("label", "section"):
            raise self._error("+ or -, or Subject To")

    def _constraint(self) -> None:
        name = self._take("label") if self.next.kind == "label" else f"the row on line {self.next.line}"
        row = self.model.row(name)
        if not self._terms(row):  # A range starts with its limit.
            relation, limit, row.constant = self._take("relation", "a variable"), row.constant, 0
            _limit(row, _reversed(relation), limit)
            self._terms(row)
            if self.next.kind != "relation":
                return
        _limit(row, self._take("relation", "+, -, <=, >= or ="), self._number())
        if self.next.line == self.line and self.next.kind != "label":  # It could pass for the next row.
            raise self._error("one number on the right")

    def _terms(self, row: Row) -> int:
        """Read a sum into the row. Returns how many variables it has."""
        count, first = 0, True
        while self.next.kind == "sign" or (first and self.next.kind in ("number", "name")):
            value, first, line = self._sign(), False, self.next.line
            if self.next.kind == "number":
                word = self._take("number")
                value *= self.model.number(word, line, self.next.kind == "relation")
                if self.next.kind != "name":
                    row.constant += value
                    continue
            self.model.term(row, self.model.variable(self._take("name", "a variable"), line), value)
            count += 1
        return count

    def _bound(self) -> None:
        line, limits = self.next.line, []
        if self.next.kind != "name":
            value = self._number()
            limits.append((_reversed(self._take("relation", "<=, >= or =")), value))
        variable = self.model.variable(self._take("name", "a variable"), line)
        if self.next.word.lower() == "free":
            self._take("name")
            limits += [(">", -math.inf), ("<", math.inf)]
        elif self.next.kind == "relation" or not limits:
            limits.append((self._take("relation", "<=, >=, = or free"), self._number()))
        for relation, value in limits:
            _limit(variable, relation, value)
        variable.line = line

    def _declare(self, binary: bool) -> None:
        line = self.next.line
        variable = self.model.variable(self._take("name", "a variable"), line)
        variable.integer = True
        if binary:
            variable.low, variable.high = max(variable.low, 0), min(variable.high, 1)

    def _sign(self) -> float:
        sign = 1.0
        while self.next.kind == "sign":
            sign *= -1 if self._take("sign") == "-" else 1
        return sign

    def _number(self) -> float:
        sign, line = self._sign(), self.next.line
        return sign * self.model.number(self._take("number", "a number"), line, True)

    def _take(self, kind: str, wanted: str = "") -> str:
        if self.next.kind != kind:
            raise self._error(wanted)
        (_, word, self.line), self.next = self.next, next(self.tokens)
        return word

    def _error(self, wanted: str) -> InputError:
        found = "the next section" if self.next.kind == "section" else excerpt(self.next.word)
        cure = "the model must be linear" if self.next.word in "[*^" else "correct it"
        return self.text.error(f"expected {wanted}, found {found}; {cure}", self.next.line)


def _reversed(relation: str) -> str:
    return relation.translate(str.maketrans("<>", "><"))


def _limit(limited: Row | Variable, relation: str, value: float) -> None:
    if "<" not in relation:
        limited.low = value
    if ">" not in relation:
        limited.high = value
