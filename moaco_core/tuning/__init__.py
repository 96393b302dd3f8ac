"""Automatic configuration: spaces, scenarios and what a configurator works with."""

from moaco_core.tuning.designs import design_scenario
from moaco_core.tuning.journal import Outcome
from moaco_core.tuning.session import Tuned, tune
from moaco_core.tuning.space import Configuration, Space, Variable, identity
from moaco_core.tuning.tuner import BudgetSpent, Configurator, FunctionTarget, Scenario, Target, Trial, Tuner

__all__ = [
    "BudgetSpent",
    "Configuration",
    "Configurator",
    "FunctionTarget",
    "Outcome",
    "Scenario",
    "Space",
    "Target",
    "Trial",
    "Tuned",
    "Tuner",
    "Variable",
    "design_scenario",
    "identity",
    "tune",
]
