"""A study's file: a line of JSON for each event, on disk before the call returns."""

import json
import os
from pathlib import Path
from typing import Any

from moaco_core import InputError, write_file
from moaco_core.experiments import FORMATS, claim, upgraded

NAME = "study.jsonl"


class Logbook:
    """The first line describes the study. Whoever opened the file last may write to it."""

    def __init__(self, folder: str | os.PathLike[str], head: dict[str, Any]) -> None:
        fresh = not (Path(folder) / NAME).exists()
        with claim(folder, ["run.json"], reuse=not fresh) as claimed:
            self.path = claimed / NAME
            if fresh:
                write_file(self.path, json.dumps({"format": FORMATS["study"], **head}) + "\n")
            content = self.path.read_bytes()
        self._whole = content.rfind(b"\n") + 1  # A kill may have left half a line.
        first, *self.events = [
            self._parsed(line, at) for at, line in enumerate(content[: self._whole].splitlines() or [b""], 1)
        ]
        if not head.keys() | {"format"} <= first.keys():
            raise InputError("this is not a study's file; choose another folder", self.path, 1)
        self.head = upgraded("study", first, self.path)

    def take_over(self) -> None:
        os.truncate(self.path, self._whole)
        self.add({"opened": True})

    def check_owner(self) -> None:
        if self.path.stat().st_size != self._whole:
            raise InputError(
                "a newer Study has taken this folder over; use that one, or make another", self.path.parent
            )

    def add(self, event: dict[str, Any]) -> None:
        self.check_owner()
        line = json.dumps(event).encode() + b"\n"
        try:
            with self.path.open("ab") as file:
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
        except OSError:
            os.truncate(self.path, self._whole)  # So that it can be told again.
            raise
        self._whole += len(line)

    def _parsed(self, line: bytes, number: int) -> dict[str, Any]:
        try:
            return dict(json.loads(line))
        except (ValueError, TypeError, RecursionError):
            raise InputError("this line is damaged; mend or delete it", self.path, number) from None
