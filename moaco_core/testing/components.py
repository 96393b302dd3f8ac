"""What components, local searches and archives promise."""

import pickle
from collections.abc import Mapping
from typing import Any

import numpy as np

from moaco_core.base.parameters import parameters, summary
from moaco_core.engine.parcels import dumps
from moaco_core.engine.registry import Registry
from moaco_core.model.batch import Batch
from moaco_core.model.problem import Problem
from moaco_core.testing.fixtures import SampleProblem, require, started
from moaco_core.testing.runs import verify_algorithm

Settings = Mapping[str, Any] | None

# With two matrices and few ants, every slot is in use and a run is short.
HOST = {"ants": 6, "pheromone": "multiple"}


def verify_declaration(component: Any) -> None:
    require(summary(component), f"{component.name} needs a docstring, which `moaco list` shows")
    for key, declared in parameters(component).items():
        require(declared.help, f"{component.name}.{key} needs a line of help")


def verify_component(
    kind: str,
    name: str,
    problem: Problem | None = None,
    settings: Settings = None,
    registry: Registry | None = None,
) -> None:
    """A registered component, with these parameters, makes a sound algorithm in its slot."""
    problem, registry = problem or SampleProblem(), registry or Registry()
    verify_declaration(registry.get(kind, name))
    with started(problem, registry=registry) as run:
        built = run.component(kind, name, **(settings or {}))
    require(_settings(pickle.loads(dumps(built))) == _settings(built), f"{name} must survive pickling")
    if kind == "search":
        keys = {kind: name, **(settings or {})}
    else:
        keys = {**HOST, kind: name, **{f"{kind}.{key}": value for key, value in (settings or {}).items()}}
    verify_algorithm({"name": name, **keys}, problem, registry=registry)


def _settings(component: Any) -> str:
    kind: type = type(component)
    return repr([getattr(component, key) for key in parameters(kind)])


def verify_local_search(
    name: str, problem: Problem | None = None, settings: Settings = None, registry: Registry | None = None
) -> None:
    """It makes no solution worse, and an ant's result does not depend on the others in its batch."""
    problem, registry = problem or SampleProblem(), registry or Registry()
    with started(problem, registry=registry) as run:
        improver = run.component("local_search", name, **(settings or {})).start(run)
        starts = run.evaluate(problem.encoding.random(run.rng(), 4))
        weights = run.rng().dirichlet(np.ones(run.objectives), len(starts))

        def improve(rows: slice) -> Batch:
            return run.improve(improver, starts.solutions[rows].copy(), weights[rows], run.streams(4)[rows])

        alone = [improve(slice(row, row + 1)) for row in range(len(starts))]
        together = improve(slice(None))
    require(
        np.array_equal(Batch.join(alone).costs, together.costs),
        f"{name} must take each ant's chance from that ant's stream alone",
    )
    for row, found in enumerate(alone):
        if starts.violations is None:
            before, after = starts.costs[row] @ weights[row], (found.costs @ weights[row]).min()
            require(after <= before + 1e-9 * abs(before), f"{name} must not worsen a weighted sum")
        elif found.violations is not None:
            require(starts.violations[row] or not found.violations.min(), f"{name} must stay feasible")
    verify_component("local_search", name, problem, settings, registry)


def verify_archive(name: str, settings: Settings = None, registry: Registry | None = None) -> None:
    """It keeps some of the rows that it is given, each once, and no more than its `size`."""
    registry = registry or Registry()
    for objectives in (1, 2, 3):
        with started(SampleProblem(objectives), registry=registry) as run:
            policy = run.component("archive", name, **(settings or {}))
        for count in (1, 2, 300) if objectives > 1 else (1,):
            costs = run.rng().dirichlet(np.ones(objectives), count)
            rows = np.asarray(policy.keep(costs.copy()))
            require(rows.dtype.kind in "iu" and rows.ndim == 1, f"{name}: keep must return row numbers")
            require(
                0 < len(rows) == len(set(rows.tolist()) & {*range(count)}), f"{name} must keep given rows"
            )
            require(len(rows) <= getattr(policy, "size", count), f"{name} must keep to its size")
            require(np.array_equal(policy.keep(costs), rows), f"{name} must keep the same rows each time")
    verify_component("archive", name, None, settings, registry)
