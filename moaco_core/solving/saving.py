"""Writes one run's folder: the front before the checkpoint, and never the files of two runs side by side."""

import threading
from collections.abc import Callable
from pathlib import Path

from moaco_core.base.errors import log
from moaco_core.model.protocols import State
from moaco_core.model.result import Result
from moaco_core.solving import checkpoint
from moaco_core.solving.folder import CHECKPOINT, write_result


class Saver:
    def __init__(self, folder: Path, replaces: bool) -> None:
        self.folder, self._lock = folder, threading.RLock()
        self._foreign = replaces and any((folder / name).exists() for name in ("run.json", CHECKPOINT))
        """Whether the folder still holds another run, which stays until this one has something to show."""
        self._finished = self._warned = False

    def front(self, result: Result) -> None:
        with self._lock:
            if not self._finished:
                if self._foreign:
                    (self.folder / CHECKPOINT).unlink(missing_ok=True)
                write_result(result, self.folder)
                self._foreign = False

    def midway(self, state: State, so_far: Callable[[], Result]) -> None:
        """A checkpoint that cannot be written is no reason to end a search."""
        try:
            if self._foreign:
                self.front(so_far())
            checkpoint.save_checkpoint(self.folder / CHECKPOINT, state)
        except OSError as error:
            if not self._warned:
                log.warning("cannot save a checkpoint (%s); the search goes on", error)
            self._warned = True

    def finish(self, result: Result, state: State | None) -> None:
        with self._lock:
            try:
                self.front(result)
            finally:  # With front.csv locked, the checkpoint still keeps the work.
                self._finished = True
                if state and not self._foreign:
                    checkpoint.save_checkpoint(self.folder / CHECKPOINT, state)
