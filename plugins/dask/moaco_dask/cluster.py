"""A dask client as the pool that moaco's workers expect."""

import contextlib
import threading
import uuid
import warnings
from collections.abc import Callable
from concurrent import futures
from importlib import metadata
from typing import Any

import distributed

from moaco_core import InputError, excerpt, log
from moaco_core.experiments import halt_run

LARGE = 2**16

_threads: dict[int, str] = {}
"""On a worker: the pool that each busy thread works for."""


def _tracked(token: str, function: Callable[..., Any], *args: Any, **keys: Any) -> Any:
    _threads[threading.get_ident()] = token
    try:
        return function(*args, **keys)
    except KeyboardInterrupt:  # It was halted. Raised, this would end the worker.
        raise futures.BrokenExecutor("the run was halted") from None
    finally:
        del _threads[threading.get_ident()]


def _halt(token: str) -> None:
    for thread, owner in [*_threads.items()]:
        if owner == token:
            halt_run(thread)


def connect(address: str) -> Any:
    try:
        # A client that fails on its address takes a minute to close.
        distributed.comm.get_address_host_port(address)
        return distributed.Client(address, set_as_default=False, name="moaco")
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"no dask scheduler answers at {excerpt(address)} ({error}); give the address that "
            "`dask scheduler` prints, and --resume to go on with earlier work"
        ) from None


def survey(client: Any) -> int:
    """How many runs the cluster can make at once. Workers that would bend the results draw a warning."""
    threads = client.nthreads()
    if not threads:
        log.warning("the scheduler has no workers yet; the runs wait for `dask worker`")
        return 0
    if max(threads.values()) > 1:
        log.warning("runs on one worker slow each other down; start workers with --nthreads 1")
    points = metadata.entry_points(group="moaco")
    ours = {
        name: metadata.version(name)
        for name in ["moaco-core", *(point.dist.name for point in points if point.dist)]
    }

    def versions() -> dict[str, str]:  # Nested, so that it travels to workers that lack this package.
        return {
            found.name: found.version for found in reversed([*metadata.distributions()]) if found.name in ours
        }

    for worker, theirs in client.run(versions, on_error="return").items():
        # A plugin that it lacks may be one that no run needs.
        for name, version in ({"moaco-core": "none"} | theirs).items() if isinstance(theirs, dict) else ():
            if version != ours[name]:
                has = f"no {name}" if version == "none" else f"{name} {version}"
                raise InputError(
                    f"the worker {worker} has {has}; install {ours[name]} there, and the same plugins"
                )
    return sum(threads.values())


class Pool(futures.Executor):
    """The scheduler repeats a lost worker's tasks. A lost scheduler breaks the pool, and moaco reconnects."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._pending: dict[Any, futures.Future[Any]] = {}  # Dask drops a task that nobody holds.
        self._sent: dict[bytes, Any] = {}
        self._token = uuid.uuid4().hex

    def submit(self, function: Callable[..., Any], /, *args: Any, **keys: Any) -> futures.Future[Any]:
        if self._client.status != "running":
            raise futures.BrokenExecutor("the scheduler is gone")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            remote = self._client.submit(
                _tracked, self._token, function, *map(self._once, args), pure=False, **keys
            )
        local = self._pending[remote] = futures.Future()
        remote.add_done_callback(self._settle)
        return local

    def close(self) -> None:
        """Dask cancels only what has not begun, so the workers are told to halt the rest."""
        if self._pending and self._client.status == "running":
            with contextlib.suppress(OSError, RuntimeError):
                self._client.cancel([*self._pending])
                self._client.run(_halt, self._token, on_error="ignore")

    def _once(self, argument: Any) -> Any:
        """An instance becomes a task of its own, which the scheduler keeps and can give to any worker."""
        if not isinstance(argument, bytes) or len(argument) < LARGE:
            return argument
        if argument not in self._sent:
            self._sent[argument] = self._client.submit(bytes, argument, pure=False)
        return self._sent[argument]

    def _settle(self, remote: Any) -> None:
        local = self._pending.pop(remote)
        try:
            local.set_result(remote.result())
        except BaseException as error:
            # A worker that dies takes innocent runs with it, so moaco repeats each alone.
            failed = remote.status == "error" and not isinstance(error, distributed.KilledWorker)
            local.set_exception(error if failed else futures.BrokenExecutor(str(error)))
