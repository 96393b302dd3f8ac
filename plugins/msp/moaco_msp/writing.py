"""Graphs as text."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from moaco_core import Array

ARCS_A_BLOCK = 100_000


def edge_list(names: Sequence[str], arcs: Array, objectives: Sequence[str], costs: Array) -> str:
    """CSV that gives every name back exactly as it is."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["from", "to", *objectives])
    for (tail, head), own in zip(arcs.tolist(), costs.tolist(), strict=True):
        writer.writerow([names[tail], names[head], *own])
    return out.getvalue()


def write_raith_ehrgott(file: Path, nodes: int, arcs: Array, costs: Array) -> None:
    """Write whole costs, with the first node as the source and the last as the target."""
    rows = np.hstack([arcs + 1, costs])
    line = " ".join(["%d"] * rows.shape[1]) + "\n"
    with file.open("w", encoding="ascii", newline="\n") as out:
        out.write(f"sp min {nodes} {len(rows)}\n1 1\n{nodes} -1\n")
        for start in range(0, len(rows), ARCS_A_BLOCK):
            block = rows[start : start + ARCS_A_BLOCK]
            out.write(line * len(block) % tuple(block.ravel().tolist()))
