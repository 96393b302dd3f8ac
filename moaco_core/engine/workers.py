"""Runs tasks here, in local processes, or wherever an executor sends them."""

import concurrent.futures as futures
import contextlib
import faulthandler
import functools
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from types import SimpleNamespace
from typing import Any, ClassVar, Protocol, Self

from moaco_core.base.errors import InputError, log
from moaco_core.engine.hooks import hook_of, hookimpl
from moaco_core.engine.parcels import dumps
from moaco_core.engine.registry import Registry
from moaco_core.engine.scripts import Script
from moaco_core.engine.signals import Raising, handled_by

Task = Callable[[Registry], Any]

WINDOWS_JOBS = 61
IN_A_RUN = ("moaco_components", "moaco_local_searches", "moaco_archives", "moaco_algorithms")
_LOCAL_WORKER = threading.Event()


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
        if sys.platform == "win32" and jobs > WINDOWS_JOBS:
            log.warning("Windows allows %d jobs; use --executor dask for more", WINDOWS_JOBS)
            jobs = WINDOWS_JOBS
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
    _LOCAL_WORKER.set()
    threading.Thread(target=wait, daemon=True).start()


@contextlib.contextmanager
def last_resort(seconds: float | None) -> Iterator[None]:
    """In a local worker, end the process after this long. It works where compiled code hangs, too."""
    armed = seconds and _LOCAL_WORKER.is_set()
    if armed:
        faulthandler.dump_traceback_later(min(seconds or 0, 1e6), exit=True)
    try:
        yield
    finally:
        if armed:
            faulthandler.cancel_dump_traceback_later()


def _for_workers(plugin: Any) -> Any:
    """A script's hooks, so that no worker runs the script on files of its own."""
    if not isinstance(plugin, Script):
        return plugin
    module = plugin.load()
    hooks = {name: item for name, item in vars(module).items() if hook_of(item, name) in IN_A_RUN}
    return SimpleNamespace(__name__=module.__name__, **hooks | {"moaco_problems": hookimpl(lambda: [])})


@functools.lru_cache(maxsize=4)
def _registry(plugins: bytes) -> Registry:
    extras, versions = pickle.loads(plugins)
    registry = Registry(extras)
    for name, theirs in registry.versions().items():
        if name.startswith("moaco-") and versions.get(name, theirs) != theirs:
            raise InputError(f"a worker has {name} {theirs}; install {versions[name]} there")
    return registry


def _perform(plugins: bytes, task: bytes, *parcels: bytes) -> Any:
    registry = _registry(plugins)
    try:
        return pickle.loads(task, buffers=parcels)(registry)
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
        self._stack, self._signals, self._handler = contextlib.ExitStack(), contextlib.ExitStack(), Raising()

    def __enter__(self) -> Self:
        if not self._here:
            self._plugins = dumps(([*map(_for_workers, self.registry.extras)], self.registry.versions()))
            self._restart()
        self._signals.enter_context(handled_by(self._handler))
        return self

    def __exit__(self, error: object, *_: object) -> None:
        with self._signals:
            self._stack.close()
        if error is None:
            self._handler.check()

    def run(self, tasks: Sequence[Task]) -> Iterator[tuple[int, Any]]:
        """Each task's index and value, as it ends. The value of one that failed is its exception."""
        if not self._here:
            yield from self._remote(tasks, deque(range(len(tasks))), self._room)
            return
        for index, task in enumerate(tasks):
            self._handler.check()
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
            self._handler.check()
            lost = []
            try:
                while waiting and len(running) < room:
                    parcels: list[bytes] = []
                    task = dumps(tasks[waiting[0]], parcels)
                    future = self._pool.submit(_perform, self._plugins, task, *parcels)
                    running[future] = waiting.popleft()
            except futures.BrokenExecutor:
                lost = [waiting.popleft()]
            # On Windows only a wait with a timeout lets Ctrl-C through.
            for future in futures.wait(running, 0.5, futures.FIRST_COMPLETED).done:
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
