"""Which algorithm a run takes."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import attrs

from moaco_core.base.errors import log
from moaco_core.base.parameters import parameters
from moaco_core.engine.algorithm import Algorithm, flatten
from moaco_core.engine.budget import Budget
from moaco_core.engine.design import Design, not_installed
from moaco_core.engine.registry import Registry
from moaco_core.model.encodings.subset import Subset
from moaco_core.model.encodings.tour import Tour
from moaco_core.model.problem import Problem, functions_of

AlgorithmLike = str | PathLike[str] | Mapping[str, Any] | Algorithm | None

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
            not_installed(registry.missing(fitting[0])),
        )
    return attrs.evolve(chosen, given={"extends": ""}).changed(settings or {})


def _general(problem: Problem, budget: Budget) -> list[str]:
    """The core's algorithms that suit a problem, the strongest first."""
    annealing = ["general-anneal-pls"] * (len(problem.objectives) > 1) + ["general-anneal"]
    # An evaluation is one move of annealing, but hundreds of Pareto local search.
    enough = (budget.evaluations or FEWEST_MOVES) >= FEWEST_MOVES
    return (
        annealing * (enough and _suits_annealing(problem))
        + ["general"] * problem.has_neighbourhood
        + ["general-basic"]
    )


def _suits_annealing(problem: Problem) -> bool:
    """Ants and Pareto local search do better where they have guidance, deltas or whole batches."""
    functions, encoding = functions_of(problem), problem.encoding
    if not functions or functions.parts or not encoding.move_count or encoding.ragged:
        return False
    if (
        problem.local_search != Problem.local_search
        or type(problem).neighbourhood is not Problem.neighbourhood
    ):
        return False
    guided = (isinstance(encoding, Tour) and encoding.distances is not None) or (
        isinstance(encoding, Subset) and encoding.heuristic is not None
    )
    return not guided and (not functions.batch or problem.compiled)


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
