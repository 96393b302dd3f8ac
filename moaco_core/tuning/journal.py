"""Each finished run as a line of JSON. A resumed tuning replays, and is answered from here."""

import base64
import json
import math
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from moaco_core.arrays import Array
from moaco_core.errors import InputError
from moaco_core.results.folder import write_file

FORMAT = 1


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
            write_file(path, json.dumps({"format": FORMAT, "inputs": self.inputs}) + "\n")

    @staticmethod
    def inputs_in(path: Path) -> dict[str, Any]:
        try:
            with path.open("rb") as file:
                head = json.loads(file.readline())
            version, inputs = head["format"], dict(head["inputs"])
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError("the journal is damaged; start afresh with --force", path, 1) from None
        if version != FORMAT:
            raise InputError(f"it has format {version}, and this moaco reads {FORMAT}; upgrade moaco", path)
        return inputs

    def add(self, key: str, outcome: Outcome) -> None:
        self.outcomes[key] = outcome
        if self.path:
            record = {"run": key, **attrs.asdict(outcome, recurse=False), "cost": repr(float(outcome.cost))}
            if outcome.front is not None:
                data = base64.b64encode(outcome.front.astype("<f8").tobytes()).decode()
                record["front"] = [outcome.front.shape[1], data]
            with self.path.open("a") as file:
                file.write(json.dumps(record) + "\n")

    def close(self) -> None:
        """A tuning that ends before its first run leaves nothing in the way of the next."""
        if self.path and not self.outcomes:
            self.path.unlink(missing_ok=True)

    def _load(self, path: Path) -> None:
        old = self.inputs_in(path)
        if changed := [name for name, value in self.inputs.items() if old.get(name) != value]:
            cure = "repeat them, or start afresh with --force"
            raise InputError(
                f"this tuning began with other inputs ({', '.join(changed)}); {cure}", path.parent
            )
        content = path.read_bytes()
        whole = content.rfind(b"\n") + 1
        for number, line in enumerate(content[:whole].splitlines()[1:], 2):
            try:
                record = json.loads(line)
                key, cost, front = record.pop("run"), float(record.pop("cost")), record.pop("front")
                if front is not None:
                    front = np.frombuffer(base64.b64decode(front[1]), "<f8").reshape(-1, front[0])
                seconds, violation = float(record["seconds"]), float(record["violation"])
                self.outcomes[key] = Outcome(cost, seconds, front, violation)
            except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError):
                raise InputError("this record is damaged; delete the line", path, number) from None
        with path.open("r+b") as file:  # A kill may have left half a record.
            file.truncate(whole)
