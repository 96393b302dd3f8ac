"""Runs comparisons and tunings on a dask cluster: `--executor dask --scheduler ADDRESS`."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import ClassVar

from moaco_core import InputError, hookimpl

__all__: list[str] = []


class Dask:
    """The workers of a dask scheduler, which need no shared file system."""

    name: ClassVar[str] = "dask"

    @contextlib.contextmanager
    def start(self, jobs: int, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
        if not scheduler:
            raise InputError("--executor dask needs --scheduler ADDRESS, which `dask scheduler` prints")
        from moaco_dask.cluster import Pool, connect, survey

        with connect(scheduler) as client, contextlib.closing(Pool(client)) as pool:
            # Enough to keep busy the workers that a batch system starts later.
            yield pool, max(3 * survey(client), 3 * jobs, 32)


@hookimpl
def moaco_executors() -> list[type]:
    return [Dask]
