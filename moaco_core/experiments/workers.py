"""Runs tasks here, in local processes, or wherever an executor sends them."""

import concurrent.futures as futures
import contextlib
import functools
import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, ClassVar, Protocol, Self

from moaco_core.base.errors import InputError, log
from moaco_core.engine.hooks import hookimpl
from moaco_core.engine.registry import Registry
from moaco_core.experiments.jobs import dumps

Task = Callable[[Registry], Any]


class Executor(Protocol):
    name: ClassVar[str]

    def start(self, jobs: int, scheduler: str | None) -> AbstractContextManager[tuple[futures.Executor, int]]:
        """A pool, and how many tasks to keep in it. Leaving the context cancels what is left."""


class Processes:
    """Local processes, which need no set-up."""

    name: ClassVar[str] = "processes"

    @contextlib.contextmanager
    def start(self, jobs: int, scheduler: str | None) -> Iterator[tuple[futures.Executor, int]]:
        import multiprocessing

        if scheduler:
            raise InputError("--scheduler needs an executor that has one, such as --executor dask")
        pool = futures.ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent)
        try:
            yield pool, 3 * jobs
        finally:
            for process in list((pool._processes or {}).values()):
                process.kill()
            pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Ctrl-C is the parent's to handle, and a worker ends with it however it ends."""
    import multiprocessing

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()


@functools.lru_cache(maxsize=4)
def _registry(extras: bytes) -> Registry:
    return Registry(pickle.loads(extras))


def _perform(extras: bytes, task: bytes) -> Any:
    registry = _registry(extras)  # First, for the task may refer to a plugin's script.
    try:
        return pickle.loads(task)(registry)
    except Exception as error:
        try:
            pickle.loads(pickle.dumps(error))
        except Exception:  # It could not travel home, and would break the pool on arrival.
            raise RuntimeError(f"{type(error).__name__}: {error}") from None
        raise


class Workers:
    """A context in which `run` performs tasks: functions of the registry that can be pickled."""

    def __init__(
        self, registry: Registry, jobs: int = 1, executor: str | None = None, scheduler: str | None = None
    ) -> None:
        if not 1 <= jobs <= 4096:
            raise InputError(f"jobs is {jobs}; give a whole number from 1 to 4096")
        self.registry, self.jobs, self.scheduler = registry, jobs, scheduler
        self._executor = registry.get("executor", executor or "processes")()
        self._here = jobs == 1 and not executor and not scheduler
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> Self:
        if not self._here:
            self._extras = dumps(self.registry.extras)
            self._restart()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def run(self, tasks: Sequence[Task]) -> Iterator[tuple[int, Any]]:
        """Each task's index and value, as it ends. The value of one that failed is its exception."""
        if not self._here:
            yield from self._remote(tasks, deque(range(len(tasks))), self._room)
            return
        for index, task in enumerate(tasks):
            try:
                value = task(self.registry)
            except Exception as error:
                value = error
            yield index, value

    def _restart(self) -> None:
        self._stack.close()
        self._pool, self._room = self._stack.enter_context(self._executor.start(self.jobs, self.scheduler))

    def _remote(self, tasks: Sequence[Task], waiting: deque[int], room: int) -> Iterator[tuple[int, Any]]:
        running: dict[futures.Future[Any], int] = {}
        while waiting or running:
            lost = []
            try:
                while waiting and len(running) < room:
                    future = self._pool.submit(_perform, self._extras, dumps(tasks[waiting[0]]))
                    running[future] = waiting.popleft()
            except futures.BrokenExecutor:
                lost = [waiting.popleft()]
            for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                index, error = running.pop(future), future.exception()
                if isinstance(error, futures.BrokenExecutor | KeyboardInterrupt):
                    lost.append(index)
                else:
                    yield index, error or future.result()
            if lost:
                self._restart()
                if room == 1:
                    yield (
                        lost[0],
                        RuntimeError("its worker died; a script needs `if __name__ == '__main__':`"),
                    )
                    continue
                # One at a time, a task that kills its worker takes no other with it.
                log.warning("a worker died; repeating the runs that were under way")
                yield from self._remote(tasks, deque([*lost, *running.values()]), 1)
                running.clear()


@hookimpl
def moaco_executors() -> list[type]:
    return [Processes]
