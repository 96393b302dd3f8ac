"""The expressions of other tuners' files, in the syntax of R: parsed, never run as code.

An inactive parameter is None, which spreads as R's NA does.
"""

import contextlib
import math
import operator
import re
from collections.abc import Callable, Collection
from typing import Any

from moaco_core.base.errors import InputError, excerpt, unknown
from moaco_core.tuning.space import Configuration

Expression = Callable[[Configuration], Any]
Member = Callable[[Any, Configuration], bool | None]

MAX_TOKENS, MAX_OPERATORS, MAX_DEPTH = 20_000, 200, 30
NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
TOKEN = re.compile(r"""\s*("[^"]*"|'[^']*'|%in%|%%|%/%|[<>=!]=|&&?|\|\|?|[0-9.]+[eE][-+][0-9]+|[\w.]+|\S)""")
COMPARISONS = {
    "==": operator.eq, "!=": operator.ne,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "%%": operator.mod, "%/%": operator.floordiv, "^": math.pow,
}  # fmt: skip
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "min": lambda *values: min(values), "max": lambda *values: max(values),
    "round": lambda value, digits=0: round(value, int(digits)), "floor": math.floor, "ceiling": math.ceil,
    "trunc": math.trunc, "abs": abs, "as.numeric": float, "as.integer": math.trunc,
}  # fmt: skip
TRUTHS = dict.fromkeys(["TRUE", "True", "true", "T"], True) | dict.fromkeys(
    ["FALSE", "False", "false", "F"], False
)
CONVERSIONS: dict[str, Callable[[Any], Any]] = {
    "is.na": lambda value: value is None,
    "as.logical": lambda value: bool(value) if isinstance(value, int | float) else TRUTHS.get(value),
    "as.character": lambda value: (
        value if value is None else f"{value:.15g}" if isinstance(value, float) else _text(value)
    ),
}
STRENGTH = {
    **dict.fromkeys(["|", "||"], 1), **dict.fromkeys(["&", "&&"], 2), **dict.fromkeys(COMPARISONS, 4),
    "+": 5, "-": 5, "*": 6, "/": 6, "%%": 7, "%/%": 7, "%in%": 7, "^": 9,
}  # fmt: skip
PREFIXES = {"!": 3, "-": 8, "+": 8}
CONSTANTS = {"TRUE": True, "FALSE": False, "NA": None}


def as_number(value: Any) -> float | None:
    """A number, or text that spells one, as a finite float."""
    if value is None or (isinstance(value, str) and not NUMBER.fullmatch(value)):
        return None
    return number if math.isfinite(number := float(value)) else None


def compare(symbol: str, left: Any, right: Any) -> bool | None:
    """As numbers if one is and the other spells one, so that `x == 1` matches "1"; else as text."""
    if left is None or right is None:
        return None
    numbers: tuple[Any, Any] = as_number(left), as_number(right)
    if None in numbers or (isinstance(left, str) and isinstance(right, str) and symbol in ("==", "!=")):
        return COMPARISONS[symbol](_text(left), _text(right))
    return COMPARISONS[symbol](*numbers)


def parse_expression(text: str, names: Collection[str], bare: bool = False) -> tuple[Expression, list[str]]:
    """A function of a configuration, and the names that it reads. With `bare`, other words are text."""
    parser = _Parser(text, names, bare)
    expression = parser.expression(0, 0)
    parser.expect("")
    return expression, sorted(parser.read)


