"""Spaces of algorithms in TOML: the user's own, and the published ones."""

from pathlib import Path
from typing import Any

from moaco_core.base.errors import InputError, unknown
from moaco_core.base.expressions import calculate, names_in
from moaco_core.engine.algorithm import flatten, read_toml
from moaco_core.tuning.space import Bound, Configuration, Space, Test, Variable

FORMAT = 1
SHIPPED = {file.stem: file for file in sorted((Path(__file__).parent / "spaces").glob("*.toml"))}
FIELDS = ("values", "ordered", "low", "high", "integer", "log", "digits", "when")


def read_space_file(name: str | Path, depth: int = 0) -> tuple[Space, dict[str, Any]]:
    """A space, and the settings that it holds fixed."""
    if str(name) not in SHIPPED and not str(name).lower().endswith(".toml"):
        raise InputError(unknown("space", str(name), SHIPPED) + "; or name a .toml file")
    text, data = read_toml(SHIPPED.get(str(name), name))
    if data.pop("format", FORMAT) != FORMAT:
        raise text.error(f"this moaco reads spaces of format {FORMAT}; upgrade it")
    variables: dict[str, Variable] = {}
    forbidden: list[Test] = []
    fixed: dict[str, Any] = {}
    key = ""
    try:
        for key in data.keys() - {"extends", "forbidden", "fixed", "vary"}:
            raise InputError(unknown("key", key, ["extends", "forbidden", "fixed", "vary"]))
        for other in data.get("extends", []) if depth < 8 else ():
            base, its_fixed = read_space_file(
                other if other in SHIPPED else text.path.parent / other, depth + 1
            )
            variables, forbidden, fixed = (
                variables | base.named,
                forbidden + base.forbidden,
                fixed | its_fixed,
            )
        for key, fields in data.get("vary", {}).items():
            variables[key] = _variable(key, fields)
        key = "forbidden"
        for expression in data.get("forbidden", []):
            for missing in names_in(expression) - set(variables):
                raise InputError(unknown("parameter", missing, variables))
            forbidden.append(_formula(expression))
        return Space(variables.values(), forbidden), fixed | flatten(data.get("fixed", {}))
    except (InputError, TypeError, AttributeError, SyntaxError, OverflowError, ValueError) as error:
        reason = error if isinstance(error, InputError) else f"cannot read {key or 'the tables'}"
        line = next((number for number, row in text.rows() if key and row.strip('"').startswith(key)), None)
        raise text.error(
            f'{reason}; write "update.rho" = {{ low = 0.01, high = 0.9 }} under [vary]', line
        ) from None


def _formula(expression: str) -> Any:
    """A function of a configuration; None if it reads an inactive variable."""
    names = names_in(expression)

    def value(configuration: Configuration) -> Any:
        return calculate(expression, configuration) if names <= configuration.keys() else None

    return value


def _variable(key: str, fields: dict[str, Any]) -> Variable:
    for field in fields.keys() - set(FIELDS):
        raise InputError(f"{key}: " + unknown("field", field, FIELDS))
    formulas = [fields[name] for name in ("low", "high", "when") if isinstance(fields.get(name), str)]
    parents = tuple(sorted({name for formula in formulas for name in names_in(formula)}))
    common: dict[str, Any] = {
        "condition": _formula(fields["when"]) if "when" in fields else None,
        "parents": parents,
        "switch": key,
    }
    if "values" in fields:
        if not isinstance(fields["values"], list) or not all(
            isinstance(v, int | float | str) for v in fields["values"]
        ):
            raise InputError(f"the values of {key} must be a list of numbers or names")
        return Variable(
            key, "ordinal" if fields.get("ordered") else "categorical", fields["values"], **common
        )
    if not {"low", "high"} <= fields.keys():
        raise InputError(f"{key} needs values, or low and high")
    ends: list[Bound] = [
        _formula(end) if isinstance(end, str) else float(end) for end in (fields["low"], fields["high"])
    ]
    kind = "integer" if fields.get("integer") else "real"
    return Variable(
        key, kind, (), ends[0], ends[1], bool(fields.get("log")), int(fields.get("digits", 4)), **common
    )
