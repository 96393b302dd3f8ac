"""The phase that searches the zones between the points found, and proves them empty where it can."""

from collections.abc import Iterator
from typing import ClassVar, cast

import attrs
import numpy as np

from moaco_core import Array, Run, State, log, parameter, share
from moaco_linear.cores import branch_core, walk_core, walking_size
from moaco_linear.enumeration import enumerate_core
from moaco_linear.highs import MAX_EXTENT, MAX_VARIABLES
from moaco_linear.problem import LinearProblem, needs_linear
from moaco_linear.zones import Zone, corners

FIRST_SIZE, FIRST_NODES = 300, 200
ENUMERABLE, SETS_WORK = 200, 10**7
HARD = 2000
"""Simplex iterations that show a core to be large enough."""


def declare_infeasible(run: Run) -> None:
    if not run.proven:
        log.warning("the model is infeasible: no choice of 0s and 1s meets every row")
        run.proven = True


@attrs.frozen
class Zones:
    """Search each gap of the front by enumeration, row weighting and HiGHS, on a growing core of variables.

    With one or two objectives the run is proven once every gap is known to be empty.
    """

    name: ClassVar[str] = "zones"
    kind: ClassVar[tuple[str, ...]] = ("exact", "search", "finish")
    nodes: int = parameter(
        20_000, "The most nodes of one branch and bound.", low=1, high=2**31 - 1, tune=(200, 20_000), log=True
    )
    share: float = share(0.5)

    refuses = staticmethod(needs_linear)

    def search(self, run: Run, state: State) -> Iterator[None]:
        problem = cast(LinearProblem, run.problem)
        if not state:
            state.update(queue=np.empty((0, 0)), empty=[], round=0)
            state.update(size=FIRST_SIZE, nodes=FIRST_NODES, iterations=2 * HARD)
        planes = problem.relaxations(run).planes()
        while _next_zone(run, state):
            run.afford(1)
            self._visit(run, state, Zone(run, state["queue"][0], planes))
            run.evaluations += 1
            state["queue"] = state["queue"][1:]
            if not _next_zone(run, state):
                break
            yield
        if len(run.archive):
            run.proven = problem.costs.distinct
        else:
            declare_infeasible(run)

    def _visit(self, run: Run, state: State, zone: Zone) -> None:
        found, exhausted, effort = (None, True, {}) if zone.empty else self._explore(run, state, zone)
        run.leftovers = [run.evaluate((zone.start if found is None else found)[None])]
        run.check()
        run.archive.add(run.leftovers.pop())
        state.update(effort)
        if exhausted and run.objectives == 1 and len(run.archive):
            state["empty"].append(_key(run.archive.costs[0]))
        # A sample of the zones can prove nothing.
        elif exhausted and found is None and (run.objectives <= 2 or not len(run.archive)):
            state["empty"].append(_key(zone.corner))

    def _explore(self, run: Run, state: State, zone: Zone) -> tuple[Array | None, bool, State]:
        """A solution if one was found, whether the zone holds no better, and the next visit's effort."""
        rows, rng, size, nodes = zone.rows(), run.rng(), state["size"], state["nodes"]
        if len(zone.undecided) <= ENUMERABLE:
            given = zone.relaxed.reduced, zone.undecided, zone.gap, SETS_WORK * min(state["round"], 25)
            listed, finished, _ = enumerate_core(rows, zone.cost, *given)
            if finished and (listed is None or zone.holds(listed)):
                return listed, True, {}
        if len(zone.undecided) > size or nodes > FIRST_NODES:
            free = zone.core(walking_size(rows) if len(run.archive) else rows.size, rng)
            # A few passes take as long as a simplex iteration, so walks get about the time of HiGHS.
            passes = max(200 * min(state["round"], 20), 5 * state["iterations"] // run.objectives**2)
            found = walk_core(rows, zone.cost, zone.start, free, passes, run.streams(1), run)
            if zone.holds(found) and len(run.archive.uncovered(run.evaluate(found[None]).costs)):
                return found, False, {}
        free = zone.core(min(size if len(run.archive) else rows.size, MAX_VARIABLES), rng)
        free = free[np.diff(rows.matrix.indptr)[free].cumsum() + np.arange(len(free)) <= MAX_EXTENT]
        answer = branch_core(rows, zone.cost, zone.start, free, min(nodes, self.nodes), zone.holds, run)
        whole = len(free) == len(zone.undecided)
        if not answer.finished:
            size, nodes = max(len(free) * 4 // 5, 30), min(nodes * 3 // 2, 2**31)
        elif not whole:
            size = len(free) * 2 if answer.iterations < HARD else len(free) * 9 // 8
        effort = {"size": size, "nodes": nodes, "iterations": answer.iterations}
        proves = whole and answer.finished and rows.provable and zone.problem.costs.provable
        return answer.solution, proves, effort


def _next_zone(run: Run, state: State) -> bool:
    """Pass over the zones that a newer point has divided, or start another round. Is any zone left?"""
    while len(state["queue"]) and (run.archive.costs < state["queue"][0]).all(axis=1).any():
        state["queue"] = state["queue"][1:]
    if not len(state["queue"]):
        scale = cast(LinearProblem, run.problem).relaxations(run).scale
        found, empty = corners(run.archive.costs, scale, run.rng()), {*state["empty"]}
        state["queue"] = found[[_key(corner) not in empty for corner in found]]
        state["round"] += 1
    return bool(len(state["queue"]))


def _key(corner: Array) -> str:
    return corner.tobytes().hex()
