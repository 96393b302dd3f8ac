"""The assignments in a scenario.txt. R would run the file; this only reads it."""

import re
from pathlib import Path
from typing import Any

import attrs

from moaco_core import InputError, Text, excerpt, read_text, unknown
from moaco_core.tuning import as_number, parse_expression

OPTIONS = {
    "elitist": "elitist", "testType": "test", "confidence": "confidence", "firstTest": "first_test",
    "eachTest": "each_test", "blockSize": "block_size", "mu": "mu", "nbIterations": "iterations",
    "minNbSurvival": "survivors", "nbConfigurations": "configurations",
    "nbExperimentsPerIteration": "race_budget",
    "elitistNewInstances": "new_instances", "elitistLimit": "elitist_limit", "softRestart": "soft_restart",
    "softRestartThreshold": "soft_restart_threshold", "postselection": "post_selection",
    "deterministic": "deterministic", "sampleInstances": "shuffle", "maxTime": "max_time",
    "budgetEstimation": "estimation", "capping": "capping", "cappingType": "capping_type",
    "boundType": "bound_type", "boundDigits": "bound_digits", "boundPar": "bound_par",
    "boundAsTimeout": "bound_as_timeout", "cappingAfterFirstTest": "capping_after_first_test",
    "minMeasurableTime": "least_time",
}  # fmt: skip
TEXTS = (
    "parameterFile", "execDir", "configurationsFile", "forbiddenFile", "trainInstancesDir",
    "trainInstancesFile", "testInstancesDir", "testInstancesFile", "targetRunner", "targetRunnerLauncher",
    "targetRunnerLauncherArgs", "targetCmdline", "targetEvaluator",
)  # fmt: skip
NUMBERS = (
    "maxExperiments", "minExperiments", "targetRunnerRetries", "targetRunnerTimeout", "boundMax", "seed",
    "parallel", "digits",
)  # fmt: skip
HARMLESS = ("logFile", "debugLevel", "quiet", "loadBalancing", "scenarioFile")
REPLACED = {
    "recoveryFile": "--resume continues a tuning",
    "mpi": "--executor spreads runs over machines",
    "batchmode": "--executor spreads runs over machines",
    "testNbElites": "only the best is tested",
    "testIterationElites": "only the best is tested",
}
KEYS = {key.lower(): key for key in (*OPTIONS, *TEXTS, *NUMBERS, *HARMLESS, *REPLACED)}
ASSIGNMENT = re.compile(
    r"""([\w.]++)\s*+(?:=|<-)\s*+("(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|[^#"';]*+)\s*+;?\s*+(?:#.*)?"""
)
WORDS = {"true": 1, "t": 1, "false": 0, "f": 0, "na": None, "null": None}


@attrs.frozen
class Settings:
    text: Text
    values: dict[str, Any]
    lines: dict[str, int]

    def error(self, key: str, message: str) -> InputError:
        return self.text.error(message, self.lines.get(key))

    def path(self, key: str, default: str = "") -> Path:
        """Relative to the scenario's folder."""
        written = self.values.get(key, default).replace("\\", "/")
        return self.text.path.absolute().parent / (
            Path.home() / written[2:] if written[:2] == "~/" else written
        )


def read_settings(path: Path) -> Settings:
    settings = Settings(text := read_text(path), {}, {})
    for number, line in text.rows("#"):
        if not (found := ASSIGNMENT.fullmatch(line)):
            raise text.error(
                f'cannot read {excerpt(line)}; R code is not run, so write key = "value"', number
            )
        if found[1].startswith("."):
            continue
        if not (key := KEYS.get(found[1].lower())):
            raise text.error(unknown("key", found[1], KEYS.values()), number)
        try:
            value = _value(found[2].strip())
        except InputError:
            cure = "R code is not run, so give a number, or text in quotes"
            raise text.error(f"{key} is {excerpt(found[2].strip())}; {cure}", number) from None
        settings.lines[key] = number
        settings.values.pop(key, None)
        if value is None or value == "":
            continue
        if key in TEXTS and not isinstance(value, str):
            raise text.error(f"{key} is {value}; give text in quotes", number)
        if key in NUMBERS and ((value := as_number(value)) is None or value < 0):
            raise text.error(f"{key} must be a number, 0 or more", number)
        settings.values[key] = int(value) if isinstance(value, float) and value.is_integer() else value
    return settings


def _value(word: str) -> Any:
    if word[:1] in ("'", '"'):
        return re.sub(r"""\\([\\"'])""", r"\1", word[1:-1])
    return WORDS[word.lower()] if word.lower() in WORDS else parse_expression(word, ())[0]({})
