"""Whole plugins, and the kinds that work on many runs."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click.testing
import numpy as np

from moaco_core.base.errors import InputError
from moaco_core.base.parameters import declared
from moaco_core.engine.budget import Budget
from moaco_core.engine.parcels import Parcel
from moaco_core.engine.protocols import Reader
from moaco_core.engine.registry import HOOKS, Registry
from moaco_core.engine.resolution import misfit
from moaco_core.engine.workers import Workers
from moaco_core.experiments.jobs import Job, check_algorithm
from moaco_core.model.problem import Problem
from moaco_core.solving.api import generate, load, solve
from moaco_core.testing.components import (
    verify_archive,
    verify_component,
    verify_declaration,
    verify_local_search,
)
from moaco_core.testing.fixtures import SampleProblem, require
from moaco_core.testing.problems import verify_problem
from moaco_core.testing.runs import verify_algorithm
from moaco_core.tuning import design_scenario, tune

RUNS = 60


def verify_plugin(
    plugin: Any, problems: Sequence[Problem] = (), *, scheduler: str | None = None
) -> list[str]:
    """Verify all that a plugin's module offers, and return what that was.

    Each part runs on the first problem that it fits: of `problems`, which should be small, or
    else of those that the plugin generates; then a sample. `scheduler` goes to its executors.
    """
    with tempfile.TemporaryDirectory() as folder:  # A problem may need its files while it runs.
        return _verify_offers(plugin, problems, scheduler, folder)


def _verify_offers(plugin: Any, problems: Sequence[Problem], scheduler: str | None, folder: str) -> list[str]:
    registry = Registry([plugin])
    owner = registry.name_of(plugin)
    offers = [(k, name, item) for k in HOOKS for name, by, item in registry.entries(k) if by == owner]
    require(not registry.plugins[owner].errors, "; ".join(registry.plugins[owner].errors))
    require(offers, f"{owner} offers nothing")
    own = [*problems] or [_generated(name, registry, folder) for kind, name, _ in offers if kind == "problem"]
    hosts = [*own, SampleProblem(), SampleProblem(1)]
    for kind, name, item in offers:
        registry.get(kind, name)  # Refuses a name that is taken.
        if kind == "problem":
            verify_declaration(item)
            require(any(problem.name == name for problem in own), f"pass an instance of {name}")
            for problem in own:
                verify_problem(problem, registry)
        elif kind == "algorithm":
            if not registry.missing(whole := registry.algorithm(name)):
                verify_algorithm(whole, _host_of(whole, hosts, registry), registry=registry)
        elif kind == "command":
            require(not click.testing.CliRunner().invoke(item, ["--help"]).exit_code, f"{name} needs --help")
        elif kind == "writer":
            _verify_writer(item)
        elif kind == "executor":
            verify_executor(name, scheduler, registry)
        elif kind == "configurator":
            verify_configurator(name, [*problems], registry=registry)
        elif kind == "archive":
            verify_archive(name, registry=registry)
        else:
            host = next((problem for problem in hosts if not misfit(item, problem)), None)
            require(host, f"pass a problem that {name} works on")
            if kind == "local_search":
                verify_local_search(name, host, registry=registry)
            else:
                verify_component(kind, name, host, registry=registry)
    return [f"{kind} {name}" for kind, name, _ in offers]


def verify_configurator(
    name: str,
    problems: Sequence[Problem] = (),
    options: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
) -> None:
    """It keeps its budget, returns a valid algorithm, and replays from its seed and its journal."""
    registry, problems = registry or Registry(), problems or [SampleProblem(2, size) for size in (8, 9)]
    verify_declaration(registry.get("configurator", name))
    scenario = design_scenario(
        problems, algorithm="mmas", only=["pheromone", "update_from"], iterations=2, registry=registry
    )
    given: dict[str, Any] = {"budget": RUNS, "options": options, "seed": 1, "registry": registry}
    with tempfile.TemporaryDirectory() as folder:
        first = tune(name, scenario, out=folder, **given)
        require(0 < first.runs <= RUNS, f"{name} must make runs, within its budget")
        check_algorithm(registry.algorithm(Path(folder) / "best.toml"), problems[0], registry)
        for again in (tune(name, scenario, **given), tune(name, scenario, out=folder, resume=True, **given)):
            same = (again.elites, again.runs) == (first.elites, first.runs)
            require(same, f"{name} must take its chance from `tuner.rng` alone")


def verify_executor(name: str, scheduler: str | None = None, registry: Registry | None = None) -> None:
    """Its workers give the results that this process does."""
    registry, problem = registry or Registry(), Parcel(SampleProblem())
    jobs = [Job(problem, registry.algorithm("macs"), Budget(iterations=3), seed) for seed in range(4)]
    with Workers(registry, 2, name, scheduler) as workers:
        results = dict(workers.run(jobs))
    for index, job in enumerate(jobs):
        if isinstance(results[index], BaseException):
            raise results[index]
        require(np.array_equal(results[index].points, job(registry).points), f"{name} changed a result")


def _verify_writer(writer: Any) -> None:
    for objectives in (1, 2, 3):
        with tempfile.TemporaryDirectory() as folder:
            writer().write(solve(SampleProblem(objectives), "macs", iterations=2, seed=1), Path(folder))
            require(objectives != 2 or any(Path(folder).iterdir()), f"{writer.name} must write a file")


def _generated(name: str, registry: Registry, folder: str) -> Problem:
    reader = registry.get("problem", name)
    if not declared(reader, Reader).needs_files:
        return load(name, registry=registry)
    require(hasattr(reader, "generator"), f"pass an instance of {name}, or give it a generator")
    instance = generate(name, folder, seed=1, registry=registry)
    generate(name, folder, seed=1, registry=registry)  # Refuses if the same seed gives other files.
    return load(name, instance, registry=registry)


def _host_of(algorithm: Any, hosts: Sequence[Problem], registry: Registry) -> Problem:
    refusals = []
    for problem in hosts:
        try:
            check_algorithm(algorithm, problem, registry)
            return problem
        except InputError as error:
            refusals.append(error)
    raise AssertionError(f"pass a problem that {algorithm.name} works on: {refusals[0]}")
