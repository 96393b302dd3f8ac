"""An instance from a table of roads and a table of loads."""

import difflib
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from moaco_core import Array, InputError, Table, Text, excerpt, parameter, read_table, read_text
from moaco_transport.generator import RandomNetwork
from moaco_transport.network import stranded
from moaco_transport.problem import LARGEST, LOAD_COLUMNS, ROAD_COLUMNS, Transport


@attrs.frozen
class RoadFiles:
    """Choose the roads that carry each load to its destination, from two CSV files.

    Roads have the columns from, to, fixed_cost, variable_cost and sediment. Loads have source,
    destination and volume.
    """

    name: ClassVar[str] = "transport"
    generator: ClassVar[type] = RandomNetwork
    objectives: str = parameter("cost,sediment", "What to minimise: cost, sediment or cost,sediment.")
    max_sediment: float | None = parameter(
        None, "The most sediment that a plan may yield.", low=0, high=LARGEST
    )

    def read(self, files: Sequence[Path]) -> Transport:
        if len(files) != 2:
            raise InputError(f"transport takes two files, the roads and the loads; got {len(files)}")
        texts = sorted(map(read_text, files), key=_likeness_to_loads)
        roads, loads = read_table(texts[0], ROAD_COLUMNS), read_table(texts[1], LOAD_COLUMNS)
        ends, names = roads.edges(*ROAD_COLUMNS[:2])
        number = {name: at for at, name in enumerate(names)}
        trips = np.column_stack([_nodes(loads, column, number) for column in LOAD_COLUMNS[:2]])
        costs = np.column_stack([_amounts(roads, column) for column in ROAD_COLUMNS[2:]])
        volumes = _amounts(loads, "volume")
        for row in stranded(len(names), ends, trips)[:1]:
            start, end = (excerpt(names[node]) for node in trips[row])
            raise loads.error(row, f"the load from {start} to {end} has no route; add a road that joins them")
        return Transport(
            ends,
            costs,
            trips,
            volumes,
            objectives=self.objectives,
            max_sediment=self.max_sediment,
            labels=names,
        )


def _likeness_to_loads(text: Text) -> int:
    """The files may come in either order, as they do from a shell's wildcard."""
    opening = " ".join(text.lines[:30]).casefold()
    return sum(word in opening for word in LOAD_COLUMNS) - sum(
        word in opening for word in ("fixed", "variable")
    )


def _nodes(loads: Table, column: str, number: dict[str, int]) -> list[int]:
    names = loads.names(column)
    for row, name in enumerate(names):
        if name not in number:
            near = difflib.get_close_matches(name[:100], itertools.islice(number, 100_000), n=1)
            hint = f"did you mean {excerpt(near[0])}?" if near else "no road starts or ends there"
            raise loads.error(row, f"the {column} {excerpt(name)} is an unknown node; {hint}")
    return [number[name] for name in names]


def _amounts(table: Table, column: str) -> Array:
    values = table.numbers(column)
    for row in np.flatnonzero((values < 0) | (values > LARGEST))[:1]:
        fault = "negative; give 0 or more" if values[row] < 0 else f"over {LARGEST:g}; scale it down"
        raise table.error(row, f"{column} is {values[row]:g}, which is {fault}")
    return values
