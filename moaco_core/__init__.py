"""Multi-objective ant colony optimisation. Start with `solve`."""

from moaco_core.api import Interrupted, evaluate, generate, load, solve
from moaco_core.arrays import Array, numeric
from moaco_core.colony.selection import truncate
from moaco_core.colony.simplex import refining, spread
from moaco_core.colony.trail import Trail
from moaco_core.design.algorithm import Algorithm
from moaco_core.design.parameters import parameter, share, slot
from moaco_core.encodings.assignment import Assignment
from moaco_core.encodings.base import Encoding, Graph
from moaco_core.encodings.choices import Binary, Choices
from moaco_core.encodings.nearby import Nearby
from moaco_core.encodings.order import Order
from moaco_core.encodings.path import Path
from moaco_core.encodings.subset import Subset
from moaco_core.encodings.tour import Tour
from moaco_core.errors import InputError, excerpt, log, unknown
from moaco_core.files.instances import Instance, read_instance_list
from moaco_core.files.tables import Table, format_csv, read_matrix, read_table
from moaco_core.files.text import Numbers, Text, quote, read_text, split_words
from moaco_core.hooks import hookimpl
from moaco_core.memo import Memo
from moaco_core.problem import CustomProblem, Problem
from moaco_core.protocols import (
    Aggregation,
    ArchivePolicy,
    Bounded,
    Contractible,
    Improver,
    LocalSearch,
    Neighbourhood,
    Phase,
    Reader,
    Selection,
    SolvesWeightedSums,
    State,
    UpdateRule,
    WeightedGraph,
    WeightScheme,
    Writer,
)
from moaco_core.registry import Registry
from moaco_core.results.folder import read_result, write_file, write_result
from moaco_core.results.result import Result
from moaco_core.scaffold import new_plugin
from moaco_core.search.archive import Archive, Unbounded
from moaco_core.search.batch import Batch
from moaco_core.search.run import Run

__version__ = "0.2.0"

__all__ = [
    "Aggregation",
    "Algorithm",
    "Archive",
    "ArchivePolicy",
    "Array",
    "Assignment",
    "Batch",
    "Binary",
    "Bounded",
    "Choices",
    "Contractible",
    "CustomProblem",
    "Encoding",
    "Graph",
    "Improver",
    "InputError",
    "Instance",
    "Interrupted",
    "LocalSearch",
    "Memo",
    "Nearby",
    "Neighbourhood",
    "Numbers",
    "Order",
    "Path",
    "Phase",
    "Problem",
    "Reader",
    "Registry",
    "Result",
    "Run",
    "Selection",
    "SolvesWeightedSums",
    "State",
    "Subset",
    "Table",
    "Text",
    "Tour",
    "Trail",
    "Unbounded",
    "UpdateRule",
    "WeightScheme",
    "WeightedGraph",
    "Writer",
    "evaluate",
    "excerpt",
    "format_csv",
    "generate",
    "hookimpl",
    "load",
    "log",
    "new_plugin",
    "numeric",
    "parameter",
    "quote",
    "read_instance_list",
    "read_matrix",
    "read_result",
    "read_table",
    "read_text",
    "refining",
    "share",
    "slot",
    "solve",
    "split_words",
    "spread",
    "truncate",
    "unknown",
    "write_file",
    "write_result",
]
