"""Checkpoints: a JSON tree and its arrays in one .npz file, with no pickle."""

import hashlib
import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from moaco_core.arrays import Array
from moaco_core.errors import InputError
from moaco_core.problem import Problem, values_of
from moaco_core.protocols import State
from moaco_core.results.folder import replacing
from moaco_core.search.batch import Batch

FORMAT = 1


def fingerprint(problem: Problem) -> str:
    """Tells instances apart, however they are spelt: by their values on fixed solutions."""
    # Enough tours to cover each edge of a large instance would cost more than the run.
    count = max(2, min(64, 2**18 // problem.encoding.size))
    solutions = problem.encoding.random(np.random.default_rng(0), count)
    digest = hashlib.sha256(repr((problem.name, *problem.objectives, *problem.signs.tolist())).encode())
    for array in (solutions, values_of(problem, solutions), problem.violation(solutions)):
        digest.update(np.ascontiguousarray(array).tobytes())
    for file in problem.instance.files if problem.instance else ():
        if file.is_file():
            digest.update(file.read_bytes())
    return digest.hexdigest()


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

    tree = json.dumps({"format": FORMAT, "state": pack(state)}).encode()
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
                return {key: unpack(item) for key, item in items.items()}
            case list():
                return [unpack(item) for item in value]
        return value

    damage = (OSError, EOFError, ValueError, KeyError, TypeError, AttributeError, MemoryError, RuntimeError)
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            tree = json.loads(arrays["tree"].tobytes())
            if (version := tree["format"]) == FORMAT:
                return dict(unpack(tree["state"]))
    except (*damage, zipfile.BadZipFile, zlib.error):
        raise InputError("the checkpoint is damaged; start afresh with --force", path) from None
    raise InputError(f"it has format {version}, and this moaco reads {FORMAT}; upgrade moaco", path)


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
