"""Automatic configuration: spaces, scenarios and what a configurator works with."""

from moaco_core.tuning.algorithms import design_scenario
from moaco_core.tuning.api import Tuned, tune
from moaco_core.tuning.conditions import as_number, parse_expression
from moaco_core.tuning.good import good_configurations
from moaco_core.tuning.journal import Outcome
from moaco_core.tuning.pairs import Pairs
from moaco_core.tuning.pcs import read_pcs
from moaco_core.tuning.programs import Finished, argument, run_program, split_arguments
from moaco_core.tuning.scenario import UNLIMITED, FunctionTarget, Scenario, Target, Trial, as_toml
from moaco_core.tuning.space import Configuration, Space, Variable, identity
from moaco_core.tuning.tuner import BudgetSpent, Configurator, Tuner

__all__ = [
    "UNLIMITED",
    "BudgetSpent",
    "Configuration",
    "Configurator",
    "Finished",
    "FunctionTarget",
    "Outcome",
    "Pairs",
    "Scenario",
    "Space",
    "Target",
    "Trial",
    "Tuned",
    "Tuner",
    "Variable",
    "argument",
    "as_number",
    "as_toml",
    "design_scenario",
    "good_configurations",
    "identity",
    "parse_expression",
    "read_pcs",
    "run_program",
    "split_arguments",
    "tune",
]
