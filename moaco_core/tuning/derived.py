"""The space of algorithms that the installed components' declarations span."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import attrs

from moaco_core.base.errors import InputError
from moaco_core.base.expressions import calculate, names_in
from moaco_core.base.parameters import Parameter, parameters
from moaco_core.engine.algorithm import Algorithm
from moaco_core.engine.design import SLOTS_TITLE, Design, resolve
from moaco_core.engine.registry import Registry
from moaco_core.engine.resolution import misfit, prefix_of
from moaco_core.model.problem import Problem
from moaco_core.tuning.space import Configuration, Variable, widened


@attrs.frozen
class Derivation:
    """Walks the slots. A key of several components is a variable for each: `update.rho[acs]`."""

    start: Algorithm
    problems: Sequence[Problem]
    registry: Registry
    pinned: Collection[str]
    only: Collection[str]
    stored: Mapping[str, Sequence[Any]] | None = None
    """A resumed tuning's variables: the type, values, scale and bounds of each. It gains no others."""

    def variables(self) -> list[Variable]:
        keys = resolve(self.start, self.problems[0], self.registry).keys
        found = list(self._walk(Design, SLOTS_TITLE, "", "", None, keys))
        # A phase's share of the budget counts only if another phase follows.
        chosen = any(variable.name == "finish" for variable in found)
        idle = {"finish.share", *["share"] * (not chosen and keys["finish"] == "none")} - set(self.only)
        return [
            _before_finish(variable) if chosen and variable.switch == "share" else variable
            for variable in found
            if variable.switch not in idle
        ]

    def _varies(self, key: str, declared: Parameter, inside_varied: bool) -> bool:
        if key in self.pinned or any(_below(pin, key) for pin in self.pinned):
            return False
        if key in self.only:
            return True
        # The archive is the user's choice of what to get, and a bound never improves a front.
        return (inside_varied or not self.only) and declared.tune is not False and key != "archive"

    def _walk(
        self,
        component: type,
        title: str,
        prefix: str,
        suffix: str,
        gate: tuple[str, str] | None,
        keys: dict[str, Any] | None,
    ) -> Iterator[Variable]:
        """`gate` is the variable and value that choose this component; `keys` are the start's, if any."""
        siblings: dict[str, Variable] = {}
        constants: dict[str, Any] = {"m": len(self.problems[0].objectives)}
        for name, declared in parameters(component).items():
            key = prefix + name
            default = self.start.defaults.get(title, {}).get(name, declared.default)
            given = default if keys is None else keys[key]
            written = default if keys is None else self.start.settings.get(key, default)
            if declared.kind and given == "default":
                given = self.problems[0].local_search
            constants[name] = given
            variable = None
            inside = any(_below(key, own) for own in self.only)
            if self._varies(key, declared, inside):
                variable = self._as_stored(
                    self._variable(key + suffix, declared, given, written, keys is not None)
                )
            if (
                declared.when
                and not names_in(declared.when) & set(siblings)
                and not calculate(declared.when, constants)
            ):
                continue
            if variable and not variable.fixed:
                variable = siblings[name] = _conditioned(
                    attrs.evolve(variable, switch=key), gate, declared.when, dict(siblings), dict(constants)
                )
                yield variable
            for option in (
                (variable.values if name in siblings and variable else [given]) if declared.kind else ()
            ):
                if option != "none":
                    own = keys if option == given else None
                    inner = (key + suffix, option) if name in siblings else gate
                    part = self.registry.get(declared.kind, option)
                    yield from self._walk(
                        part,
                        f"{declared.kind} {option}",
                        prefix_of(key),
                        suffix + f"[{option}]" * (own is None),
                        inner,
                        own,
                    )

    def _as_stored(self, variable: Variable | None) -> Variable | None:
        if variable is None or self.stored is None:
            return variable
        if variable.name not in self.stored:
            return variable if variable.name in self.only else None
        fields = dict(zip(("type", "values", "log", "low", "high"), self.stored[variable.name], strict=True))
        return attrs.evolve(variable, **fields)

    def _variable(
        self, name: str, declared: Parameter, given: Any, written: Any, started: bool
    ) -> Variable | None:
        """A declared range grows to hold a value only if the start has that value."""
        tune = declared.tune
        if declared.kind:
            options = ["none"] * (declared.default == "none") + [
                option
                for option, _, part in self.registry.entries(declared.kind)
                if not any(misfit(part, problem) for problem in self.problems)
            ]
            plain = Variable(name, "categorical", tuple(dict.fromkeys(options)) or (given,))
            return widened(plain, given) if given in options else plain
        if isinstance(tune, list):
            plain = Variable(name, "ordinal", tune)
            value = written if written in tune or isinstance(given, str) else given
            return widened(plain, value) if started or value in tune else plain
        if declared.choices or declared.type is bool:
            return widened(Variable(name, "categorical", declared.choices or (False, True)), given)
        low, high = tune or (declared.low, declared.high)
        if low is None or high is None:
            if name in self.only:
                raise InputError(f"{name} declares no range to tune; give it one with --space")
            return None
        plain = Variable(name, "integer" if declared.type is int else "real", (), low, high, declared.log)
        if not isinstance(given, int | float):
            return plain
        return widened(plain, given if started else plain.clip(given, {}))


def _before_finish(variable: Variable) -> Variable:
    def condition(configuration: Configuration) -> bool:
        return configuration.get("finish") != "none" and variable.active(configuration)

    return attrs.evolve(variable, condition=condition, parents=(*variable.parents, "finish"))


def _below(key: str, slot: str) -> bool:
    if slot == "search":
        return key.partition(".")[0] not in parameters(Design)
    return key.startswith(f"{slot}.")


def _conditioned(
    variable: Variable,
    gate: tuple[str, str] | None,
    when: str,
    siblings: dict[str, Variable],
    constants: dict[str, Any],
) -> Variable:
    read = {name: sibling.name for name, sibling in siblings.items() if when and name in names_in(when)}
    if not gate and not read:
        return variable

    def condition(configuration: Configuration) -> bool:
        if gate and configuration.get(gate[0]) != gate[1]:
            return False
        values = {name: configuration.get(full, constants[name]) for name, full in read.items()}
        return not read or bool(calculate(when, constants | values))

    return attrs.evolve(variable, condition=condition, parents=(*read.values(), *(gate or ())[:1]))
