"""The quadratic assignment problem, with one flow matrix or many."""

from pathlib import Path

from moaco_bqap.measures import dominance, sparsity
from moaco_bqap.problem import QAP
from moaco_bqap.reader import QAPReader
from moaco_bqap.searches import RobustTabu, TwoExchange
from moaco_core import hookimpl

__all__ = ["QAP", "dominance", "sparsity"]


@hookimpl
def moaco_problems() -> list[type]:
    return [QAPReader]


@hookimpl
def moaco_local_searches() -> list[type]:
    return [TwoExchange, RobustTabu]


@hookimpl
def moaco_algorithms() -> list[Path]:
    return [Path(__file__).parent / "algorithms"]
