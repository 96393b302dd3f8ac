"""The run's clock, and the thread that halts compiled code on time or on a signal."""

import contextlib
import select
import signal
import socket
import threading
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import numpy.ma  # np.unique imports it on first use, which the clock would charge to a run.
from numba.core import event

from moaco_core.base.errors import log

SIGNALS = {int(signal.SIGINT): "interrupted", int(signal.SIGTERM): "terminated"}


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
        self._deadline = float("inf")
        self._lock = threading.RLock()
        self._caught = 0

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
            ours = self._take_signals(stack)
            thread = threading.Thread(target=self._listen, args=(listener, ours), daemon=True)
            thread.start()
            stack.callback(thread.join)
            stack.callback(self._wake.send, b"\xff")
            yield

    def _take_signals(self, stack: contextlib.ExitStack) -> set[int]:
        if threading.current_thread() is not threading.main_thread():
            return set()
        plain = (signal.default_int_handler, signal.SIG_DFL)
        ours = {number for number in SIGNALS if signal.getsignal(number) in plain}
        for number in ours:
            stack.callback(signal.signal, number, signal.signal(number, self._handle))
        stack.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(self._wake.fileno()))
        return ours

    def _handle(self, number: int, _: Any) -> None:
        self.signal, self.halt[0] = SIGNALS[number], 1
        self._caught += number == signal.SIGINT
        if self._caught > 1:  # A second Ctrl-C breaks out of a plugin that never yields.
            raise KeyboardInterrupt

    def _listen(self, listener: socket.socket, ours: set[int]) -> None:
        while True:
            with self._lock:
                left = self._deadline - self.clock()
                if left <= 0:
                    self.halt[0] = 1
            if select.select([listener], [], [], min(max(left, 0.002), 60) if left > 0 else 60)[0]:
                received = set(listener.recv(64))
                if 0xFF in received:
                    return
                for number in received & ours:
                    with self._lock:
                        self.signal, self.halt[0] = SIGNALS[number], 1
