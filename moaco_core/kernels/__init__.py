"""The public toolkit for compiled code. Importing it does not import numba."""

from moaco_core.base.arrays import Index
from moaco_core.kernels.calls import Evaluator, call_evaluate, call_violation
from moaco_core.kernels.choice import Ants, choice_row, choose
from moaco_core.kernels.distances import Distances, Metric, distance, weighted_distance
from moaco_core.kernels.front import (
    Front,
    covered,
    grid_survivors,
    new_front,
    nondominated,
    offer,
)
from moaco_core.kernels.jit import helper, inline, kernel
from moaco_core.kernels.powers import weighted_product, weighted_sum
from moaco_core.kernels.reals import NO_VIOLATION, comparable, rounded
from moaco_core.kernels.streams import below, derive, shuffle, uniform

__all__ = [
    "NO_VIOLATION",
    "Ants",
    "Distances",
    "Evaluator",
    "Front",
    "Index",
    "Metric",
    "below",
    "call_evaluate",
    "call_violation",
    "choice_row",
    "choose",
    "comparable",
    "covered",
    "derive",
    "distance",
    "grid_survivors",
    "helper",
    "inline",
    "kernel",
    "new_front",
    "nondominated",
    "offer",
    "rounded",
    "shuffle",
    "uniform",
    "weighted_distance",
    "weighted_product",
    "weighted_sum",
]
