"""The phase that searches the zones between the points found, and proves them empty where it can."""

from collections.abc import Iterator
from typing import ClassVar, cast

import attrs
import numpy as np

from moaco_core import Array, Run, State, log, parameter, share
from moaco_linear.cores import branch_core, cheapest, walk_core, walking_size
from moaco_linear.highs import MAX_EXTENT
from moaco_linear.problem import LinearProblem, needs_linear
from moaco_linear.relaxation import prices, tightest
from moaco_linear.zones import corners

FIRST_SIZE, FIRST_NODES = 300, 200
HARD = 20_000
"""Simplex iterations that show a core to be large enough."""


def declare_infeasible(run: Run) -> None:
    if not run.proven:
        log.warning("the model is infeasible: no choice of 0s and 1s meets every row")
    run.proven = True


class Zone:
    """What the relaxation says of the solutions below a corner."""

    def __init__(self, run: Run, corner: Array, planes: tuple[Array, Array]) -> None:
        problem = self.problem = cast(LinearProblem, run.problem)
        self.run, self.corner, costs = run, corner, problem.costs
        relaxations, offsets = problem.relaxations(run), problem.offsets * problem.signs
        # Half a step leaves room for rounding, and lets no other value in.
        limits = np.minimum(corner - offsets - costs.steps / 2, costs.worst + costs.steps / 2)
        self.relaxed = relaxed = relaxations.first()[tightest(planes, limits)]
        self.cost, gap = costs.weighted(relaxed.weight), (relaxed.weight * limits).sum() - relaxed.bound
        self.empty = gap < 0 or bool(len(problem.rows.impossible))
        # With one objective, the incumbent bounds the search better than a row would.
        self.bounded = np.isfinite(corner) & (run.objectives > 1)
        self.limits, settled = limits, np.abs(relaxed.reduced) > gap
        self.undecided = np.flatnonzero(~settled)
        if len(run.archive):
            beyond = ((run.archive.costs - offsets - limits) * relaxations.scale).max(axis=1)
            nearest = run.archive.take(beyond.argmin(keepdims=True)).solutions[0]
        else:
            nearest = (relaxed.fractions > 0.5).astype(np.int32)
        self.start = np.where(settled, relaxed.reduced < 0, nearest).astype(np.int32)

    def core(self, size: int, rng: np.random.Generator) -> Array:
        return self.undecided[cheapest(prices(self.relaxed, self.start)[self.undecided], size, rng)]

    def holds(self, solution: Array) -> bool:
        found = self.run.evaluate(solution[None], trusted=True)
        return self.problem.rows.admits(solution) and bool((found.costs[0] < self.corner)[self.bounded].all())


@attrs.frozen
class Zones:
    """Search each gap of the front with a walk and with HiGHS, on a growing core of the variables.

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
            state.update(queue=np.empty((0, 0)), empty=[], round=0, size=FIRST_SIZE, nodes=FIRST_NODES)
        planes = problem.relaxations(run).planes()
        while self._refill(run, state):
            corner = state["queue"][0]
            if not (run.archive.costs < corner).all(axis=1).any():
                run.afford(1)
                self._visit(run, state, Zone(run, corner, planes))
                run.evaluations += 1
                state["queue"] = state["queue"][1:]
                if not self._refill(run, state):
                    break
                yield
            else:
                state["queue"] = state["queue"][1:]
        if not len(run.archive):
            declare_infeasible(run)
        run.proven = not len(run.archive) or problem.costs.provable

    def _refill(self, run: Run, state: State) -> bool:
        """Start another round if this one is over. Returns whether any zone is left."""
        if not len(state["queue"]):
            scale = cast(LinearProblem, run.problem).relaxations(run).scale
            found, empty = corners(run.archive.costs, scale, run.rng()), {*state["empty"]}
            state["queue"] = found[[corner.tobytes().hex() not in empty for corner in found]]
            state["round"] += 1
        return bool(len(state["queue"]))

    def _visit(self, run: Run, state: State, zone: Zone) -> None:
        found, exhausted, effort = (None, True, {}) if zone.empty else self._explore(run, state, zone)
        batch = run.evaluate((zone.start if found is None else found)[None])
        run.leftovers = [batch]
        run.check()
        run.archive.add(run.leftovers.pop())
        state.update(effort)
        if exhausted and run.objectives == 1 and len(run.archive):
            state["empty"].append(run.archive.costs[0].tobytes().hex())
        elif exhausted and found is None and (run.objectives <= 2 or not len(run.archive)):
            if (zone.corner == np.inf).all() or len(run.archive):
                state["empty"].append(zone.corner.tobytes().hex())

    def _explore(self, run: Run, state: State, zone: Zone) -> tuple[Array | None, bool, State]:
        """A solution if one was found, whether the zone holds no better, and the next call's effort."""
        problem, rng, size, nodes = zone.problem, run.rng(), state["size"], state["nodes"]
        rows = problem.rows
        if zone.bounded.any():
            rows = rows.plus(problem.costs.table[zone.bounded], zone.limits[zone.bounded])
        if len(zone.undecided) > size or nodes > FIRST_NODES:
            free = zone.core(walking_size(rows) if len(run.archive) else rows.size, rng)
            passes = 200 * min(state["round"], 20)
            found = walk_core(rows, zone.cost, zone.start, free, passes, run.streams(1), run)
            if zone.holds(found) and len(run.archive.uncovered(run.evaluate(found[None]).costs)):
                return found, False, {}
        free = zone.core(size if len(run.archive) else rows.size, rng)
        free = free[np.diff(rows.matrix.indptr)[free].cumsum() <= MAX_EXTENT]
        answer = branch_core(rows, zone.cost, zone.start, free, min(nodes, self.nodes), zone.holds, run)
        whole = len(free) == len(zone.undecided)
        if not answer.finished:
            effort = {"size": max(len(free) * 4 // 5, 30), "nodes": min(nodes * 3 // 2, max(self.nodes, nodes))}
        else:
            grown = size * (3 if answer.iterations < HARD else 2.1) // 2
            effort = {} if whole else {"size": int(min(grown, rows.size))}
        return answer.solution, whole and answer.finished, effort
