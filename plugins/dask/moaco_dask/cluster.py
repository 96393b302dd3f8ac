"""A dask client as the pool that moaco's workers expect."""

import warnings
from collections.abc import Callable
from concurrent import futures
from importlib import metadata
from typing import Any

import distributed

from moaco_core import InputError, excerpt, log


def connect(address: str) -> Any:
    try:
        return distributed.Client(address, set_as_default=False, name="moaco")
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"no dask scheduler answers at {excerpt(address)} ({error}); give the address that "
            "`dask scheduler` prints, and --resume to go on with earlier work"
        ) from None


def survey(client: Any) -> int:
    """How many runs the cluster can make at once. Workers that would bend the results draw a warning."""
    threads, ours = client.nthreads(), metadata.version("moaco-core")
    if not threads:
        log.warning("the scheduler has no workers yet; the runs wait for `dask worker`")
        return 0
    if max(threads.values()) > 1:
        log.warning("runs on one worker slow each other down; start workers with --nthreads 1")
    for worker, theirs in client.run(metadata.version, "moaco-core", on_error="return").items():
        if isinstance(theirs, str | ImportError) and theirs != ours:
            has = f"moaco-core {theirs}" if isinstance(theirs, str) else "no moaco-core"
            raise InputError(f"the worker {worker} has {has}; install {ours} there, and the same plugins")
    return sum(threads.values())


class Pool(futures.Executor):
    """The scheduler repeats a lost worker's tasks. A lost scheduler breaks the pool, and moaco reconnects."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._pending: dict[Any, futures.Future[Any]] = {}  # Dask drops a task that nobody holds.

    def submit(self, function: Callable[..., Any], /, *args: Any, **keys: Any) -> futures.Future[Any]:
        if self._client.status != "running":
            raise futures.BrokenExecutor("the scheduler is gone")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # The instance travels with its run.
            remote = self._client.submit(function, *args, pure=False, **keys)
        local = self._pending[remote] = futures.Future()
        remote.add_done_callback(self._settle)
        return local

    def _settle(self, remote: Any) -> None:
        local = self._pending.pop(remote)
        try:
            local.set_result(remote.result())
        except BaseException as error:
            failed = remote.status == "error"
            local.set_exception(error if failed else futures.BrokenExecutor(str(error)))
