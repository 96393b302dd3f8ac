"""The lines of a scenario of ParamILS or SMAC."""

import re
from pathlib import Path
from typing import Any

import attrs

from moaco_core import InputError, Text, excerpt, log, read_text, unknown
from moaco_paramils.keys import CHOICES, COUNTS, KEYS, REASONS, TEXTS, plain

LONGEST = 2**31 - 1
LONGEST_TIME = 10**9
"""What ParamILS takes `max` seconds to be."""


@attrs.frozen
class Settings:
    text: Text
    values: dict[str, Any]
    lines: dict[str, int]

    def error(self, key: str, message: str) -> InputError:
        return self.text.error(message, self.lines.get(key))


def read_settings(path: Path) -> Settings:
    settings = Settings(text := read_text(path), {}, {})
    for number, line in text.rows("#"):
        written, equals, word = (part.strip() for part in re.split(r"\s#", line)[0].partition("="))
        if not equals or not word:
            raise text.error(f"cannot read {excerpt(line)}; write key = value", number)
        if reason := REASONS.get(plain(written)):
            log.warning("%s", text.error(f"{written} is ignored; {reason}", number))
        elif key := KEYS.get(plain(written)):
            settings.values[key], settings.lines[key] = _value(text, number, key, word), number
            if settings.values[key] is None:
                del settings.values[key]
        else:
            raise text.error(unknown("key", written, dict.fromkeys(KEYS.values())), number)
    return settings


def _value(text: Text, line: int, key: str, word: str) -> Any:
    """None for a key that is unset, or a limit that is none."""
    if key != "algo" and len(word) > 1 and word[0] == word[-1] in "\"'":
        word = word[1:-1]
    if word == "None":
        return None
    if key in TEXTS:
        return word
    if key in CHOICES:
        if word.lower() not in CHOICES[key]:
            raise text.error(unknown(f"value of {key}", word, CHOICES[key]), line)
        return CHOICES[key][word.lower()]
    if word.lower() in ("max", "inf", "infinity") and key != "seed":
        return LONGEST_TIME if key == "cutoff_time" else None
    if key == "cutoff_length" and word in ("-1", "0"):
        return None
    if key in COUNTS:
        return text.integer(word, line, key, int(key != "seed"), 2**62)
    if (seconds := text.number(word, line)) <= 0:
        raise text.error(f"{key} is {word}; give a positive number of seconds", line)
    return min(seconds, LONGEST)
