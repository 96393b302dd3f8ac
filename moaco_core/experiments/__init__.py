"""Many runs: for plugins that compare, tune or distribute them."""

from moaco_core.api import choose_algorithm
from moaco_core.cli.options import search_options, worker_options
from moaco_core.experiments.jobs import Job, Parcel, check_algorithm
from moaco_core.experiments.workers import Executor, Workers
from moaco_core.problem import check_problem
from moaco_core.results.checkpoint import fingerprint
from moaco_core.results.folder import claim
from moaco_core.search.budget import Budget

__all__ = [
    "Budget",
    "Executor",
    "Job",
    "Parcel",
    "Workers",
    "check_algorithm",
    "check_problem",
    "choose_algorithm",
    "claim",
    "fingerprint",
    "search_options",
    "worker_options",
]
