"""Search with hundreds of calls: as an algorithm, by ask and tell, and for an outside program."""

from moaco_core import hookimpl
from moaco_costly.phase import Screening
from moaco_costly.program import ProgramReader
from moaco_costly.study import Study

__all__ = ["Study"]


@hookimpl
def moaco_components() -> list[type]:
    return [Screening]


@hookimpl
def moaco_problems() -> list[type]:
    return [ProgramReader]
