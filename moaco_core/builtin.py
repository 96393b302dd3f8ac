"""What the core offers, through the same hooks as any plugin."""

from pathlib import Path
from typing import Any

from moaco_core.colony import aggregation, selection, update, weights
from moaco_core.colony.phase import Colonies
from moaco_core.hooks import hookimpl
from moaco_core.search.archive import Unbounded
from moaco_core.search.moves import Descent
from moaco_core.search.sweep import WeightedSums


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


@hookimpl
def moaco_executors() -> list[type]:
    from moaco_core.experiments.workers import Processes

    return [Processes]


@hookimpl
def moaco_commands() -> list[Any]:
    from moaco_core.cli import catalogue, scaffold, solving, tuning

    return [
        solving.run,
        solving.evaluate,
        solving.generate,
        tuning.tune,
        catalogue.list_,
        catalogue.show,
        catalogue.plugins,
        scaffold.new_plugin,
    ]
