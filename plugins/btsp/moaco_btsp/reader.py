"""An instance from TSPLIB files and tables."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import attrs

from moaco_btsp import tsplib
from moaco_btsp.generator import TspGenerator
from moaco_btsp.layer import Layer
from moaco_btsp.problem import TSP
from moaco_btsp.tables import TableRules
from moaco_core import Text, log, parameter, read_text


@attrs.frozen
class TspReader:
    """The travelling salesman problem, with a file for each objective.

    A file is TSPLIB, or CSV: a matrix, places (name, x, y or name, latitude, longitude), or
    roads (from, to, and a column for each objective).
    """

    name: ClassVar[str] = "btsp"
    generator: ClassVar[type] = TspGenerator
    penalty: float | None = parameter(
        None, "Allows missing roads at this cost; 0 for more than any tour on real ones.", low=0, high=1e15
    )
    directed: bool = parameter(False, "Whether the roads of a road list or a triangle are one-way.")
    start: str | None = parameter(None, "The first place.")
    end: str | None = parameter(None, "The last place; unless it is the start, the trip is open.")
    open: bool = parameter(False, "Whether the trip ends at its last place, without returning.")
    revisit: bool = parameter(False, "Whether the trip may pass through places again; for one objective.")
    missing: str | None = parameter(None, "The number that means no road, or none if every number is a cost.")
    costs: str = parameter("", "The columns of a road list to minimise, as in km,toll.")
    ends: str = parameter("", "The two columns that name a road's ends, as in here,there.")
    decimal: str = parameter("", "The decimal mark, point or comma, where a table does not show it.")

    def read(self, files: Sequence[Path]) -> TSP:
        found = [self._layers(read_text(file)) for file in files]
        named = [pair for pairs, _ in found for pair in pairs]
        counts = Counter(name for name, _ in named)
        names = [name if counts[name] == 1 else f"{name}_{k}" for k, (name, _) in enumerate(named, 1)]
        problem = TSP(
            [layer for _, layer in named], names,
            start=self.start, end=self.end, open=self.open, revisit=self.revisit, penalty=self.penalty,
        )  # fmt: skip
        taken = [f"{file.name}: {what}" for file, (_, what) in zip(files, found, strict=True)]
        log.info("%s", "; ".join([*taken, problem.encoding.describe()]))
        return problem

    def _layers(self, text: Text) -> tuple[list[tuple[str, Layer]], str]:
        stem = Path(text.path.name.removesuffix(".gz")).stem
        if not tsplib.is_tsplib(text) and not re.search(r"\.a?tsp\b", text.path.name, re.I):
            return TableRules(self.costs, self.ends, self.directed, self.missing, self.decimal).read(
                text, stem
            )
        layers = tsplib.read_layers(text, self.missing)
        kinds = {metric: kind for kind, metric in reversed(tsplib.METRICS.items())}
        metrics = ["EXPLICIT" if layer.metric is None else kinds[layer.metric] for layer in layers]
        taken = f"{layers[0].size} places, {', '.join(metrics).replace('_2D', '')}"
        return [(stem, layer) for layer in layers], taken
