"""Result folders: claimed before the search, and written whole or not at all."""

import contextlib
import csv
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError
from moaco_core.files.formats import upgraded
from moaco_core.files.tables import format_csv, read_table
from moaco_core.files.text import read_text
from moaco_core.model.result import Result

CHECKPOINT = "checkpoint.npz"
FILES = ("front.csv", "solutions.txt", "run.json")


@contextlib.contextmanager
def claim(path: str | PathLike[str], files: Iterable[str], *, reuse: bool = False) -> Iterator[Path]:
    """Make a folder and hold it against other processes. Unless `reuse`, none of `files` may exist."""
    folder = _roomy(Path(path))
    with contextlib.ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            _lock(folder, stack)
        except BlockingIOError:
            raise InputError(
                "another run is writing here; wait for it, or choose another folder", folder
            ) from None
        except OSError as error:
            raise InputError(f"cannot write here ({error.strerror}); choose another folder", folder) from None
        if not reuse and any((folder / name).exists() for name in files):
            raise InputError(
                "it holds an earlier result; add --resume to go on, or --force to replace it", folder
            )
        yield folder


def _roomy(folder: Path) -> Path:
    """Windows limits a path to 260 characters, unless it is absolute and has this prefix."""
    full = os.path.abspath(folder)
    if sys.platform != "win32" or len(full) < 40 or full.startswith("\\\\?\\"):
        return folder
    return Path("\\\\?\\" + (f"UNC{full[1:]}" if full.startswith("\\\\") else full))


def _lock(folder: Path, stack: contextlib.ExitStack) -> None:
    """The system frees the lock however the process ends."""
    if sys.platform == "win32":
        import msvcrt

        file = stack.enter_context((folder / ".lock").open("wb"))
        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        except PermissionError:
            raise BlockingIOError from None
    else:
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        stack.callback(os.close, handle)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise
        except OSError:  # Some network file systems have no locks.
            return


@contextlib.contextmanager
def replacing(*paths: Path) -> Iterator[list[BinaryIO]]:
    """Open drafts that take the place of `paths` only when all are complete.

    The last path vouches for the rest: it is absent while they change.
    """
    drafts = [path.with_name(f".{path.name}.part") for path in paths]
    try:
        with contextlib.ExitStack() as stack:
            yield [stack.enter_context(draft.open("wb")) for draft in drafts]
        if len(paths) > 1:
            _replace_all(drafts, paths)
        else:
            os.replace(drafts[0], paths[0])
    finally:
        for draft in drafts:
            with contextlib.suppress(OSError):
                draft.unlink()


def _replace_all(drafts: list[Path], paths: tuple[Path, ...]) -> None:
    """If one cannot be replaced, as when a spreadsheet holds it, all go back to what they were."""
    backups = {path: path.with_name(f".{path.name}.old") for path in paths if path.exists()}
    changed: list[Path] = []
    try:
        for path, backup in backups.items():
            _duplicate(path, backup)
        paths[-1].unlink(missing_ok=True)
        changed.append(paths[-1])
        for draft, path in zip(drafts, paths, strict=True):
            os.replace(draft, path)
            changed.insert(0, path)
    except BaseException:
        for path in changed:
            if path in backups:
                _duplicate(backups[path], path)
            else:
                path.unlink(missing_ok=True)
        raise
    finally:
        for backup in backups.values():
            with contextlib.suppress(OSError):
                backup.unlink()


def _duplicate(source: Path, target: Path) -> None:
    target.unlink(missing_ok=True)
    try:
        os.link(source, target)  # It takes no room on a full disk.
    except OSError:
        shutil.copyfile(source, target)


def write_file(path: Path, content: str | bytes) -> None:
    """Write a file whole or not at all."""
    with replacing(path) as (file,):
        file.write(content.encode() if isinstance(content, str) else content)


def write_result(result: Result, path: str | PathLike[str]) -> None:
    """Write front.csv, solutions.txt and run.json, in place of any that are there."""
    folder, problem = Path(path), result.problem
    folder.mkdir(parents=True, exist_ok=True)
    with replacing(*(folder / name for name in FILES)) as (front, solutions, record):
        front.write(format_csv([problem.objectives]).encode())
        front.write(format_points(result.points, ",").encode())
        rows = max(2**20 // max(result.solutions.shape[1], 1), 1)
        for start in range(0, len(result.solutions), rows):
            solutions.write(problem.encoding.write(result.solutions[start : start + rows]))
        record.write(json.dumps(result.record(), indent=2).encode() + b"\n")


def format_points(points: Array, separator: str) -> str:
    """A line for each point, with whole numbers as such and the others to their last digit."""
    cells = points.tolist()
    if points.dtype.kind == "f":
        cells = [[int(v) if v.is_integer() and abs(v) < 2**53 else v for v in row] for row in cells]
    return "".join(separator.join(map(str, row)) + "\n" for row in cells)


def read_result(path: str | PathLike[str]) -> tuple[Array, dict[str, Any]]:
    """A result folder's points, in the user's signs, and the content of its run.json."""
    text = read_text(Path(path) / "run.json")
    try:
        record = upgraded("run", json.loads("\n".join(text.lines)), text.path)
        count, names = record["points"], list(record["objectives"])
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise text.error("this is not a run's record; name a folder that `moaco run --out` wrote") from None
    if not count:
        return np.empty((0, len(names))), record
    text = read_text(Path(path) / "front.csv")
    with contextlib.suppress(csv.Error, InputError):  # As we wrote it, whatever the names hold.
        rows = [*enumerate(csv.reader(text.lines), 1)][1:]
        numbers = text.numbers((at, " ".join(row)) for at, row in rows if row)
        if text.lines[0] == format_csv([names]).partition("\n")[0] and len(numbers.counts) == count:
            return numbers.table(len(names), "one an objective"), record
    table = read_table(text)
    if (len(table), len(table.header)) != (count, len(names)):
        raise table.text.error(f"expected {count} points of {len(names)} objectives, as run.json says")
    return np.column_stack([table.numbers(name) for name in table.header]), record
