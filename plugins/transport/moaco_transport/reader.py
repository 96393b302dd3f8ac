"""An instance from a table of roads and a table of loads."""

import contextlib
import difflib
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

import attrs
import numpy as np

from moaco_core import (
    Array,
    InputError,
    Table,
    Text,
    edges_of,
    excerpt,
    log,
    parameter,
    read_table,
    read_text,
    text_of,
)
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
    ends: str = parameter("", "The two columns that name a road's ends, as in here,there.")
    costs: str = parameter("", "The roads' three columns of fixed cost, variable cost and sediment.")
    decimal: str = parameter("", "The decimal mark, point or comma, where a table does not show it.")

    def read(self, files: Sequence[Path]) -> Transport:
        if len(files) != 2:
            raise InputError(f"transport takes two files, the roads and the loads; got {len(files)}")
        return self._build(*sorted(map(read_text, files), key=_likeness_to_loads))

    def _build(self, road_text: Text, load_text: Text) -> Transport:
        roads, road_columns = _table(road_text, ROAD_COLUMNS, self.ends, self.costs, self.decimal)
        loads, load_columns = _table(load_text, LOAD_COLUMNS, "", "", self.decimal)
        ends, names = roads.edges(*road_columns[:2])
        number = {name: at for at, name in enumerate(names)}
        trips = np.column_stack([_nodes(loads, column, number) for column in load_columns[:2]])
        costs = np.column_stack([_amounts(roads, column) for column in road_columns[2:]])
        volumes = _amounts(loads, "volume")
        for row in stranded(len(names), ends, trips)[:1]:
            start, end = (excerpt(names[node]) for node in trips[row])
            raise loads.error(row, f"the load from {start} to {end} has no route; add a road that joins them")
        log.info(
            "%s: %d nodes, %d roads (%s); %s: %d loads (%s)", road_text.path.name, len(names), len(roads),
            ", ".join(road_columns), load_text.path.name, len(loads), ", ".join(load_columns),
        )  # fmt: skip
        return Transport(
            ends,
            costs,
            trips,
            volumes,
            objectives=self.objectives,
            max_sediment=self.max_sediment,
            labels=names,
        )


def from_pandas(roads: Any, loads: Any, **options: Any) -> Transport:
    """From two frames with the columns of the files, and the options of the command line."""
    words: dict[str, Any] = {
        key: ",".join(value) if isinstance(value, list | tuple) else value for key, value in options.items()
    }
    return RoadFiles(decimal="point", **words)._build(
        text_of(roads, "the roads"), text_of(loads, "the loads")
    )


def _table(text: Text, usual: Sequence[str], ends: str, costs: str, decimal: str) -> tuple[Table, list[str]]:
    """A table and its columns: the usual ones, or those that stand for them."""
    if not ends and not costs:
        with contextlib.suppress(InputError):
            return read_table(text, usual, decimal), [*usual]
    edges = edges_of(text, ends, costs or ",".join(usual[2:]), decimal)
    if edges is None:
        return read_table(text, usual, decimal), [*usual]
    if len(edges.costs) != len(usual) - 2:
        raise text.error(f"costs= must name three columns, which stand for {', '.join(usual[2:])}")
    return edges.table, [*edges.between, *edges.costs]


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
