"""Which algorithm a run takes, and its components."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import attrs

from moaco_core.base.errors import InputError, log
from moaco_core.base.parameters import parameters, slot
from moaco_core.engine.algorithm import PHASES, Algorithm, flatten
from moaco_core.engine.budget import Budget
from moaco_core.engine.protocols import Phase
from moaco_core.engine.registry import SLOTS, Registry
from moaco_core.engine.resolution import Resolver
from moaco_core.model.problem import Problem, functions_of
from moaco_core.model.protocols import ArchivePolicy

AlgorithmLike = str | PathLike[str] | Mapping[str, Any] | Algorithm | None

FEWEST_MOVES = 20_000
SLOTS_TITLE = "algorithm slots"


@attrs.frozen
class Design:
    """An algorithm's components, built for one problem. The keys of `search` have no prefix."""

    init: Phase | None = slot("init", "none", "A phase that seeds the archive and warms up the trails.")
    exact: Phase | None = slot("exact", "none", "An exact solver; the run ends if it proves the front.")
    search: Phase = slot("search", "ants", "The main phase.")
    finish: Phase | None = slot("finish", "none", "A phase that refines the front.")
    archive: ArchivePolicy = slot("archive", "unbounded", "Which nondominated solutions are kept.")
    keys: dict[str, Any] = attrs.field(factory=dict)
    """Every key, with its value on this problem."""
    written: dict[str, Any] = attrs.field(factory=dict)
    """The same keys, with formulas left as they are."""

    @property
    def phases(self) -> list[Phase]:
        return [phase for name in PHASES if (phase := getattr(self, name)) is not None]


def resolve(algorithm: Algorithm, problem: Problem, registry: Registry) -> Design:
    """The components of a complete algorithm (see `Registry.algorithm`) for this problem."""
    if missing := registry.missing(algorithm):
        raise InputError(f"{algorithm.name} needs {_install(missing)}")
    resolver = Resolver(algorithm, problem, registry)
    design = resolver.build(Design, SLOTS_TITLE)
    resolver.refuse_unused()
    return attrs.evolve(design, keys=resolver.keys, written=resolver.written)


def choose_algorithm(
    problem: Problem,
    algorithm: AlgorithmLike,
    settings: Mapping[str, Any] | None,
    registry: Registry,
    budget: Budget | None = None,
    keys: Sequence[str] = (),
) -> Algorithm:
    """The complete algorithm that `solve` would run with these arguments.

    Where none is named, it is the first default that is installed, and has these settings and `keys`.
    """
    if algorithm is not None:
        return registry.algorithm(algorithm).changed(settings or {})
    listed = [
        registry.algorithm(name) for name in (*problem.algorithms, *_general(problem, budget or Budget()))
    ]
    # One that lacks a key which the user names is not what they had in mind.
    fitting = [
        each
        for each in listed
        if _has_keys(each, [*flatten(settings or {}), *keys], problem, registry, settings or {})
    ] or listed
    chosen = next(each for each in [*fitting, *listed] if not registry.missing(each))
    if chosen is not fitting[0]:
        log.warning(
            "using %s; the stronger %s needs %s",
            chosen.name,
            fitting[0].name,
            _install(registry.missing(fitting[0])),
        )
    return attrs.evolve(chosen, given={"extends": ""}).changed(settings or {})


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


def _general(problem: Problem, budget: Budget) -> list[str]:
    """The core's algorithms that suit a problem, the strongest first."""
    functions, names = functions_of(problem), ["general"] * problem.has_neighbourhood
    plain = functions and not functions.parts and (not functions.batch or problem.compiled)
    own_search = (
        problem.local_search != Problem.local_search
        or type(problem).neighbourhood is not Problem.neighbourhood
    )
    # An evaluation is one move of annealing, but hundreds of Pareto local search.
    enough = (budget.evaluations or FEWEST_MOVES) >= FEWEST_MOVES
    if plain and enough and problem.encoding.move_count and not problem.encoding.ragged and not own_search:
        names = ["general-anneal-pls"] * (len(problem.objectives) > 1) + ["general-anneal", *names]
    return [*names, "general-basic"]


def _has_keys(
    algorithm: Algorithm,
    keys: Sequence[str],
    problem: Problem,
    registry: Registry,
    settings: Mapping[str, Any],
) -> bool:
    if not keys:
        return True
    changed = algorithm.changed(settings).settings
    search = str(changed.get("search", "ants")).lower()
    if search not in registry.names("search") or search == "ants" != algorithm.settings.get("search", "ants"):
        return False
    fields = parameters(registry.get("search", search))
    slots = {name for name in parameters(Design) if changed.get(name, "none") != "none" or name == "archive"}
    return all(key in parameters(Design) or key.partition(".")[0] in {*fields, *slots} for key in keys)


def _install(plugins: list[str]) -> str:
    return f"{' and '.join(f'moaco-{name}' for name in plugins)}, which is not installed"
