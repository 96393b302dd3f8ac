"""Each finished run as a line of JSON. A resumed tuning replays, and is answered from here."""

import base64
import json
import math
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError
from moaco_core.files.formats import FORMATS, upgraded
from moaco_core.solving.folder import write_file
from moaco_core.solving.settings import other_inputs

FAILED = "a run failed"
"""A note that begins so marks a run that a resumed tuning makes again."""


@attrs.frozen(eq=False)
class Outcome:
    """A run's cost, or the front from which a cost is worked out. An infinite cost rejects."""

    cost: float = math.nan
    seconds: float = 0.0
    front: Array | None = None
    violation: float = 0.0
    note: str = ""


class Journal:
    """The first line holds the format and the inputs. Without a path it lives in memory."""

    def __init__(self, path: Path | None, inputs: dict[str, Any], resume: bool) -> None:
        self.path, self.inputs = path, json.loads(json.dumps(inputs, default=str))
        self.outcomes: dict[str, Outcome] = {}
        if path and resume and path.exists():
            self._load(path)
        elif path:
            write_file(path, json.dumps({"format": FORMATS["journal"], "inputs": self.inputs}) + "\n")

    @staticmethod
    def inputs_in(path: Path) -> dict[str, Any]:
        try:
            with path.open("rb") as file:
                return dict(upgraded("journal", json.loads(file.readline()), path)["inputs"])
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError, SyntaxError, RecursionError):
            raise InputError("the journal is damaged; start afresh with --force", path, 1) from None

    def add(self, key: str, outcome: Outcome) -> None:
        self.outcomes[key] = outcome
        if self.path:
            record = {"run": key, **attrs.asdict(outcome, recurse=False), "cost": repr(float(outcome.cost))}
            if outcome.front is not None:
                data = base64.b64encode(outcome.front.astype("<f8").tobytes()).decode()
                record["front"] = [outcome.front.shape[1], data]
            with self.path.open("ab") as file:
                file.write(json.dumps(record).encode() + b"\n")

    def close(self) -> None:
        """A tuning that ends before its first run leaves nothing in the way of the next."""
        if self.path and not self.outcomes:
            self.path.unlink(missing_ok=True)

    def _load(self, path: Path) -> None:
        if changed := [
            name
            for name, old in self.inputs_in(path).items()
            if name != "made with" and _differs(old, self.inputs.get(name, old))
        ]:
            raise other_inputs(", ".join(changed), path.parent)
        content = path.read_bytes()
        whole = content.rfind(b"\n") + 1
        for number, line in enumerate(content[:whole].splitlines()[1:], 2):
            try:
                record = json.loads(line)
                key, cost, front = record.pop("run"), float(record.pop("cost")), record.pop("front")
                if front is not None:
                    front = np.frombuffer(base64.b64decode(front[1]), "<f8").reshape(-1, front[0])
                seconds, violation = float(record["seconds"]), float(record["violation"])
                if not record.get("note", "").startswith(FAILED):
                    self.outcomes[key] = Outcome(cost, seconds, front, violation)
            except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError):
                raise InputError("this record is damaged; delete the line", path, number) from None
        with path.open("r+b") as file:  # A kill may have left half a record.
            file.truncate(whole)


def _differs(old: Any, new: Any) -> bool:
    """A later release may add entries."""
    if isinstance(old, dict) and isinstance(new, dict):
        return any(_differs(value, new.get(name)) for name, value in old.items())
    return bool(old != new)
