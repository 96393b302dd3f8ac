"""Checkpoints: a JSON tree and its arrays in one .npz file, with no pickle."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError, StaleState
from moaco_core.files.formats import FORMATS, upgraded
from moaco_core.model.batch import Batch
from moaco_core.model.problem import Problem
from moaco_core.model.protocols import State
from moaco_core.solving.folder import replacing


class _Restored(dict[str, Any]):
    """Tells a phase that misses an entry of its state from any other KeyError."""

    def __missing__(self, key: str) -> Any:
        raise StaleState(key)


def save_checkpoint(path: Path, state: State) -> None:
    arrays: dict[str, Array] = {}

    def pack(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            arrays[name := f"a{len(arrays)}"] = value
            return {"array": name}
        if isinstance(value, Batch):
            return {"batch": pack(attrs.asdict(value, recurse=False))}
        if isinstance(value, dict) and all(isinstance(key, str) for key in value):
            return {"dict": {key: pack(item) for key, item in value.items()}}
        if isinstance(value, list | tuple):
            return [pack(item) for item in value]
        if isinstance(value, np.generic | int | float | str | None):
            return value.item() if isinstance(value, np.generic) else value
        raise InputError(f"a phase's state holds {value!r:.60}; a checkpoint takes numbers, text and arrays")

    tree = json.dumps({"format": FORMATS["checkpoint"], "state": pack(state)}).encode()
    with replacing(path) as (file,):
        np.savez(file, allow_pickle=False, tree=np.frombuffer(tree, np.uint8), **arrays)


def load_checkpoint(path: Path) -> State:
    def unpack(value: Any) -> Any:
        match value:
            case {"array": name}:
                return arrays[name]
            case {"batch": fields}:
                return Batch(**unpack(fields))
            case {"dict": items}:
                return _Restored({key: unpack(item) for key, item in items.items()})
            case list():
                return [unpack(item) for item in value]
        return value

    damage = (OSError, EOFError, ValueError, KeyError, TypeError, AttributeError, MemoryError, RuntimeError)
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            tree = json.loads(arrays["tree"].tobytes())
            return upgraded("checkpoint", {**unpack(tree["state"]), "format": tree["format"]}, path)
    except InputError:
        raise
    except (*damage, zipfile.BadZipFile, zlib.error):
        raise InputError("the checkpoint is damaged; start afresh with --force", path) from None


def check_solutions(value: Any, problem: Problem) -> None:
    """Check every batch in a loaded state, for kernels trust them."""
    if isinstance(value, Batch):
        value.solutions = problem.encoding.checked(value.solutions)
        rows = len(value.solutions)
        extras = (value.violations, value.origins, value.weights)
        if value.costs.shape != (rows, len(problem.objectives)) or any(
            e is not None and len(e) != rows for e in extras
        ):
            raise InputError("the checkpoint does not fit this instance; start afresh with --force")
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            check_solutions(item, problem)
