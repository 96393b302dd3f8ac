"""irace's parameters.txt, and its files of forbidden and of starting configurations."""

import math
import re
from collections.abc import Collection
from os import PathLike
from typing import Any

import attrs

from moaco_core import InputError, Text, excerpt, log, read_text, unknown
from moaco_core.tuning import Configuration, Space, Variable, as_number, parse_expression, split_arguments

DIGITS = 4
TYPES = {"c": "categorical", "o": "ordinal", "i": "integer", "r": "real"}
LINE = re.compile(
    r"""(?P<name>[\w.]++)\s++(?:"(?P<switch>[^"]*+)"|'(?P<other>[^']*+)')\s*+(?P<type>[a-z]++)"""
    r"\s*+(?P<log>,\s*+log)?\s*+(?P<domain>\([^|]*+)(?:\|(?P<condition>.*+))?",
    re.I,
)
FORM = 'write a line such as: rho "--rho " r (0.01, 0.9) | update == "mmas"'


def uncommented(text: Text) -> list[tuple[int, str]]:
    return [(number, line.partition("#")[0].strip()) for number, line in text.rows("#")]


def read_parameters(path: str | PathLike[str], digits: int | None = None) -> Space:
    """Reals have `digits` decimals. Where no file says how many, four, or more if a range needs them."""
    text, section = read_text(path), "parameters"
    sections: dict[str, list[tuple[int, str]]] = {section: [], "forbidden": [], "global": []}
    for number, line in uncommented(text):
        if heading := re.fullmatch(r"\[\s*(\w+)\s*\]", line):
            if (section := heading[1].lower()) not in sections:
                raise text.error(unknown("section", section, ["forbidden", "global"]), number)
        else:
            sections[section].append((number, line))
    for number, line in sections["global"]:
        if not (found := re.fullmatch(r"digits\s*=\s*(\S+)", line, re.I)):
            raise text.error("under [global], write only digits = N", number)
        digits = text.integer(found[1], number, "digits", 1, 15)
    names = {line.split()[0] for _, line in sections["parameters"]}
    variables: dict[str, Variable] = {}
    for number, line in sections["parameters"]:
        try:
            variable = _variable(line, names, digits or DIGITS)
        except InputError as error:
            raise text.error(str(error), number) from None
        if (needed := _digits_needed(variable)) > variable.digits:
            fault = f"{variable.digits} decimals skip part of the range of {variable.name}"
            cure = "raise digits under [global]" if digits else f"it gets {needed}"
            log.warning("%s", text.error(f"{fault}; {cure}", number))
            variable = attrs.evolve(variable, digits=digits or needed)
        if variables.setdefault(variable.name, variable) is not variable:
            raise text.error(f"{variable.name} is declared twice; remove one", number)
    if not variables:
        raise text.error(f"it declares no parameter; {FORM}")
    forbidden = read_forbidden(text, sections["forbidden"], names)
    try:
        return Space(variables.values(), forbidden)
    except InputError as error:
        raise text.error(str(error)) from None


def read_forbidden(text: Text, rows: list[tuple[int, str]], names: Collection[str]) -> list[Any]:
    tests = []
    for number, line in rows:
        try:
            tests.append(parse_expression(line, names)[0])
        except InputError as error:
            raise text.error(str(error), number) from None
    return tests


def read_configurations(path: str | PathLike[str], space: Space) -> list[Configuration]:
    """A header of names, and a row for each configuration; NA marks an inactive parameter."""
    text, found = read_text(path), []
    (top, header), *rows = [(number, split_arguments(line)) for number, line in uncommented(text)] or [
        (1, [])
    ]
    for name in header:
        if name not in space.named and not name.startswith("."):
            raise text.error(unknown("parameter", name, space.named), top)
    for number, words in rows:
        if len(words) - len(header) not in (0, 1):  # R writes a row's name first.
            raise text.error(f"expected {len(header)} values, found {len(words)}; write NA for none", number)
        try:
            configuration = _configuration(dict(zip(header[::-1], words[::-1], strict=False)), space)
        except InputError as error:
            raise text.error(str(error), number) from None
        found.append(configuration)
    return found


