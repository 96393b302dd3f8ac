"""Turns an algorithm's keys into components for one problem, or says why it cannot."""

from collections.abc import Mapping
from typing import Any

from moaco_core.base.errors import InputError, unknown
from moaco_core.base.expressions import names_in
from moaco_core.base.parameters import Parameter, parameters
from moaco_core.engine.algorithm import Algorithm
from moaco_core.engine.registry import Registry
from moaco_core.model.problem import Problem


def prefix_of(key: str) -> str:
    """What the keys of the component in a slot start with."""
    return "" if key == "search" else f"{key}."


def misfit(component: type, problem: Problem) -> str | None:
    """Why a component cannot work on a problem, if it cannot."""
    return component.refuses(problem) if hasattr(component, "refuses") else None


class Resolver:
    """Builds components from flat settings, and records every key that it resolved."""

    def __init__(self, algorithm: Algorithm, problem: Problem, registry: Registry) -> None:
        self.algorithm, self.problem, self.registry = algorithm, problem, registry
        self.names = {"n": problem.size, "m": len(problem.objectives)}
        self.keys: dict[str, Any] = {}
        self.written: dict[str, Any] = {}

    def build(self, component: type, title: str, prefix: str = "") -> Any:
        fields, defaults = {}, self.algorithm.defaults.get(title, {})
        for name, declared in parameters(component).items():
            key = prefix + name
            value = self.algorithm.settings.get(key, defaults.get(name, declared.default))
            if declared.kind:
                fields[name] = self.fill(declared, key, str(value))
                continue
            try:
                fields[name] = self.keys[key] = declared.convert(value, key, self.names)
            except InputError as error:
                raise self.located(str(error), key) from None
            formula = isinstance(value, str) and declared.type in (int, float) and names_in(value)
            self.written[key] = value if formula else fields[name]
            if key == "ants":
                self.names["ants"] = fields[name]
        built = component(**fields)
        if hasattr(built, "check"):
            built.check(self.problem)
        return built

    def fill(self, declared: Parameter, key: str, name: str) -> Any:
        name = name if name in self.registry.names(declared.kind) else name.lower()
        if name == "default" and declared.kind == "local_search":
            name = self.problem.local_search
        self.keys[key] = self.written[key] = name
        if name == "none" and declared.default == "none":
            return None
        try:
            component = self.registry.get(declared.kind, name)
        except InputError as error:
            raise self.located(str(error), key) from None
        if reason := misfit(component, self.problem):
            raise InputError(f"{key}={name} cannot work on this {self.problem.name} instance: {reason}")
        return self.build(component, f"{declared.kind} {name}", prefix_of(key))

    def refuse_unused(self) -> None:
        for key in self.algorithm.settings:
            if key not in self.keys:
                raise self.located(unknown("key", key, self.keys), key)

    def located(self, message: str, key: str) -> InputError:
        source, line = self.algorithm.source, self.algorithm.line_of(key)
        return source.error(message, line) if source and line else InputError(message)


def resolve_component(
    kind: str, name: str, settings: Mapping[str, Any], problem: Problem, registry: Registry
) -> Any:
    given = Algorithm({prefix_of(kind) + key: value for key, value in settings.items()})
    resolver = Resolver(given, problem, registry)
    resolver.names["ants"] = 1  # Outside a colony, a default may still refer to it.
    component = resolver.fill(Parameter(name, "", kind=kind), kind, name)
    resolver.refuse_unused()
    return component
