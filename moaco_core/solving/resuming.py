"""What a folder holds of an earlier run, checked against the run that is to carry it on."""

from pathlib import Path

import attrs
import numpy as np

from moaco_core.base.errors import InputError, log
from moaco_core.files.text import read_text
from moaco_core.model.batch import Batch
from moaco_core.model.problem import Problem
from moaco_core.model.protocols import State
from moaco_core.solving import checkpoint, identity
from moaco_core.solving.folder import CHECKPOINT, read_result
from moaco_core.solving.settings import other_inputs


@attrs.frozen
class Earlier:
    saved: State
    """The checkpoint; or without one the record, which has its seed, budget, settings and inputs."""
    unsaved: Batch | None
    """A front that was written after the checkpoint, as when a run fails."""


def read_earlier(folder: Path, problem: Problem, seed: int | None, may_call: bool) -> Earlier | None:
    """Without `may_call` the problem's function is taken on trust."""
    saved = checkpoint.load_checkpoint(folder / CHECKPOINT) if (folder / CHECKPOINT).exists() else {}
    points, record = np.empty(0), State()
    if (folder / "run.json").exists():
        try:
            points, record = read_result(folder)
        except InputError:
            if not saved:
                raise
    if not (stored := saved or record):
        return None
    may_call &= not stored["budget"].get("calls")
    _check(identity.mismatch(stored["inputs"]["instance"], problem), folder)
    if seed not in (None, stored["seed"]):
        raise other_inputs(f"the seed {stored['seed']}", folder)
    checkpoint.check_solutions(saved, problem)
    same = all(record.get(key) == stored[key] for key in ("seed", "algorithm"))
    newer = not saved or (
        same and (record["stopped"] == "error" or record["evaluations"] > saved["counters"][1])
    )
    unsaved = None
    if newer and len(points):
        unsaved = Batch(
            problem.read_solutions(read_text(folder / "solutions.txt")), points * problem.signs.astype(float)
        )
        checkpoint.check_solutions(unsaved, problem)
    if may_call and (front := unsaved or (saved and saved["archive"]["solutions"])):
        _check(
            identity.mismatch(identity.sampled(front.solutions, front.costs * problem.signs), problem), folder
        )
    if not saved:
        log.info("%s has no checkpoint, so the search starts again; its front is kept", folder)
    # A checkpoint of format 1 lacks the algorithm's name.
    return Earlier(stored | {"name": stored["name"] or record.get("name", "")}, unsaved)


def _check(reason: str, folder: Path) -> None:
    if reason:
        raise other_inputs(f"another instance: {reason}", folder)
