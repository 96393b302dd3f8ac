"""Runs an outside program: no shell, and nothing of it outlives its time or this process."""

import contextlib
import functools
import os
import shlex
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

import attrs
import numpy as np

from moaco_core.base.errors import InputError

MAX_OUTPUT = 2**20
SHOWN = 2000
# Its input closes however this process ends. Each line adds a process group, or removes one.
GUARD = """
import contextlib, os, signal, sys
groups = set()
for line in sys.stdin:
    groups ^= {int(line)}
for group in groups:
    with contextlib.suppress(OSError):
        os.killpg(group, signal.SIGKILL)
"""


@attrs.frozen
class Finished:
    words: Sequence[str]
    folder: Path
    output: str = ""
    """The last megabyte of it."""
    errors: str = ""
    seconds: float = 0.0
    timed_out: bool = False
    fault: str = ""
    """What went wrong, if it did not exit with 0."""

    def report(self, headline: str) -> str:
        """All that is needed to repeat the run by hand."""
        parts = {"command": shlex.join(self.words), "folder": str(self.folder)}
        parts["output"] = self.output.strip()[-SHOWN:] or "(nothing)"
        parts["stderr"] = self.errors.strip()[-SHOWN:]
        return "\n".join([headline, *(f"  {name}: {text}" for name, text in parts.items() if text)])


def run_program(words: Sequence[str], folder: Path, timeout: float | None = None) -> Finished:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        guard, began = _guard(), time.perf_counter()
        try:
            process = subprocess.Popen(
                words,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=errors,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            cure = "it must exist, be executable, and begin with a #! line if it is a script"
            reason = getattr(error, "strerror", error)
            raise InputError(
                Finished(words, folder).report(f"cannot start the program ({reason}); {cure}")
            ) from None
        timed_out = _wait(process, timeout, guard)
        fault = f"exited with {process.returncode}" if process.returncode else ""
        fault = f"was stopped after {timeout:g} s" if timed_out else fault
        return Finished(
            words, folder, _tail(output), _tail(errors), time.perf_counter() - began, timed_out, fault
        )


def argument(value: Any) -> str:
    """A value as a program gets it: numbers to 15 digits, with no exponent."""
    if isinstance(value, float):
        return np.format_float_positional(value, 15, fractional=False, trim="-")
    return str(value)


def split_arguments(text: str) -> list[str]:
    """Words between blanks, held together by quotes. Nothing else is special."""
    reader = shlex.shlex(text, posix=True)
    reader.whitespace_split, reader.commenters, reader.escape = True, "", ""
    reader.whitespace += "\xa0"
    try:
        return list(reader)
    except ValueError:  # An apostrophe, not a quote.
        return text.split()


def _wait(process: "subprocess.Popen[bytes]", timeout: float | None, guard: Any) -> bool:
    expired = threading.Event()

    def end() -> None:
        expired.set()
        if sys.platform == "win32":
            subprocess.run(
                ["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True, check=False
            )
        else:
            with contextlib.suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)

    def tell_guard() -> None:
        if guard:
            with contextlib.suppress(OSError):
                guard.stdin.write(b"%d\n" % process.pid)

    timer = threading.Timer(min(timeout or 0, threading.TIMEOUT_MAX), end)
    try:
        tell_guard()
        if timeout:
            timer.start()
        process.wait()
    finally:
        timer.cancel()
        if process.poll() is None:
            end()
            process.wait()
        tell_guard()
    return expired.is_set()


@functools.cache
def _guard() -> Any:
    if sys.platform == "win32":
        return None
    return subprocess.Popen(
        [sys.executable, "-ISc", GUARD], bufsize=0, start_new_session=True,
        stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
    )  # fmt: skip


def _tail(file: IO[bytes]) -> str:
    file.seek(max(file.seek(0, os.SEEK_END) - MAX_OUTPUT, 0))
    return file.read(MAX_OUTPUT).decode(errors="replace")
