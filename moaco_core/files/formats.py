"""The version of each stored format, and the one table of upgrades from earlier ones."""

import ast
import json
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from moaco_core.base.errors import InputError, excerpt

Stored = dict[str, Any]

FORMATS = {"algorithm": 1, "run": 2, "checkpoint": 2, "comparison": 2, "journal": 2, "study": 1}


def upgraded(kind: str, stored: Stored, path: str | PathLike[str] | None = None) -> Stored:
    """What a file of this kind holds, in today's format."""
    version = stored["format"]
    if version not in range(1, FORMATS[kind] + 1):
        raise InputError(
            f"it has format {excerpt(version)}, and this moaco reads up to {FORMATS[kind]}; upgrade moaco",
            path,
        )
    for old in range(int(version), FORMATS[kind]):
        stored = UPGRADES[kind, old](stored) | {"format": old + 1}
    return stored


def _run_1(record: Stored) -> Stored:
    budget = record["budget"] | {"calls": None}
    return record | {"inputs": {"given": {}, "instance": {}}, "budget": budget, "calls": 0, "failed": 0}


def _checkpoint_1(state: Stored) -> Stored:
    inputs = {"given": {}, "instance": {"fingerprint": state.pop("instance")}}
    state["engine"]["version"] = 1
    if "begun" in state["engine"]:
        state["engine"]["begun"].append(0)
    ledger = {"calls": 0, "failed": 0, "known": [], "paid": None}
    return state | {"inputs": inputs, "ledger": ledger, "name": "", "versions": {}}


def _comparison_1(plan: Stored) -> Stored:
    """It held only digests of its algorithms. Their keys are in the records of its runs."""
    digests = plan.pop("inputs")
    identities = {name: {"fingerprint": digests[f"the instance {name}"]} for name in plan["instances"]}
    return plan | {
        "budget": plan["budget"] | {"calls": None},
        "identities": identities,
        "settings": {},
        "versions": {},
    }


def _journal_1(head: Stored) -> Stored:
    inputs = head["inputs"]
    inputs["class"] = (text := inputs.pop("configurator")).partition("(")[0]
    inputs["options"] = _keywords(ast.parse(text, mode="eval").body) if text.endswith(")") else {}
    if "limits" in inputs:  # It tuned one of our algorithms.
        inputs["instances"] = [{"fingerprint": each} for each in inputs["instances"]]
        defaults = json.loads(Path(__file__).with_name("defaults-1.json").read_bytes())
        inputs |= {"given": {}, "defaults": defaults}
    return head


def _keywords(call: Any, prefix: str = "") -> Stored:
    """A configurator's options, from its repr."""
    options: Stored = {}
    for word in call.keywords:
        if isinstance(word.value, ast.Call):
            options |= _keywords(word.value, f"{prefix}{word.arg}.")
        else:
            options[prefix + word.arg] = ast.literal_eval(word.value)
    return options


UPGRADES: dict[tuple[str, int], Callable[[Stored], Stored]] = {
    ("run", 1): _run_1,
    ("checkpoint", 1): _checkpoint_1,
    ("comparison", 1): _comparison_1,
    ("journal", 1): _journal_1,
}
