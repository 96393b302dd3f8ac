"""Many runs: for plugins that compare, tune or distribute them."""

from moaco_core.engine.budget import Budget
from moaco_core.engine.defaults import choose_algorithm
from moaco_core.engine.parcels import Parcel
from moaco_core.engine.signals import halt_run
from moaco_core.engine.workers import Executor, Workers
from moaco_core.experiments.jobs import Job, check_algorithm
from moaco_core.experiments.options import calls_option, search_options, worker_options
from moaco_core.experiments.statistics import MAX_OBJECTIVES, hypervolume, is_estimated, sign_test
from moaco_core.files.formats import FORMATS, upgraded
from moaco_core.model.problem import check_problem
from moaco_core.solving.folder import claim
from moaco_core.solving.identity import fingerprint, identify, mismatch
from moaco_core.solving.settings import other_inputs, stored_algorithm

__all__ = [
    "FORMATS",
    "MAX_OBJECTIVES",
    "Budget",
    "Executor",
    "Job",
    "Parcel",
    "Workers",
    "calls_option",
    "check_algorithm",
    "check_problem",
    "choose_algorithm",
    "claim",
    "fingerprint",
    "halt_run",
    "hypervolume",
    "identify",
    "is_estimated",
    "mismatch",
    "other_inputs",
    "search_options",
    "sign_test",
    "stored_algorithm",
    "upgraded",
    "worker_options",
]
