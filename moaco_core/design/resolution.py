"""Turns an algorithm's keys into components for one problem, or says why it cannot."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs

from moaco_core.design.algorithm import PHASES, Algorithm
from moaco_core.design.parameters import Parameter, parameters, slot
from moaco_core.errors import InputError, log, unknown
from moaco_core.problem import Problem

if TYPE_CHECKING:
    from moaco_core.registry import Registry


@attrs.frozen
class Design:
    """The slots of every algorithm. The keys of `search` stand at the top, with no prefix."""

    init: Any = slot("init", "none", "A phase that seeds the archive and warms up the trails.")
    exact: Any = slot("exact", "none", "An exact solver; the run ends if it proves the front.")
    search: Any = slot("search", "ants", "The main phase.")
    finish: Any = slot("finish", "none", "A phase that refines the front.")
    archive: Any = slot("archive", "unbounded", "Which nondominated solutions are kept.")
    keys: dict[str, Any] = attrs.field(factory=dict)

    @property
    def phases(self) -> list[Any]:
        return [phase for name in PHASES if (phase := getattr(self, name)) is not None]


def prefix_of(key: str) -> str:
    """What the keys of the component in a slot start with."""
    return "" if key == "search" else f"{key}."


def misfit(component: type, problem: Problem) -> str | None:
    """Why a component cannot work on a problem, if it cannot."""
    return component.refuses(problem) if hasattr(component, "refuses") else None


class Resolver:
    """Builds components from flat settings, and records every key that it resolved."""

    def __init__(self, algorithm: Algorithm, problem: Problem, registry: "Registry") -> None:
        self.algorithm, self.problem, self.registry = algorithm, problem, registry
        self.names = {"n": problem.size, "m": len(problem.objectives)}
        self.keys: dict[str, Any] = {}

    def build(self, component: type, prefix: str = "") -> Any:
        fields = {}
        for name, declared in parameters(component).items():
            key = prefix + name
            value = self.algorithm.settings.get(key, declared.default)
            if declared.kind:
                fields[name] = self.fill(declared, key, str(value))
                continue
            try:
                fields[name] = self.keys[key] = declared.convert(value, key, self.names)
            except InputError as error:
                raise self.located(str(error), key) from None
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
        self.keys[key] = name
        if name == "none" and declared.default == "none":
            return None
        try:
            component = self.registry.get(declared.kind, name)
        except InputError as error:
            raise self.located(str(error), key) from None
        if reason := misfit(component, self.problem):
            raise InputError(f"{key}={name} cannot work on this {self.problem.name} instance: {reason}")
        return self.build(component, prefix_of(key))

    def refuse_unused(self) -> None:
        for key in self.algorithm.settings:
            if key not in self.keys:
                raise self.located(unknown("key", key, self.keys), key)

    def located(self, message: str, key: str) -> InputError:
        source, line = self.algorithm.source, self.algorithm.line_of(key)
        return source.error(message, line) if source and line else InputError(message)


def resolve(algorithm: Algorithm, problem: Problem, registry: "Registry") -> Design:
    """The components of a complete algorithm (see `Registry.algorithm`) for this problem."""
    if missing := registry.missing(algorithm):
        raise InputError(f"{algorithm.name} needs {_install(missing)}")
    resolver = Resolver(algorithm, problem, registry)
    design = resolver.build(Design)
    resolver.refuse_unused()
    return attrs.evolve(design, keys=resolver.keys)


def resolve_component(
    kind: str, name: str, settings: Mapping[str, Any], problem: Problem, registry: "Registry"
) -> Any:
    given = Algorithm({prefix_of(kind) + key: value for key, value in settings.items()})
    resolver = Resolver(given, problem, registry)
    resolver.names["ants"] = 1  # Outside a colony, a default may still refer to it.
    component = resolver.fill(Parameter(name, "", kind=kind), kind, name)
    resolver.refuse_unused()
    return component


def default_algorithm(problem: Problem, registry: "Registry") -> Algorithm:
    """The first of the problem's algorithms whose plugins are installed."""
    general = ("general", "general-basic") if problem.has_neighbourhood else ("general-basic",)
    listed = [registry.algorithm(name) for name in (*problem.algorithms, *general)]
    chosen = next(algorithm for algorithm in listed if not registry.missing(algorithm))
    if chosen is not listed[0]:
        better = _install(registry.missing(listed[0]))
        log.warning("using %s; the stronger %s needs %s", chosen.name, listed[0].name, better)
    return chosen


def _install(plugins: list[str]) -> str:
    return f"{' and '.join(f'moaco-{name}' for name in plugins)}, which is not installed"