def _configuration(words: dict[str, str], space: Space) -> Configuration:
    def pick(variable: Variable, so_far: Configuration) -> Any:
        if variable.fixed and variable.name not in words:
            return variable.at(0, so_far)
        word = words.get(variable.name, "NA")
        number = as_number(word)
        alike = [value for value in variable.values if number is not None and as_number(value) == number]
        value: Any = (
            number if variable.numeric else word if word in variable.values or not alike else alike[0]
        )
        if not variable.holds(value, so_far):
            raise InputError(
                f"{variable.name} is {excerpt(word)}; it is active, so give a value of its domain"
            )
        return int(value) if variable.type == "integer" else value

    return space.build(pick)


def _variable(line: str, names: set[str], digits: int) -> Variable:
    found = LINE.fullmatch(line)
    if not found or not found["domain"].rstrip().endswith(")"):
        raise InputError(f"cannot read {excerpt(line)}; {FORM}")
    name, letter, items = found["name"], found["type"].lower(), _items(found["domain"].rstrip()[1:-1])
    if letter not in TYPES:
        raise InputError(unknown("type", letter, TYPES))
    condition, parents = (
        (None, []) if found["condition"] is None else parse_expression(found["condition"], names)
    )
    common: dict[str, Any] = {"condition": condition, "switch": found["switch"] or found["other"] or ""}
    if letter in "co":
        numbers = [number for item in items if (number := as_number(item)) is not None]
        if found["log"]:
            raise InputError(f"{name} is no number, so it has no log scale; use the type i or r")
        if letter == "o" and len(numbers) == len(items) and numbers != sorted(numbers):
            raise InputError(f"the levels of {name} must ascend; reorder them, or use the type c")
        return Variable(name, TYPES[letter], items, parents=parents, **common)
    if len(items) != 2:
        raise InputError(f"{name} needs two bounds, as in (0.01, 0.9)")
    (low, above), (high, below) = (_bound(item, names, letter == "i") for item in items)
    if found["log"] and (above or below):
        raise InputError(f"{name} cannot have both a log scale and bounds that depend on others")
    variable = Variable(name, TYPES[letter], (), low, high, bool(found["log"]), digits, **common)
    return attrs.evolve(variable, parents=(*parents, *above, *below))


def _digits_needed(variable: Variable) -> int:
    """Its own, unless rounding collapses its range; then enough for three figures in the finest part."""
    low, high, step = variable.low, variable.high, 10.0**-variable.digits
    if variable.type != "real" or callable(low) or callable(high) or low == high:
        return variable.digits
    finest = min(low if variable.log else math.inf, high - low)
    exact = all(round(end, variable.digits) == end for end in (low, high))
    collapses = not exact and (finest < step or high - low < 10 * step)
    return 2 - math.floor(math.log10(finest)) if collapses else variable.digits


def _items(domain: str) -> list[str]:
    """What stands between the commas that are outside quotes and brackets."""
    items, depth = [""], 0
    for token in re.findall(r""""[^"]*"|'[^']*'|.""", domain):
        depth += (token == "(") - (token == ")")
        if token == "," and not depth:
            items.append("")
        else:
            items[-1] += token
    items = [item.strip() for item in items]
    if "" in items or depth or any(item.count('"') % 2 for item in items):
        raise InputError("the domain lacks a value, a quote or a bracket; write it as (a, b, c)")
    return [item[1:-1] if len(item) > 1 and item[0] == item[-1] in "\"'" else item for item in items]


def _bound(item: str, names: set[str], whole: bool) -> tuple[Any, list[str]]:
    expression, parents = parse_expression(item, names)

    def bound(configuration: Configuration) -> float | None:
        value = as_number(expression(configuration))
        return math.trunc(value) if whole and value is not None else value

    if not parents and (bound({}) is None or bound({}) != as_number(expression({}))):
        raise InputError(f"the bound {excerpt(item)} must be a {'whole ' * whole}number")
    return (bound if parents else bound({})), parents
