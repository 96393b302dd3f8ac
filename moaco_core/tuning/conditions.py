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
                left = _member(
                    left, self.arguments(depth + 1) if self.accept("c") else [self.operand(depth + 1)]
                )
            else:
                left = _binary(symbol, left, self.expression(STRENGTH[symbol], depth + 1))
        return left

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
            if token == "is.na":
                tested = self.arguments(depth)[0]
                return lambda configuration: tested(configuration) is None
            if token not in FUNCTIONS:
                raise InputError(unknown("function", token, [*FUNCTIONS, "is.na"]))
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


def _member(left: Expression, options: list[Expression]) -> Expression:
    def member(configuration: Configuration) -> bool:
        value = left(configuration)
        return any(compare("==", value, option(configuration)) for option in options)

    return member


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
