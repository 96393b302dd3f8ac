"""Spaces as ParamILS and SMAC write them: the classic format, and .pcs in both syntaxes."""

import math
import re
from collections import defaultdict
from os import PathLike

import attrs

from moaco_core.base.errors import InputError, excerpt, unknown
from moaco_core.files.text import read_text
from moaco_core.tuning.conditions import as_number, compare, parse_expression
from moaco_core.tuning.space import Space, Test, Variable

MAX_LINE = 100_000
NAME = r"[^\s{}\[\]|,=]++"
DECLARATION = re.compile(
    rf"(?P<name>{NAME})\s*+(?P<type>real|integer|categorical|ordinal)?\s*+"
    r"(?:\{(?P<values>[^{}]*+)\}|\[(?P<low>[^,\]]*+),(?P<high>[^,\]]*+)\])\s*+"
    r"\[(?P<default>[^\]]*+)\]\s*+(?P<flags>log|il|li|i|l)?",
    re.I,
)
CLAUSE = re.compile(r"(\S+?)(?:\s++in\s*+\{([^{}]*+)\}|\s*+(==|!=)\s*+(\S++)|\s*+([<>])\s*+([^\s=]++))", re.I)
FORMS = "write name {a, b} [a], name [0, 1] [0.5], child | parent in {a}, or {name=a, other=b}"


def read_pcs(path: str | PathLike[str]) -> Space:
    text = read_text(path)
    rows = [(number, line.partition("#")[0].strip()) for number, line in text.rows("#")]
    rows = [(number, line) for number, line in rows if not re.fullmatch(r"[A-Za-z ]+:", line)]
    variables: dict[str, Variable] = {}
    conditions: dict[str, dict[object, tuple[Test, set[str]]]] = defaultdict(dict)
    forbidden, number = [], None
    try:
        # Declarations first, for the others may stand above them.
        for number, line in sorted(rows, key=lambda row: "|" in row[1] or row[1][0] == "{"):
            if len(line) > MAX_LINE:
                raise InputError(f"a line may have at most {MAX_LINE} characters")
            if line.startswith("{") and line.endswith("}"):
                forbidden.append(_forbidden(line[1:-1], variables))
            elif "|" in line:
                child, _, expression = line.partition("|")
                test, parents = _condition(expression, variables)
                # In ParamILS's own files, a second line for the same parent replaces the first.
                key = number if ".pcs" in text.path.name.lower() else frozenset(parents)
                conditions[_named(child, variables).name][key] = test, parents
            else:
                variable = _declaration(line)
                if variables.setdefault(variable.name, variable) is not variable:
                    raise InputError(f"{variable.name} is declared twice; remove one")
        number = None
        if not variables:
            raise InputError(f"it declares no parameter; {FORMS}")
        return Space([_gated(v, [*conditions[name].values()]) for name, v in variables.items()], forbidden)
    except InputError as error:
        raise text.error(str(error), number) from None


def _declaration(line: str) -> Variable:
    if not (found := DECLARATION.fullmatch(line)):
        raise InputError(f"cannot read {excerpt(line)}; {FORMS}")
    name, default = found["name"], found["default"].strip()
    kind, flags = (found["type"] or "").lower(), (found["flags"] or "").lower()
    if found["values"] is not None:
        if flags or kind in ("real", "integer"):
            raise InputError(f"{name} is a number; give its range as [low, high]")
        variable = Variable(name, kind or "categorical", _listed(found["values"]))
        return attrs.evolve(variable, default=_value(default, variable))
    low, high, start = (as_number(word.strip()) for word in (found["low"], found["high"], default))
    if low is None or high is None or start is None or kind in ("categorical", "ordinal"):
        raise InputError(f"{name} needs numbers in [low, high] [default], or values in braces")
    whole, log = kind == "integer" or "i" in flags, "l" in flags
    variable = Variable(name, "integer" if whole else "real", (), low, high, log)
    if not low <= start <= high or (whole and start % 1):
        raise InputError(f"the default of {name} is not in its range; correct it")
    digits = 5 - math.floor(math.log10(min(high - low, low if log else math.inf) or 1))
    return attrs.evolve(variable, digits=max(digits, 0), default=int(start) if whole else start)


def _listed(values: str) -> list[str]:
    words = [word.strip() for word in values.split(",")]
    if "" in words:
        raise InputError("a value is missing between the braces; remove the extra comma")
    return words


def _named(name: str, variables: dict[str, Variable]) -> Variable:
    if name.strip() not in variables:
        raise InputError(unknown("parameter", name.strip(), variables))
    return variables[name.strip()]


def _value(word: str, variable: Variable) -> str | float:
    """The variable's own spelling of a value."""
    number = as_number(word)
    if variable.numeric and number is not None:
        return number
    alike = [value for value in variable.values if number is not None and as_number(value) == number]
    if word not in variable.values and not alike:
        raise InputError(unknown(f"value of {variable.name}", word, variable.values or ["numbers"]))
    return word if word in variable.values else alike[0]


def _clause(variable: Variable, symbol: str, words: list[str]) -> Test:
    name, values = variable.name, [_value(word, variable) for word in words]
    if symbol in "<>" and not variable.numeric:
        if variable.type != "ordinal":
            raise InputError(f"{name} has no order; declare it ordinal, or list values with in {{...}}")
        at = variable.values.index(values[0])
        symbol, values = "==", list(variable.values[:at] if symbol == "<" else variable.values[at + 1 :])
    return lambda configuration: any(compare(symbol, configuration.get(name), value) for value in values)


def _condition(expression: str, variables: dict[str, Variable]) -> tuple[Test, set[str]]:
    parents = set()

    def clause(part: str) -> Test:
        if not (found := CLAUSE.fullmatch(part.strip())):
            raise InputError(f"cannot read {excerpt(part.strip())}; write a in {{x, y}}, a == x or a > 5")
        parents.add(found[1])
        words = [found[4] or found[6]] if found[2] is None else _listed(found[2])
        return _clause(_named(found[1], variables), found[3] or found[5] or "==", words)

    ways = [[clause(part) for part in way.split("&&")] for way in expression.split("||")]
    return (lambda configuration: any(all(test(configuration) for test in way) for way in ways)), parents


def _forbidden(inside: str, variables: dict[str, Variable]) -> Test:
    pairs = [re.fullmatch(rf"({NAME})\s*+=\s*+([^=]++)", part.strip()) for part in inside.split(",")]
    if not all(pair and not (pair[1][-1] in "<>!" and pair[1] not in variables) for pair in pairs):
        expression, read = parse_expression(inside, variables, bare=True)
        if not read:
            raise InputError(f"this names no parameter; {FORMS}")
        return expression
    tests = [_clause(_named(pair[1], variables), "==", [pair[2]]) for pair in pairs if pair]
    return lambda configuration: all(test(configuration) for test in tests)


def _gated(variable: Variable, conditions: list[tuple[Test, set[str]]]) -> Variable:
    if not conditions:
        return variable
    return attrs.evolve(
        variable,
        condition=lambda configuration: all(test(configuration) for test, _ in conditions),
        parents=tuple(sorted({parent for _, parents in conditions for parent in parents})),
    )
