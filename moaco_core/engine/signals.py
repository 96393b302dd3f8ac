"""Ctrl-C, SIGTERM and deadlines, for code that may be in any thread on any system."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from typing import Any, TypeVar

T = TypeVar("T")

SIGNALS = {int(signal.SIGINT): "interrupted", int(signal.SIGTERM): "terminated"}

_runs: dict[int, Callable[[], None]] = {}


class Raising:
    """Raises KeyboardInterrupt for either signal, and remembers it, for a finaliser may swallow that."""

    signal = ""

    def __call__(self, number: int, _: Any) -> None:
        self.signal = SIGNALS[number]
        self.check()

    def check(self) -> None:
        if self.signal:
            raise KeyboardInterrupt(self.signal)


@contextlib.contextmanager
def handled_by(handler: Callable[[int, Any], None]) -> Iterator[set[int]]:
    """Take those signals for which the host program has no handler of its own. Yields their numbers."""
    with contextlib.ExitStack() as stack:
        ours = set()
        for number in SIGNALS if threading.current_thread() is threading.main_thread() else ():
            old = signal.getsignal(number)
            if old in (signal.default_int_handler, signal.SIG_DFL) or isinstance(old, Raising):
                stack.callback(signal.signal, number, signal.signal(number, handler))
                ours.add(number)
        yield ours


@contextlib.contextmanager
def haltable(cancel: Callable[[], None]) -> Iterator[None]:
    _runs[threading.get_ident()] = cancel
    try:
        yield
    finally:
        _runs.pop(threading.get_ident(), None)


def halt_run(thread: int) -> None:
    """End the run that this thread of the process is making, if any, as Ctrl-C would."""
    _runs.get(thread, lambda: None)()


def within(seconds: float, clock: Callable[[], float], work: Callable[[], T]) -> T:
    """What `work` returns, or TimeoutError once `clock` has moved on by `seconds`."""
    end, interval = clock() + seconds, min(seconds / 4 + 0.001, 1.0)

    def check(*_: Any) -> None:
        if clock() >= end:
            raise TimeoutError(f"it did not end within {seconds:g} s")

    alarms = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if alarms and signal.getsignal(signal.SIGALRM) == signal.SIG_DFL:
        signal.signal(signal.SIGALRM, check)
        try:
            signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8), interval)
            return work()
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
    # No signal can break into this thread, so another does the work and may be left behind.
    done = futures.Future[T]()

    def attempt() -> None:
        try:
            done.set_result(work())
        except BaseException as error:
            done.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    while not futures.wait([done], interval).done:
        check()
    return done.result()