class _Parser:
    def __init__(self, text: str, names: Collection[str], bare: bool) -> None:
        self.text, self.names, self.bare, self.operators = text, names, bare, 0
        self.tokens = ["", *reversed(TOKEN.findall(text.rstrip()))]
        self.read: set[str] = set()

    def accept(self, token: str) -> bool:
        return self.tokens[-1] == token and self.tokens.pop() == token

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.stuck()

    def stuck(self) -> InputError:
        place = f"at {excerpt(self.tokens[-1])}" if self.tokens[-1] else "at its end"
        return InputError(f'cannot read {excerpt(self.text)} {place}; write tests such as a == "x" & b < 5')

    def expression(self, weakest: int, depth: int) -> Expression:
        if depth > MAX_DEPTH or self.operators > MAX_OPERATORS or len(self.tokens) > MAX_TOKENS:
            raise InputError(f"an expression may have {MAX_OPERATORS} operators, {MAX_DEPTH} deep; split it")
        left = self.operand(depth + 1)
        while STRENGTH.get(self.tokens[-1], 0) > weakest:
            symbol, self.operators = self.tokens.pop(), self.operators + 1
            if symbol == "%in%":
                left = _member(left, self.members(depth + 1))
            else:
                left = _binary(symbol, left, self.expression(STRENGTH[symbol], depth + 1))
        return left

    def members(self, depth: int) -> list[Member]:
        """What follows %in%: c(...) of values and sequences, or one of them."""
        if not (self.accept("c") or self.tokens[-1] == "("):
            return [self.member(STRENGTH["%in%"], depth)]
        self.expect("(")
        found = [self.member(0, depth)]
        while self.accept(","):
            found.append(self.member(0, depth))
        self.expect(")")
        return found

    def member(self, weakest: int, depth: int) -> Member:
        operators, first = self.operators, self.expression(weakest, depth)
        # R reads a + 1:3 as a + (1:3), so after an operator the colon is left to be refused.
        if self.operators > operators or not self.accept(":"):
            return lambda value, configuration: compare("==", value, first(configuration))
        last = self.expression(STRENGTH["%in%"], depth)
        return lambda value, configuration: _in_sequence(value, first(configuration), last(configuration))

    def arguments(self, depth: int) -> list[Expression]:
        self.expect("(")
        found = [self.expression(0, depth)]
        while self.accept(","):
            found.append(self.expression(0, depth))
        self.expect(")")
        return found

    def operand(self, depth: int) -> Expression:
        if not re.match(r"""[-+!(\w.]|["'].""", self.tokens[-1]):
            raise self.stuck()
        token = self.tokens.pop()
        if token in PREFIXES:
            function: Any = {"!": operator.not_, "-": operator.neg, "+": operator.pos}[token]
            return _call(function, [self.expression(PREFIXES[token], depth)])
        if token == "(":
            inner = self.expression(0, depth)
            self.expect(")")
            return inner
        if self.tokens[-1] == "(":
            if token in CONVERSIONS:
                given = self.arguments(depth)[0]
                return lambda configuration: CONVERSIONS[token](given(configuration))
            if token not in FUNCTIONS:
                raise InputError(unknown("function", token, [*FUNCTIONS, *CONVERSIONS]))
            return _call(FUNCTIONS[token], self.arguments(depth))
        if token in self.names:
            self.read.add(token)
            return lambda configuration: configuration.get(token)
        value = self.constant(token)
        return lambda _: value

    def constant(self, token: str) -> Any:
        if token[0] in "\"'":
            return token[1:-1]
        if (number := as_number(token.removesuffix("L"))) is not None:
            return number
        if not self.bare and token not in CONSTANTS:
            raise InputError(f"{unknown('parameter', token, self.names)}. Text needs quotes")
        return token if self.bare else CONSTANTS[token]


def _text(value: Any) -> str:
    return str(value).upper() if isinstance(value, bool) else str(value)


def _member(left: Expression, options: list[Member]) -> Expression:
    def member(configuration: Configuration) -> bool:
        value = left(configuration)
        return any(option(value, configuration) for option in options)

    return member


def _in_sequence(*given: Any) -> bool:
    """Whether a value is in first:last, which steps by 1 in either direction."""
    value, first, last = map(as_number, given)
    if value is None or first is None or last is None:
        return False
    return min(first, last) <= value <= max(first, last) and not (value - first) % 1


def _binary(symbol: str, left: Expression, right: Expression) -> Expression:
    if symbol in COMPARISONS:
        return lambda configuration: compare(symbol, left(configuration), right(configuration))
    if symbol in ARITHMETIC:
        return _call(ARITHMETIC[symbol], [left, right])
    decisive = symbol[0] == "|"

    def connect(configuration: Configuration) -> bool | None:
        sides = left(configuration), right(configuration)
        if any(side is not None and bool(side) == decisive for side in sides):
            return decisive
        return None if None in sides else not decisive

    return connect


def _call(function: Callable[..., Any], arguments: list[Expression]) -> Expression:
    def call(configuration: Configuration) -> Any:
        values = [as_number(argument(configuration)) for argument in arguments]
        with contextlib.suppress(ArithmeticError, ValueError, TypeError):
            return None if None in values else as_number(function(*values))
        return None

    return call
