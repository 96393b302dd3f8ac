"""Arithmetic such as `max(24, 24 * floor(n / 100))`: parsed and walked, never run as code."""

import ast
import functools
import math
import operator
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from moaco_core.base.errors import InputError, excerpt, unknown

MAX_LENGTH = 200

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "min": min,
    "max": max,
    "round": lambda value: round(value),
    "floor": math.floor,
    "ceil": math.ceil,
    "sqrt": math.sqrt,
    "log": math.log,
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


def calculate(expression: str, names: Mapping[str, Any]) -> Any:
    try:
        return _walk(_parse(expression), names)
    except InputError:
        raise
    except (SyntaxError, ValueError, TypeError, ArithmeticError, KeyError, MemoryError):
        raise InputError(
            f"cannot work out {excerpt(expression)}; give a number, or a formula like max(24, n / 4)"
        ) from None


def names_in(expression: str) -> set[str]:
    found = {node.id for node in ast.walk(_parse(expression)) if isinstance(node, ast.Name)}
    return found - set(_FUNCTIONS)


class _Dotted(ast.NodeTransformer):
    """`update.rho` is one name."""

    def visit_Attribute(self, node: ast.Attribute) -> ast.Name:
        return ast.Name(ast.unparse(node))


@functools.lru_cache(maxsize=1024)
def _parse(expression: str) -> ast.expr:
    if len(expression) > MAX_LENGTH:
        raise InputError(f"a formula may have at most {MAX_LENGTH} characters")
    with warnings.catch_warnings(action="ignore"):
        return _Dotted().visit(ast.parse(expression.strip(), mode="eval")).body


def _walk(node: ast.expr, names: Mapping[str, Any]) -> Any:
    match node:
        case ast.Constant(int(value) | float(value) | str(value)):
            return value
        case ast.Name(name):
            if name not in names:
                raise InputError("not a number, and " + unknown("variable", name, names))
            return names[name]
        case ast.BinOp(left, op, right):
            return _OPERATORS[type(op)](float(_walk(left, names)), float(_walk(right, names)))
        case ast.Compare(left, [comparison], [right]):
            return _OPERATORS[type(comparison)](_walk(left, names), _walk(right, names))
        case ast.UnaryOp(sign, operand):
            return _OPERATORS[type(sign)](_walk(operand, names))
        case ast.BoolOp(connective, values):
            combine = all if isinstance(connective, ast.And) else any
            return combine(_walk(value, names) for value in values)
        case ast.IfExp(test, body, otherwise):
            return _walk(body if _walk(test, names) else otherwise, names)
        case ast.Call(ast.Name(name), arguments, []):
            return _FUNCTIONS[name](*(_walk(argument, names) for argument in arguments))
    raise SyntaxError
