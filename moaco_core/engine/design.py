"""An algorithm's components, built for one problem."""

from typing import Any

import attrs

from moaco_core.base.errors import InputError
from moaco_core.base.parameters import parameter, parameters, slot
from moaco_core.engine.algorithm import PHASES, Algorithm
from moaco_core.engine.protocols import Phase
from moaco_core.engine.registry import SLOTS, Registry
from moaco_core.engine.resolution import Resolver
from moaco_core.engine.turns import Turns
from moaco_core.model.problem import Problem
from moaco_core.model.protocols import ArchivePolicy

SLOTS_TITLE = "algorithm slots"


@attrs.frozen
class Design:
    """An algorithm's components, built for one problem. The keys of `search` have no prefix."""

    init: Phase | None = slot("init", "none", "A phase that seeds the archive and warms up the trails.")
    exact: Phase | None = slot("exact", "none", "An exact solver; the run ends if it proves the front.")
    search: Phase = slot("search", "ants", "The main phase.")
    finish: Phase | None = slot("finish", "none", "A phase that refines the front.")
    archive: ArchivePolicy = slot("archive", "unbounded", "Which nondominated solutions are kept.")
    turns: bool = parameter(False, "Let `search` and `finish` take turns, step by step.", tune=False)
    keys: dict[str, Any] = attrs.field(factory=dict)
    """Every key, with its value on this problem."""
    written: dict[str, Any] = attrs.field(factory=dict)
    """The same keys, with formulas left as they are."""

    @property
    def phases(self) -> list[Phase]:
        phases = [phase for name in PHASES if (phase := getattr(self, name)) is not None]
        return [*phases[:-2], Turns(self.search, self.finish)] if self.turns and self.finish else phases


def resolve(algorithm: Algorithm, problem: Problem, registry: Registry) -> Design:
    """The components of a complete algorithm (see `Registry.algorithm`) for this problem."""
    if missing := registry.missing(algorithm):
        raise InputError(f"{algorithm.name} needs {not_installed(missing)}")
    resolver = Resolver(algorithm, problem, registry)
    design = resolver.build(Design, SLOTS_TITLE)
    resolver.refuse_unused()
    return attrs.evolve(design, keys=resolver.keys, written=resolver.written)


def declared_defaults(registry: Registry) -> dict[str, dict[str, Any]]:
    """Today's, in the form of `Algorithm.defaults`."""
    kinds = (*SLOTS, "local_search", "archive")
    parts = {SLOTS_TITLE: Design} | {
        f"{k} {name}": part for k in kinds for name, _, part in registry.entries(k)
    }
    return {
        title: {name: each.default for name, each in parameters(part).items()}
        for title, part in parts.items()
    }


def not_installed(plugins: list[str]) -> str:
    return f"{' and '.join(f'moaco-{name}' for name in plugins)}, which is not installed"
