"""history.npz: a run's front at growing intervals."""

import io
import zipfile
import zlib
from pathlib import Path

import numpy as np

from moaco_core import Array, log, write_file

FORMAT = 1
HISTORY = "history.npz"

History = list[tuple[float, Array]]


def write_history(history: History, folder: Path) -> None:
    if not history:
        return (folder / HISTORY).unlink(missing_ok=True)
    seconds, fronts = zip(*history, strict=True)
    buffer = io.BytesIO()
    np.savez(buffer, format=FORMAT, seconds=seconds, sizes=list(map(len, fronts)), points=np.vstack(fronts))
    write_file(folder / HISTORY, buffer.getvalue())


def read_history(folder: Path | None, objectives: int) -> History:
    """Empty if there is none. Only one plot needs it, so a damaged one is just a warning."""
    if folder is None or not (folder / HISTORY).exists():
        return []
    damage = (OSError, EOFError, ValueError, KeyError, TypeError, MemoryError, RuntimeError)
    try:
        with (folder / HISTORY).open("rb") as file, np.load(file, allow_pickle=False) as saved:
            points, seconds = saved["points"].astype(float), saved["seconds"].astype(float)
            sound = np.isfinite(points).all() and np.isfinite(seconds).all()
            if saved["format"] == FORMAT and points.shape[1:] == (objectives,) and sound:
                return list(
                    zip(seconds.tolist(), np.split(points, saved["sizes"].cumsum()[:-1]), strict=True)
                )
    except (*damage, zipfile.BadZipFile, zlib.error):
        pass
    log.warning("%s is damaged or of another format; the plot over time goes without it", folder / HISTORY)
    return []
