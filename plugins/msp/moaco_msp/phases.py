"""The exact solver as a phase, and Dijkstra's algorithm as a local search."""

from collections.abc import Iterator
from typing import ClassVar, cast

import attrs
import numpy as np

from moaco_core import Array, Improver, Problem, Run, State, log, parameter, share
from moaco_msp.distances import Network
from moaco_msp.labels import OPEN, Labels, advance, first_label, trace, with_room
from moaco_msp.problem import ShortestPath

ARCS_A_STEP = 250_000
PATHS_A_STEP = 4096


def _needs_graph(problem: Problem) -> str | None:
    return None if isinstance(problem, ShortestPath) else "it needs a shortest path problem"


@attrs.frozen
class LabelSetting:
    """The exact front of a shortest path problem, by label setting with lower bounds (Martins 1984)."""

    name: ClassVar[str] = "label-setting"
    kind: ClassVar[tuple[str, ...]] = ("exact", "search")
    version: ClassVar[int] = 2
    memory: float = parameter(
        512, "Megabytes of labels at which it gives up.", low=0.001, high=32_000, tune=False
    )
    share: float = share(0.6)

    refuses = staticmethod(_needs_graph)

    def search(self, run: Run, state: State) -> Iterator[None]:
        problem = cast(ShortestPath, run.problem)
        bounds = problem.bounds
        # The search finds the other objectives' optima last, and it may not get that far.
        for best in bounds.optima[state.setdefault("optima", 0) :]:
            run.afford(1)
            run.submit(problem.encoding.from_arcs(best[None]))
            state["optima"] += 1
        if run.objectives > 1:
            # Few paths on the front have a cost far beyond those of the objectives' optima.
            spans = 2 * np.ptp([problem.costs[best].sum(axis=0) for best in bounds.optima], axis=0)
            state.setdefault("labels", first_label(problem.size, problem.source, bounds.ideal, spans))
            while Labels(*state["labels"]).counts[OPEN]:
                if not self._step(run, state, bounds.network):
                    log.warning("label setting stopped at its memory cap of %g MB, unproven", self.memory)
                    del state["labels"]
                    return
                if Labels(*state["labels"]).counts[OPEN]:
                    yield
            del state["labels"]
        run.proven = True
        yield

    def _step(self, run: Run, state: State, network: Network) -> bool:
        """Scan a fixed number of arcs. Returns whether the labels still fit in memory."""
        run.afford(1)
        work, degree = ARCS_A_STEP, int(np.diff(network.starts).max())
        wanted = min(PATHS_A_STEP, (run.budget.evaluations or 2**62) - run.evaluations)
        while work > 0 and wanted and Labels(*state["labels"]).counts[OPEN]:
            labels = with_room(Labels(*state["labels"]), degree, self.memory)
            if labels is None:
                return False
            state["labels"] = labels
            found, work = advance(network, labels, work, wanted)
            if len(found):
                run.submit(trace(labels.links, found))
                wanted -= len(found)
        return True


@attrs.frozen
class Dijkstra:
    """Replace a path by the shortest one for its weight."""

    name: ClassVar[str] = "dijkstra"

    refuses = staticmethod(_needs_graph)

    def start(self, run: Run) -> Improver:
        problem = cast(ShortestPath, run.problem)

        def improve(solutions: Array, weights: Array, streams: Array) -> Array:
            distinct, rows = np.unique(weights, axis=0, return_inverse=True)
            paths = [problem.solve_weighted(weight) for weight in distinct]
            shortest = np.full((len(paths), max(map(len, paths))), -1, np.int32)
            for row, path in zip(shortest, paths, strict=True):
                row[: len(path)] = path
            return shortest[rows]

        return improve
