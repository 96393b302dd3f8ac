"""The data in a page: every point, and as many solutions and pictures as size and time allow."""

import base64
import hashlib
import json
import time
from typing import Any

import numpy as np

from moaco_assess.explorer import landmarks
from moaco_assess.explorer.album import Album
from moaco_assess.explorer.source import Source
from moaco_assess.words import count
from moaco_core import Array, Instance, log, scaled

MAX_TEXT_BYTES = 5_000_000
MAX_PICTURE_BYTES = 2_000_000
BATCH_BYTES = 100_000


def content(source: Source, seconds: float) -> dict[str, Any]:
    """Collecting solutions and pictures ends after about `seconds`."""
    record, points = source.record, source.points
    whole = points.dtype.kind != "f"
    data = {
        "title": Instance.parse(record["instance"]).name or record["problem"],
        "digest": digest(record),
        "run": {
            key: record.get(key) for key in ("name", "seed", "seconds", "stopped", "proven", "violation")
        },
        "closest": source.closest,
        "objectives": record["objectives"],
        "maximise": record["maximise"],
        "whole": whole,
        "points": base64.b64encode(points.astype("<i8" if whole else "<f8").tobytes()).decode(),
    }
    if not len(points):
        return data
    source.texts(np.arange(1))  # The first call may compile, which must not use up the time.
    deadline = time.perf_counter() + seconds
    shortfalls = scaled(points * np.where(record["maximise"], -1.0, 1.0))
    extremes, knees = landmarks.extremes(shortfalls), landmarks.knees(shortfalls)
    rows = landmarks.by_interest(len(points), [int(shortfalls.max(axis=1).argmin()), *knees, *extremes])
    texts = _texts(source, rows, deadline - seconds / 4)
    album, note = _album(source, rows[: len(texts)], deadline)
    if len(texts) < len(points):
        missing = count(len(points) - len(texts), "solution")
        note += f" The page has every point, but leaves out {missing}, which you find in solutions.txt."
    return data | {
        "extremes": extremes,
        "knees": knees,
        "solutions": texts,
        "pictures": album.pictures,
        "grounds": album.grounds,
        "note": note.strip(),
    }


def digest(record: dict[str, Any]) -> str:
    """It tells whether a page is of this run."""
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()


def _texts(source: Source, rows: Array, deadline: float) -> dict[int, str]:
    texts: dict[int, str] = {}
    size, step = 0, 8
    while len(batch := rows[len(texts) : len(texts) + step]):
        lines = source.texts(batch)
        texts.update(zip(batch.tolist(), lines, strict=True))
        size += sum(map(len, lines)) + len(lines)
        if size > MAX_TEXT_BYTES or time.perf_counter() > deadline:
            break
        step = BATCH_BYTES * len(texts) // size + 1
    return texts


def _album(source: Source, rows: Array, deadline: float) -> tuple[Album, str]:
    """The pictures, and what to say of those that are missing."""
    album = Album()
    if source.picture is None:
        return album, "Solutions are shown as text, for the instance or its script was not found as it was."
    for done, row in enumerate(rows.tolist()):
        if done and (album.size > MAX_PICTURE_BYTES or time.perf_counter() > deadline):
            left = f"This page draws {count(len(album.pictures), 'solution')}, spread along the front"
            return album, f"{left}, and leaves out the other pictures." if album.pictures else ""
        try:
            if (picture := source.picture(row)) is not None:
                album.add(row, picture)
        except Exception as error:  # A fault in a user's picture must not cost the page.
            log.warning("front.html lacks pictures, for that of row %d failed: %r", row + 1, error)
            return album, f"Pictures are missing, for that of row {row + 1} failed."
    return album, ""
