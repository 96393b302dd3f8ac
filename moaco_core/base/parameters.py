"""A parameter is declared once, as a field; checks, help and the tuners' space follow from it."""

import functools
import math
import numbers
import typing
from collections.abc import Callable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import attrs

from moaco_core.base.errors import InputError, excerpt, unknown
from moaco_core.base.expressions import calculate

T = typing.TypeVar("T")

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@attrs.frozen
class Parameter:
    """What `parameter` or `slot` declared."""

    default: Any
    help: str
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    tune: Any = None
    log: bool = False
    when: str = ""
    kind: str = ""
    name: str = ""
    type: Any = None

    @property
    def domain(self) -> str:
        """The values allowed, in words."""
        if self.kind or self.choices or self.type in (bool, str):
            listed = {bool: "true, false", str: "text"}.get(self.type, "a component")
            return ", ".join(self.choices) or listed
        noun = "a whole number" if self.type is int else "a number"
        low = "" if self.low is None else f" from {self.low:.12g}"
        return noun + low + ("" if self.high is None else f" up to {self.high:.12g}")

    def convert(self, value: Any, key: str, names: Mapping[str, Any] | None = None) -> Any:
        """`value`, which may be text or a formula over `names`, checked and in this type."""
        if value is None and self.default is None:
            return None
        refusal = InputError(f"{key} is {excerpt(value)}; give {self.domain}")
        if self.type is bool:
            if str(value).lower() not in _TRUTH:
                raise refusal
            return _TRUTH[str(value).lower()]
        if self.type is str:
            chosen = {choice.lower(): choice for choice in self.choices}.get(str(value).lower())
            if self.choices and chosen is None:
                raise InputError(unknown(f"value of {key}", str(value), self.choices))
            return chosen or str(value)
        number = self._calculate(value, key, names or {}) if isinstance(value, str) else value
        if not isinstance(number, numbers.Real) or isinstance(number, bool):
            raise refusal
        number = typing.cast(float, number)
        low = -1e300 if self.low is None else self.low
        high = (2**63 - 1 if self.type is int else 1e300) if self.high is None else self.high
        if not low <= number <= high or (self.type is int and number != int(number)):
            if isinstance(value, str) and not value[-1].isdigit():
                raise InputError(f"{key} is {excerpt(value)}, which is {number}; give {self.domain}")
            raise refusal
        return self.type(number)

    def _calculate(self, text: str, key: str, names: Mapping[str, Any]) -> Any:
        for literal in (int, float):
            try:
                return literal(text)
            except ValueError:
                continue
        try:
            number = calculate(text, names)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        if self.type is not int or not isinstance(number, float) or not math.isfinite(number):
            return number
        # `ants / 3` must give a usable count on any instance.
        return math.floor(number) if number <= 0 else max(math.floor(number), 1)


def parameter(
    default: Any,
    help: str,
    *,
    low: float | None = None,
    high: float | None = None,
    choices: Sequence[str] = (),
    tune: tuple[float, float] | list[Any] | bool | None = None,
    log: bool = False,
    when: str = "",
) -> Any:
    """Declare a field of type bool, int, float or str in a frozen attrs class.

    A number's default may be a formula over `n` (the instance's size), `m` (its objectives)
    and `ants`. Tuners search `tune`: a `(low, high)` range, on a `log` scale if asked, or a
    list of values; False hides the parameter from them. Without it they search the choices,
    or the range if both ends are given. `when` is a condition on `m` and the fields declared
    earlier, without which the parameter has no effect.
    """
    field = Parameter(default, help, low, high, tuple(choices), tune, log, when)
    return attrs.field(default=default, validator=_validate, metadata={"moaco": field})


def slot(kind: str, default: str, help: str, *, when: str = "") -> Any:
    """Declare a field that holds a component, chosen by name. "none" as default allows none."""
    field = Parameter(default, help, kind=kind, when=when)
    return attrs.field(default=None, metadata={"moaco": field})


def share(default: float) -> Any:
    """Declare the `share` field that every phase has."""
    help = "The part of the remaining budget that this phase takes, if another follows."
    return parameter(default, help, low=0, high=1, tune=(0.05, 0.95))


@functools.cache
def parameters(component: type) -> dict[str, Parameter]:
    """A class's declarations by name."""
    if not attrs.has(component):
        return {}
    found = {}
    for field in attrs.fields(attrs.resolve_types(component)):
        if "moaco" in field.metadata:
            plain = (typing.get_args(field.type) or (field.type,))[0]  # int | None gives int
            found[field.name] = attrs.evolve(field.metadata["moaco"], name=field.name, type=plain)
    return found


def configure(component: type, settings: Mapping[str, Any], what: str = "option") -> Any:
    """An instance of a class without slots, from values that may be text."""
    fields = parameters(component)
    for key in settings.keys() - fields.keys():
        raise InputError(unknown(what, key, fields))
    return component(**{key: fields[key].convert(value, key) for key, value in settings.items()})


def summary(component: type) -> str:
    """The first line of a class's docstring."""
    return (component.__doc__ or "").strip().partition("\n")[0]


def _validate(instance: object, field: "attrs.Attribute[Any]", value: Any) -> None:
    if value is not field.default:
        component: type = type(instance)
        parameters(component)[field.name].convert(value, field.name)


def declared(component: object, protocol: Callable[..., T]) -> T:
    """`component` as its Protocol declares it, with the default of each attribute that it lacks."""
    members = {name: getattr(protocol, name, None) for name in (*dir(protocol), "name") if name[0] != "_"}
    return typing.cast(
        T, SimpleNamespace(**{name: getattr(component, name, members[name]) for name in members})
    )
