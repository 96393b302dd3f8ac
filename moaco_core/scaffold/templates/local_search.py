"""A local search for any encoding that has standard moves."""

from typing import ClassVar

import attrs
import numpy as np

import moaco_core as moaco

MOACO_INTERFACE = 1


@attrs.frozen
class ExampleSearch:
    """Take the best of a sample of neighbours, a few times over."""

    name: ClassVar[str] = "example"
    rounds: int = moaco.parameter(5, "Samples for one solution.", low=1, high=100)

    @staticmethod
    def refuses(problem: moaco.Problem) -> str | None:
        return None if problem.encoding.move_count else "its encoding has no standard moves"

    def start(self, run: moaco.Run) -> moaco.Improver:
        encoding = run.problem.encoding

        def improve(solutions: moaco.Array, weights: moaco.Array, streams: moaco.Array) -> moaco.Array:
            for solution, weight, stream in zip(solutions, weights, streams, strict=True):
                rng = np.random.default_rng(stream)
                for _ in range(self.rounds):
                    if run.halt[0]:
                        break
                    moves = rng.integers(encoding.move_count, size=32)
                    neighbours, valid = encoding.move(np.tile(solution, (32, 1)), moves)
                    sample = run.evaluate(np.vstack([solution, neighbours[valid]])).least_violating()
                    solution[:] = sample.solutions[(sample.costs @ weight).argmin()]
            return solutions

        return improve


@moaco.hookimpl
def moaco_local_searches() -> list[type]:
    return [ExampleSearch]
