"""The keys of a scenario of ParamILS, and their spellings in SMAC."""

import re
from pathlib import Path
from typing import Any

import attrs

from moaco_core import Text, excerpt, log, read_text, unknown
from moaco_paramils.wrapper import OBJECTIVES

LONGEST = 2**31 - 1
TEXTS = (
    "algo", "execdir", "paramfile", "outdir", "instance_file", "instance_seed_file", "test_instance_file",
    "test_instance_seed_file",
)  # fmt: skip
NUMBERS = ("cutoff_time", "cutoff_length", "tunerTimeout", "runcount_limit", "seed")
CHOICES = {
    "deterministic": ("0", "1", "false", "true"),
    "run_obj": OBJECTIVES,
    "overall_obj": ("mean", "mean10", "mean1000", "median"),
}
IGNORED = ("feature_file", "memory_limit", "wallclock_limit")
ALIASES = {
    "algo_exec": "algo", "algo_exec_dir": "execdir", "algo_deterministic": "deterministic",
    "pcs_file": "paramfile", "pcs_fn": "paramfile", "output_dir": "outdir", "maxEvals": "runcount_limit",
    "target_run_cputime_limit": "cutoff_time", "algo_cutoff_time": "cutoff_time", "cutoff": "cutoff_time",
    "cputime_limit": "tunerTimeout",
}  # fmt: skip


def _plain(key: str) -> str:
    return re.sub("[-_]", "", key).lower()


KEYS = {_plain(key): ALIASES.get(key, key) for key in (*TEXTS, *NUMBERS, *CHOICES, *IGNORED, *ALIASES)}


@attrs.frozen
class Settings:
    text: Text
    values: dict[str, Any]
    lines: dict[str, int]


def read_settings(path: Path) -> Settings:
    settings = Settings(text := read_text(path), {}, {})
    for number, line in text.rows("#"):
        written, equals, word = (part.strip() for part in re.split(r"\s#", line)[0].partition("="))
        if not equals or not word:
            raise text.error(f"cannot read {excerpt(line)}; write key = value", number)
        if not (key := KEYS.get(_plain(written))):
            raise text.error(unknown("key", written, dict.fromkeys(KEYS.values())), number)
        if key in IGNORED:
            log.warning("%s", text.error(f"{written} is ignored", number))
        else:
            settings.values[key], settings.lines[key] = _value(text, number, key, word), number
    return settings


def _value(text: Text, line: int, key: str, word: str) -> Any:
    if key != "algo" and len(word) > 1 and word[0] == word[-1] in "\"'":
        word = word[1:-1]
    if key in TEXTS:
        return word
    if key in CHOICES:
        if (choice := {"solqual": "quality"}.get(word.lower(), word.lower())) not in CHOICES[key]:
            raise text.error(unknown(f"value of {key}", word, CHOICES[key]), line)
        return choice
    if key == "cutoff_length" and word.lower() in ("max", "-1"):
        return LONGEST
    if key not in ("cutoff_time", "tunerTimeout"):
        return text.integer(word, line, key, int(key != "seed"), 2**62)
    if not 0 < (seconds := text.number(word, line)) <= LONGEST:
        raise text.error(f"{key} is {word}; give a positive number of seconds", line)
    return seconds
