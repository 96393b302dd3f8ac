"""Multi-objective ant colony optimisation. Start with `solve`."""

from moaco_core.base.arrays import Array, numeric, scaled
from moaco_core.base.errors import InputError, StaleState, excerpt, log, unknown
from moaco_core.base.memo import Memo
from moaco_core.base.parameters import declared, parameter, share, slot
from moaco_core.base.simplex import between, lattice, refining, regions, spread
from moaco_core.base.version import __version__ as __version__
from moaco_core.colony.protocols import Aggregation, Selection, UpdateRule, WeightScheme
from moaco_core.colony.selection import truncate
from moaco_core.colony.trail import Trail
from moaco_core.engine.algorithm import Algorithm
from moaco_core.engine.hooks import hookimpl
from moaco_core.engine.protocols import LocalSearch, Phase, Reader, Writer
from moaco_core.engine.registry import Registry
from moaco_core.engine.run import Improver, Run
from moaco_core.files.columns import Edges, Places, edges_of, find_place, find_places, find_row, places_of
from moaco_core.files.instances import Instance, read_instance_list
from moaco_core.files.matrices import Matrix, matrix_of, read_matrix, text_of, with_gaps
from moaco_core.files.tables import Table, format_csv, read_table
from moaco_core.files.text import Numbers, Text, quote, read_text, split_words
from moaco_core.model.abilities import Bounded, Contractible, SolvesWeightedSums, WeightedGraph
from moaco_core.model.archive import Archive, Unbounded
from moaco_core.model.batch import Batch
from moaco_core.model.caller import Caller
from moaco_core.model.custom import CustomProblem
from moaco_core.model.encodings.assignment import Assignment
from moaco_core.model.encodings.base import Encoding, Graph
from moaco_core.model.encodings.choices import Binary, Choices
from moaco_core.model.encodings.joined import Joined
from moaco_core.model.encodings.nearby import Nearby
from moaco_core.model.encodings.order import Order
from moaco_core.model.encodings.path import Path
from moaco_core.model.encodings.subset import Subset
from moaco_core.model.encodings.tour import Tour
from moaco_core.model.functions import Functions
from moaco_core.model.ledger import WORST
from moaco_core.model.pictures import Listing, Map, Picture, Timeline
from moaco_core.model.problem import Problem
from moaco_core.model.protocols import ArchivePolicy, Neighbourhood, RunContext, State
from moaco_core.model.result import Result
from moaco_core.scaffold import new_plugin
from moaco_core.solving.api import evaluate, generate, load, solve
from moaco_core.solving.folder import read_result, write_file, write_result
from moaco_core.solving.session import Interrupted

__all__ = [
    "WORST",
    "Aggregation",
    "Algorithm",
    "Archive",
    "ArchivePolicy",
    "Array",
    "Assignment",
    "Batch",
    "Binary",
    "Bounded",
    "Caller",
    "Choices",
    "Contractible",
    "CustomProblem",
    "Edges",
    "Encoding",
    "Functions",
    "Graph",
    "Improver",
    "InputError",
    "Instance",
    "Interrupted",
    "Joined",
    "Listing",
    "LocalSearch",
    "Map",
    "Matrix",
    "Memo",
    "Nearby",
    "Neighbourhood",
    "Numbers",
    "Order",
    "Path",
    "Phase",
    "Picture",
    "Places",
    "Problem",
    "Reader",
    "Registry",
    "Result",
    "Run",
    "RunContext",
    "Selection",
    "SolvesWeightedSums",
    "StaleState",
    "State",
    "Subset",
    "Table",
    "Text",
    "Timeline",
    "Tour",
    "Trail",
    "Unbounded",
    "UpdateRule",
    "WeightScheme",
    "WeightedGraph",
    "Writer",
    "between",
    "declared",
    "edges_of",
    "evaluate",
    "excerpt",
    "find_place",
    "find_places",
    "find_row",
    "format_csv",
    "generate",
    "hookimpl",
    "lattice",
    "load",
    "log",
    "matrix_of",
    "new_plugin",
    "numeric",
    "parameter",
    "places_of",
    "quote",
    "read_instance_list",
    "read_matrix",
    "read_result",
    "read_table",
    "read_text",
    "refining",
    "regions",
    "scaled",
    "share",
    "slot",
    "solve",
    "split_words",
    "spread",
    "text_of",
    "truncate",
    "unknown",
    "with_gaps",
    "write_file",
    "write_result",
]
