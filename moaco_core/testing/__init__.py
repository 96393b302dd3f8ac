"""The conformance suite. Each `verify_` function raises AssertionError for a broken promise."""

from moaco_core.testing.components import verify_archive, verify_component, verify_local_search
from moaco_core.testing.fixtures import SampleProblem, started
from moaco_core.testing.plugins import verify_configurator, verify_executor, verify_plugin
from moaco_core.testing.problems import verify_problem
from moaco_core.testing.runs import verify_algorithm, verify_result

__all__ = [
    "SampleProblem",
    "started",
    "verify_algorithm",
    "verify_archive",
    "verify_component",
    "verify_configurator",
    "verify_executor",
    "verify_local_search",
    "verify_plugin",
    "verify_problem",
    "verify_result",
]
