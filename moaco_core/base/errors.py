"""The errors that users meet, and the log through which a run speaks."""

import difflib
import logging
from collections.abc import Iterable
from os import PathLike

log = logging.getLogger("moaco")


class InputError(ValueError):
    """Bad input or usage. The command line prints it without a traceback and exits 2."""

    def __init__(
        self, message: str, path: str | PathLike[str] | None = None, line: int | None = None
    ) -> None:
        place = f"{path}, line {line}" if path and line else path
        super().__init__(f"{place}: {message}" if place else message)
        self.path, self.line = path, line


class StaleState(KeyError):
    """A resumed phase cannot read its state. It starts again from the archive."""


class Halted(Exception):
    """Ends a phase inside a step. The phase's state must be one that it can resume from."""


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that does not exist, with the nearest one that does."""
    names = sorted(known)
    near = [full for full in names if full.endswith(f".{name}")]
    near += difflib.get_close_matches(name[:100], names, n=1)
    hint = f"did you mean '{near[0]}'? " if near else ""
    choices = f"Known: {', '.join(names)}" if names else "There are none"
    return f"unknown {what} {excerpt(name)}; {hint}{choices}"


def excerpt(text: object) -> str:
    """A user's text, quoted and short enough for a message."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")
