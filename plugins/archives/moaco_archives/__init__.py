"""Bounded archives: grid, epsilon-dominance, crowding and hypervolume."""

from moaco_archives.policies import Crowding, Epsilon, Grid, Hypervolume
from moaco_core import hookimpl

__all__: list[str] = []


@hookimpl
def moaco_archives() -> list[type]:
    return [Grid, Epsilon, Crowding, Hypervolume]
