"""The assignments in a scenario.txt, and the flags that override them. No R is run."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from moaco_core import InputError, Text, excerpt, read_text, unknown
from moaco_core.tuning import as_number, parse_expression
from moaco_irace.keys import KEYS, NUMBERS, TEXTS, flags

SPELLINGS = {key.lower(): key for key in KEYS}
QUOTED = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""
END = r"\s*+;?\s*+(?:#.*)?"
ASSIGNMENT = re.compile(rf"""([\w.]++)\s*+(?:=|<-)\s*+({QUOTED}|[^#"';]*+){END}""")
SOURCE = re.compile(rf"source\(\s*+({QUOTED})\s*+\){END}")
WORDS = {"true": 1, "t": 1, "false": 0, "f": 0, "na": None, "null": None}
MAX_FILES = 20


@attrs.define
class Settings:
    file: Path | None
    values: dict[str, Any] = attrs.field(factory=dict)
    places: dict[str, tuple[Path, int] | None] = attrs.field(factory=dict)
    """The file and line of each key; None for a flag."""
    files: int = 0

    def error(self, key: str, message: str) -> InputError:
        if key not in self.places:
            return InputError(message, self.file)
        place = self.places[key]
        return InputError(message, *place) if place else InputError(f"{flags(key)[0]}: {message}")

    def path(self, key: str, default: str = "") -> Path:
        """Relative to the scenario's folder, or for a flag to the current one."""
        written = self.values.get(key, default).replace("\\", "/")
        flagged = key in self.places and self.places[key] is None
        folder = self.file.absolute().parent if self.file and not flagged else Path.cwd()
        return folder / (Path.home() / written[2:] if written[:2] == "~/" else written)

    def set(self, key: str, value: Any, place: tuple[Path, int] | None) -> None:
        self.places[key] = place
        self.values.pop(key, None)
        if value is None or value == "":
            return
        if key in TEXTS and not isinstance(value, str):
            raise self.error(key, f"{key} is {value}; give text in quotes")
        if key in NUMBERS and ((value := as_number(value)) is None or value < 0):
            raise self.error(key, f"{key} must be a number, 0 or more")
        self.values[key] = int(value) if isinstance(value, float) and value.is_integer() else value


def read_settings(path: Path | None, overrides: Mapping[str, str] | None = None) -> Settings:
    settings = Settings(path)
    if path:
        _read(read_text(path), settings)
    for key, word in (overrides or {}).items():
        plain = WORDS.get(word.lower(), word) if (number := as_number(word)) is None else number
        settings.set(key, word if key in TEXTS else plain, None)
    return settings


def _read(text: Text, settings: Settings) -> None:
    settings.files += 1
    for number, line in text.rows("#"):
        if sourced := SOURCE.fullmatch(line):
            if not os.path.isfile(other := text.path.parent / _value(sourced[1], {})):
                raise text.error(f"there is no file {other}; name it relative to this one", number)
            if settings.files >= MAX_FILES:
                raise text.error(f"over {MAX_FILES} files are sourced; no file may source itself", number)
            _read(read_text(other), settings)
        elif found := ASSIGNMENT.fullmatch(line):
            _assign(text, number, found[1], found[2].strip(), settings)
        else:
            raise text.error(
                f'cannot read {excerpt(line)}; R code is not run, so write key = "value"', number
            )


def _assign(text: Text, line: int, name: str, word: str, settings: Settings) -> None:
    """A name that starts with a dot is the user's own, and only matters if a key uses it."""
    if not (key := name if name.startswith(".") else SPELLINGS.get(name.lower())):
        raise text.error(unknown("key", name, KEYS), line)
    try:
        value = _value(word, settings.values)
    except InputError:
        if not key.startswith("."):
            cure = "R code is not run, so give a number, or text in quotes"
            raise text.error(f"{key} is {excerpt(word)}; {cure}", line) from None
        value = None
    settings.set(key, value, (text.path, line))


def _value(word: str, known: dict[str, Any]) -> Any:
    if word[:1] in ("'", '"'):
        return re.sub(r"""\\([\\"'])""", r"\1", word[1:-1])
    return WORDS[word.lower()] if word.lower() in WORDS else parse_expression(word, known)[0](known)
