"""The local search for transport plans."""

from typing import ClassVar, cast

import attrs
import numpy as np

from moaco_core import Array, Improver, Problem, Run, parameter
from moaco_transport.annealing import Annealer, Schedule
from moaco_transport.ants import prices
from moaco_transport.problem import Transport


@attrs.frozen
class Reroute:
    """Cut off branches that loads share and find each a cheaper way, under simulated annealing."""

    name: ClassVar[str] = "reroute"
    moves: int = parameter(100, "Moves for each load.", low=1, high=10**6, tune=(5, 1000), log=True)
    heat: float = parameter(
        0.1,
        "The first temperature, in average loads' costs; 0 for a descent.",
        low=0,
        high=100,
        tune=(0, 0.5),
    )
    branches: int = parameter(4, "Nodes at which one move cuts, at most.", low=1, high=100, tune=(1, 8))

    @staticmethod
    def refuses(problem: Problem) -> str | None:
        return None if isinstance(problem, Transport) else "it needs a transport problem"

    def start(self, run: Run) -> Improver:
        problem = cast(Transport, run.problem)
        network, trade_off = problem.network, run.objectives > 1
        moves = self.moves * len(network.sources)
        schedule = Schedule(moves, float(self.heat), self.branches, problem.limit, trade_off)
        annealer = Annealer(network, schedule, run.halt)

        def improve(solutions: Array, weights: Array, streams: Array) -> tuple[Array, Array]:
            found = [
                annealer.improve(solutions[ant], price, streams[ant : ant + 1])
                for ant, price in enumerate(prices(weights, problem.objectives))
            ]
            owners = np.arange(len(found)).repeat([len(plans) for plans in found])
            merged = np.full((len(owners), max(plans.shape[1] for plans in found)), -1, np.int32)
            for ant, plans in enumerate(found):
                merged[owners == ant, : plans.shape[1]] = plans
            return problem.encoding.tidy(merged), owners

        return improve
