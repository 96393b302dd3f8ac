"""ParamILS, with random and exhaustive search as baselines."""

from moaco_core import hookimpl
from moaco_paramils.configurators import Exhaustive, ParamIls, RandomSearch

__all__: list[str] = []


@hookimpl
def moaco_configurators() -> list[type]:
    return [ParamIls, RandomSearch, Exhaustive]
