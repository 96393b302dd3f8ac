"""What the core offers, through the same hooks as any plugin."""

from pathlib import Path

from moaco_core.builtin.descent import Descent
from moaco_core.builtin.sweep import WeightedSums
from moaco_core.colony import aggregation, selection, update, weights
from moaco_core.colony.phase import Colonies
from moaco_core.engine.hooks import hookimpl
from moaco_core.model.archive import Unbounded


@hookimpl
def moaco_components() -> list[type]:
    return [
        Colonies,
        WeightedSums,
        weights.Even,
        weights.Random,
        weights.Lattice,
        aggregation.Sum,
        aggregation.Product,
        aggregation.RandomMatrix,
        selection.Nondominated,
        selection.BestOfObjective,
        selection.BestOfObjectivePerWeight,
        selection.BestOfWeight,
        selection.Everyone,
        selection.NewPoint,
        update.AntSystem,
        update.MaxMin,
        update.AntColonySystem,
    ]


@hookimpl
def moaco_local_searches() -> list[type]:
    return [Descent]


@hookimpl
def moaco_archives() -> list[type]:
    return [Unbounded]


@hookimpl
def moaco_algorithms() -> list[Path]:
    return [Path(__file__).parent / "algorithms"]
