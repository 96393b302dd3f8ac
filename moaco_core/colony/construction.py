"""One iteration's ants: their weights, their choices, and the solutions that they build.

Ants go out in pieces sized by the clock, so that a run stops on time and threads have work.
Each ant has a random stream of its own, so the pieces have no effect on the result.
"""

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.colony.desirability import Desirability
from moaco_core.colony.pheromone import Trails
from moaco_core.colony.setup import Setup
from moaco_core.engine.run import Run
from moaco_core.kernels.choice import Ants
from moaco_core.model.batch import Batch
from moaco_core.model.protocols import State

PIECE_SECONDS = 0.03
THREAD_SECONDS = 0.0003  # Handing less than this to a thread costs more than it gains.
TABLE_CELLS = 2**22


class Plan:
    """Which weight each ant uses. Equal blocks of a colony's ants share one."""

    def __init__(self, sets: list[Array], ants: int, scale: Array | None) -> None:
        self.sets, self.ants, self.scale = sets, ants, scale
        self.blocks = [np.arange(ants) * len(own) // ants for own in sets]
        self.weights = np.concatenate([own[rows] for own, rows in zip(sets, self.blocks, strict=True)])
        self.sums = self.weights if scale is None else self.weights * scale
        self.origins = np.arange(len(sets), dtype=np.int32).repeat(ants)


class Construction:
    def __init__(self, setup: Setup, run: Run, state: State, trails: Trails) -> None:
        self.setup, self.run, self.state, self.trails = setup, run, state, trails
        self.graph, self.desirability = trails.graph, Desirability(setup, trails)
        self.improver = setup.local_search.start(run) if setup.local_search else None
        if run.objectives > 1:
            self.schedule = setup.weights.start(setup.colonies, run.objectives, run.seed)
        else:
            only = [np.ones((1, 1))] * setup.colonies
            self.schedule = lambda iteration: only
        self.in_turn = bool(trails.immediate or trails.local_update)
        self.stride, self.lookahead = run.jobs, 1
        self.seconds_an_ant = 1.0
        self.last: Plan | None = None

    def plan(self) -> Plan:
        sets, scale = self.schedule(self.state["iteration"]), None
        if self.setup.normalise:
            if not self.state["done"]:
                self.state["scale"] = self.run.scale()
            scale = self.state["scale"]
        if self.last is None or self.last.sets is not sets or scale is not None:
            self.last = Plan(sets, self.setup.ants, scale)
        return self.last

    def solutions(self, plan: Plan) -> Batch:
        """Every ant's solution. If the budget ends first, the state keeps those that are done."""
        run, state, total = self.run, self.state, len(plan.origins)
        streams = run.streams(total)
        # The result gets these if the iteration is cut short.
        run.leftovers = list(state["built"])
        while (start := state["done"]) < total:
            run.afford(1)
            left = (run.budget.evaluations or 2**62) - run.evaluations
            end, began = min(start + min(self.stride, left), total), run.clock()
            if self.in_turn:
                built, end = self._take_turns(plan, streams, start, end)
            else:
                built = run.map(lambda p: self._build(plan, streams, *p), self._pieces(plan, start, end))
                self._keep(built)
            state["built"] += built
            state["done"] = end
            run.evaluations += end - start
            self.seconds_an_ant = (run.clock() - began + 1e-9) / (end - start)
            fitting = int(PIECE_SECONDS / self.seconds_an_ant)
            self.stride = max(
                min(fitting, 8 * self.stride), run.threads * (1 + 3 * (run.threads > 1)), run.jobs
            )
        ants = Batch.join(state["built"])
        state["built"], state["done"], run.leftovers = [], 0, []
        return ants

    def _keep(self, built: list[Batch]) -> None:
        self.run.leftovers += built
        self.run.check()  # A local search may have returned early: a resumed run redoes these.

    def _pieces(self, plan: Plan, start: int, end: int) -> list[tuple[int, int]]:
        """Runs of ants from one colony each, whose tables of choices are small."""
        ants, threads, size = plan.ants, self.run.threads, end - start
        if threads > 1:
            size = max(-(-size // (4 * threads)), int(THREAD_SECONDS / self.seconds_an_ant))
        pieces = []
        while start < end:
            colony = start // ants
            fitting = max(TABLE_CELLS // max(self.graph.size, 1), 1) * ants // len(plan.sets[colony])
            pieces.append((start, min(end, (colony + 1) * ants, start + min(size, fitting))))
            start = pieces[-1][1]
        return pieces

    def _construct(self, plan: Plan, streams: Array, start: int, end: int) -> Array:
        colony, first = divmod(start, plan.ants)
        blocks = plan.blocks[colony][first : first + end - start]
        low, high = int(blocks[0]), int(blocks[-1]) + 1
        choice = self.desirability.table(colony, plan.sets[colony][low:high], plan.scale)
        weights, layers, size = choice.shape
        rows = (
            (blocks - low) * (layers if weights > 1 else 0) if high - low > 1 else np.zeros(end - start, int)
        )
        choice = choice.reshape(weights * layers, size)
        return self.graph.construct(
            Ants(choice, rows, layers, plan.weights[start:end], streams, self.setup.q0)
        )

    def _build(self, plan: Plan, streams: Array, start: int, end: int) -> Batch:
        own = streams[start:end].copy()
        return self._finish(plan, self._construct(plan, own, start, end), own, start, end)

    def _finish(self, plan: Plan, solutions: Array, streams: Array, start: int, end: int) -> Batch:
        if self.improver is None:
            batch = self.run.evaluate(solutions, trusted=True)
            batch.weights, batch.origins = plan.weights[start:end], plan.origins[start:end]
            return batch
        batch = self.run.improve(self.improver, solutions, plan.sums[start:end], streams)
        if plan.scale is not None and batch.weights is not None:
            batch.weights = batch.weights / plan.scale
        batch.origins = plan.origins[start : start + 1].repeat(len(batch))
        return batch

    def _take_turns(self, plan: Plan, streams: Array, start: int, end: int) -> tuple[list[Batch], int]:
        """Ants up to the first that changes the trails.

        Under GRACE's rule few ants do, so many are built at once, and those after it are dropped.
        """
        trails, alone = self.trails, self.trails.local_update or self.improver is not None
        end = self._pieces(plan, start, start + 1 if alone else min(end, start + self.lookahead))[0][1]
        own = streams[start:end].copy()
        solutions = self._construct(plan, own, start, end)
        walked = solutions.copy() if self.improver else solutions
        batch = self._finish(plan, solutions, own, start, end)
        rows = trails.new_points(batch) if trails.immediate else np.arange(0)
        if len(rows) and not alone:
            end, rows = start + int(rows[0]) + 1, rows[:1]
            batch = batch.take(np.arange(end - start))
        self.lookahead = min(2 * (end - start) + 2, plan.ants)
        self._keep([batch])
        if trails.local_update:
            trails.wear(start // plan.ants, Batch(walked, batch.costs[:1]))
        if len(rows):
            trails.update_at_once(batch.take(rows))
        return [batch], end
