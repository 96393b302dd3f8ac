"""Keeps what HiGHS prints from C, whatever its options say, off the standard output."""

import contextlib
import ctypes
import os
import threading


class _Diversion:
    """Sends file descriptor 1 to the standard error, for as long as any thread is inside.

    Not to nowhere, for the user's other threads may print meanwhile.
    """

    def __init__(self) -> None:
        self._lock, self._inside, self._saved = threading.Lock(), 0, -1

    def __enter__(self) -> None:
        with self._lock:
            self._inside += 1
            if self._inside == 1:
                _flush()
                with contextlib.suppress(OSError):  # Either may be closed.
                    self._saved = os.dup(1)
                    os.dup2(2, 1)

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside and self._saved >= 0:
                _flush()
                os.dup2(self._saved, 1)
                os.close(self._saved)
                self._saved = -1


def _flush() -> None:
    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)


quiet = _Diversion()
