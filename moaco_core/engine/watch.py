"""The run's clock, and the thread that halts compiled code on time or on a signal."""

import contextlib
import math
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import numpy.ma  # np.unique imports it on first use, which the clock would charge to a run.
from numba.core import event

from moaco_core.base.errors import log
from moaco_core.engine.signals import SIGNALS, haltable, handled_by

GRACE_SECONDS = 3.0


class Clock(event.Listener):
    """Wall time, less whatever numba spends on compiling and on loading its cache."""

    def __init__(self, seconds: float = 0.0) -> None:
        self._lock = threading.RLock()
        self._origin = time.perf_counter() - seconds
        self._pauses, self._frozen = 0, 0.0

    def __call__(self) -> float:
        return self._frozen if self._pauses else time.perf_counter() - self._origin

    def on_start(self, _: Any) -> None:
        with self._lock:
            self._frozen = self()
            self._pauses += 1

    def on_end(self, _: Any) -> None:
        with self._lock:
            self._origin = time.perf_counter() - self._frozen  # First, for readers take no lock.
            self._pauses = max(self._pauses - 1, 0)


class _CompileNotice(event.Listener):
    spoken = False

    def on_start(self, _: Any) -> None:
        if not _CompileNotice.spoken:
            _CompileNotice.spoken = True
            log.info("compiling for the first time; this does not count as search time")

    def on_end(self, _: Any) -> None:
        pass


class Watch:
    """Sets `halt[0]` when the deadline passes or a signal arrives.

    Python runs no signal handler while the main thread is in a kernel, so a second thread
    listens on the signal module's wake-up socket.
    """

    def __init__(self, seconds: float = 0.0) -> None:
        self.clock = Clock(seconds)
        self.halt = np.zeros(1, np.uint8)
        self.signal = ""
        self.overdue: Callable[[], None] = lambda: None
        """Called from the second thread when a halted step does not end."""
        self._deadline = math.inf
        self._lock = threading.RLock()
        self._caught, self._breakable = 0, False

    def halt_at(self, deadline: float) -> None:
        with self._lock:
            self._deadline = deadline
            self.halt[0] = bool(self.signal)
        self._wake.send(b"\0")

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            stack.enter_context(event.install_listener("numba:compiler_lock", self.clock))
            stack.enter_context(event.install_listener("numba:compile", _CompileNotice()))
            self._wake, listener = map(stack.enter_context, socket.socketpair())
            self._wake.setblocking(False)
            ours = stack.enter_context(handled_by(self._handle))
            if ours:
                stack.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(self._wake.fileno()))
            stack.enter_context(haltable(self._cancel))
            thread = threading.Thread(target=self._listen, args=(listener, ours), daemon=True)
            thread.start()
            stack.callback(thread.join)
            stack.callback(self._wake.send, b"\xff")
            yield

    @contextlib.contextmanager
    def breakable(self) -> Iterator[None]:
        """Here a second signal breaks out of code that never yields. Elsewhere files are being written."""
        self._breakable = True
        try:
            yield
        finally:
            self._breakable = False

    def _cancel(self) -> None:
        self.signal, self.halt[0] = "interrupted", 1

    def _handle(self, number: int, _: Any) -> None:
        self.signal, self.halt[0] = SIGNALS[number], 1
        self._caught += 1
        if self._caught > 1 and self._breakable:
            raise KeyboardInterrupt(self.signal)

    def _listen(self, listener: socket.socket, ours: set[int]) -> None:
        seen, due, told = (0, ""), math.inf, False
        while True:
            with self._lock:
                left = self._deadline - self.clock()
                self.halt[0] |= left <= 0
            listener.settimeout(0.25 if self.halt[0] else min(max(left, 0.002), 60))
            try:
                received = set(listener.recv(64))
            except TimeoutError:
                received = set()
                if self.signal and not told:
                    told = True
                    log.warning("stopping when this step or compilation ends; a second Ctrl-C does not wait")
            if 0xFF in received:
                return
            for number in received & ours:
                with self._lock:
                    self.signal, self.halt[0] = SIGNALS[number], 1
            if (self.halt[0], self.signal) != seen:
                seen, due = (
                    (self.halt[0], self.signal),
                    self.clock() + GRACE_SECONDS if self.halt[0] else math.inf,
                )
            if self.clock() > due and self._breakable:
                due = math.inf
                self.overdue()
                if self.signal == "terminated" and hasattr(
                    signal, "pthread_kill"
                ):  # Nobody will send a second.
                    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
