"""Finds a stored run's instance, which may have moved with it."""

from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

from moaco_assess.study import Case
from moaco_core import InputError, Instance, Problem, Registry, load
from moaco_core.experiments import mismatch


def find_instance(case: Case, registry: Registry) -> Problem:
    return locate(
        case.subject.problem, Instance.parse(case.subject.words), case.identity, case.home, registry
    )


def locate(
    name: str, instance: Instance, identity: dict[str, Any], home: Path, registry: Registry
) -> Problem:
    for files in _places(instance.files, home):
        if all(file.is_file() for file in files):
            problem = load(name, Instance(files, instance.options), registry=registry)
            if not mismatch(identity, problem):
                return problem
    raise InputError(f"the instance {instance} has changed or is gone; put it back beside this folder", home)


def _places(files: tuple[Path, ...], home: Path) -> Iterator[tuple[Path, ...]]:
    """Where they were; then ever shorter tails of their paths, from each folder above the runs."""
    yield files
    paths = [PureWindowsPath(file).parts for file in files]  # This splits at either kind of slash.
    for dropped in range(max(map(len, paths), default=0)):
        for base in (home.absolute(), *home.absolute().parents, Path()):
            yield tuple(base.joinpath(*(parts[dropped:] or parts[-1:])) for parts in paths)
