"""Which algorithm a run takes."""

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from typing import Any

import attrs

from moaco_core.base.errors import log
from moaco_core.base.parameters import Parameter, parameters
from moaco_core.engine.algorithm import Algorithm, flatten
from moaco_core.engine.budget import Budget
from moaco_core.engine.design import Design, not_installed
from moaco_core.engine.registry import Registry
from moaco_core.model.encodings.assignment import Assignment
from moaco_core.model.encodings.base import Encoding
from moaco_core.model.encodings.choices import Binary, Choices
from moaco_core.model.encodings.joined import Joined
from moaco_core.model.encodings.order import Order
from moaco_core.model.encodings.subset import Subset
from moaco_core.model.encodings.tour import Tour
from moaco_core.model.problem import Problem, functions_of

AlgorithmLike = str | PathLike[str] | Mapping[str, Any] | Algorithm | None

FEW_CALLS = 2000
FEWEST_MOVES = 20_000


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
    names = (*problem.algorithms, *_general(problem, budget or Budget()))
    listed = [attrs.evolve(registry.algorithm(name), given={"extends": ""}) for name in names]
    # One that lacks a key which the user names is not what they had in mind.
    fitting = [each for each in listed if _takes(each, flatten(settings or {}), keys, registry)] or listed
    chosen = next(each for each in [*fitting, *listed] if not registry.missing(each))
    if lacking := registry.missing(best := fitting[0]):
        log.warning("using %s; the stronger %s needs %s", chosen.name, best.name, not_installed(lacking))
    return chosen.changed(settings or {})


def _general(problem: Problem, budget: Budget) -> Iterator[str]:
    """The core's algorithms that suit a problem and a budget, the strongest first."""
    if budget.calls and budget.calls <= FEW_CALLS:
        yield "costly"
    if _suits_annealing(problem, budget):
        if len(problem.objectives) > 1:
            yield "anneal-pls"
        yield "anneal"
    if problem.has_neighbourhood:
        yield "general"
    yield "general-basic"


def _suits_annealing(problem: Problem, budget: Budget) -> bool:
    """Ants and Pareto local search do better where they have guidance, deltas or whole batches."""
    functions, encoding = functions_of(problem), problem.encoding
    if not functions or functions.parts or not encoding.move_count:
        return False
    # An evaluation is one move of annealing, but hundreds of Pareto local search.
    if budget.evaluations and budget.evaluations < FEWEST_MOVES:
        return False
    if not _is_plain(encoding):
        return False
    deltas = type(problem).neighbourhood is not Problem.neighbourhood
    if deltas or problem.local_search != Problem.local_search:
        return False
    return not functions.batch or (not budget.calls and problem.compiled)


def _is_plain(encoding: Encoding) -> bool:
    """Whether it gives ants no guidance, and has no rules or moves in Python."""
    if isinstance(encoding, Joined):
        return all(map(_is_plain, encoding.parts))
    if isinstance(encoding, Tour) and encoding.distances is not None:
        return False
    if isinstance(encoding, Subset) and (encoding.heuristic is not None or encoding.allowed):
        return False
    return type(encoding) in (Assignment, Binary, Choices, Order, Subset, Tour)


def _takes(algorithm: Algorithm, settings: dict[str, Any], keys: Sequence[str], registry: Registry) -> bool:
    """Whether each of the settings and `keys` belongs to a phase that the algorithm would have."""
    changed = algorithm.changed(settings).settings
    search, own = (str(each.get("search", "ants")).lower() for each in (changed, algorithm.settings))
    if search == "ants" and own != "ants":  # It has no settings for a colony.
        return False
    if search not in registry.names("search"):
        return not settings and not keys
    known = parameters(Design) | parameters(registry.get("search", search))
    return all(_has_key(known, key.split("."), "", changed, registry) for key in (*settings, *keys))


def _has_key(
    own: dict[str, Parameter], path: list[str], prefix: str, settings: Mapping[str, Any], registry: Registry
) -> bool:
    """Follow a key through the components in its slots. Where one is not known by name, assume so."""
    if (slot := own.get(path[0])) is None:
        return False
    name = str(settings.get(prefix + path[0], slot.default)).lower()
    if slot.kind and name == "none":
        return len(path) == 1 and slot.default == "none"
    if len(path) == 1 or not slot.kind or name not in registry.names(slot.kind):
        return True
    return _has_key(
        parameters(registry.get(slot.kind, name)), path[1:], f"{prefix}{path[0]}.", settings, registry
    )
