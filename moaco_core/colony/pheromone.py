"""The colonies' trails, and which solutions update which of them."""

import functools
from typing import Any

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError, StaleState
from moaco_core.base.parameters import declared
from moaco_core.base.simplex import regions
from moaco_core.colony.protocols import Selection, UpdateRule
from moaco_core.colony.selection import improved_objectives
from moaco_core.colony.setup import Setup
from moaco_core.colony.trail import Trail
from moaco_core.engine.run import Run
from moaco_core.kernels.choice import Ants
from moaco_core.kernels.streams import derive
from moaco_core.model.archive import Archive
from moaco_core.model.batch import Batch
from moaco_core.model.protocols import State

MAX_CELLS = 2**30


def takes_best_so_far(schedule: str, iteration: int) -> bool:
    """Iterations count from 1 since the last restart."""
    if schedule in ("iteration-best", "best-so-far"):
        return schedule == "best-so-far"
    if schedule == "periodic" or iteration < 25:
        return iteration % 25 == 0
    return iteration % (5 if iteration < 75 else 3 if iteration < 125 else 2 if iteration < 250 else 1) == 0


class Trails:
    def __init__(self, setup: Setup, run: Run, state: State) -> None:
        self.setup, self.run, self.state = setup, run, state
        self.graph = run.problem.encoding.graph(run, setup.candidates)
        self.rule, self.selection = setup.update, declared(setup.selection, Selection)
        self.immediate, self.local_update = self.selection.immediate, declared(self.rule, UpdateRule).wear
        self.own_pools = setup.pool == "own" and setup.colonies > 1
        # The run's archive is the best so far, unless this phase needs a narrower memory.
        self.remembers = bool(setup.restart or self.own_pools or self.selection.per_weight)
        self.version = 0
        objectives = (
            [*range(run.objectives)] if setup.pheromone == "multiple" and run.objectives > 1 else [None]
        )
        shape = (setup.colonies, len(objectives), self.graph.size)
        if np.prod(shape) > MAX_CELLS:
            raise InputError("the trails would take over 4 GB; lower colonies or candidates")
        fresh = "tau" not in state
        if fresh:
            state.update(iteration=0, done=0, built=[], tau=np.ones(shape, np.float32))
            state["memory"] = [[{} for _ in objectives] for _ in range(setup.colonies)]
        self.tau = state["tau"]
        if self.tau.shape != shape or self.tau.dtype != np.float32:
            raise StaleState("tau")
        alike = len(objectives) > 1 and self.selection.alike
        reference = functools.cache(self._greedy_costs)
        self.colonies = [
            [
                Trail(taus[k], self.graph, goal, alike, memories[k], reference)
                for k, goal in enumerate(objectives)
            ]
            for taus, memories in zip(self.tau, state["memory"], strict=True)
        ]
        if fresh:
            self._reset()
            self._warm_up()

    def learn(self, ants: Batch, weights: list[Array]) -> None:
        if self.immediate:
            return
        setup, state, archive = self.setup, self.state, self.run.archive
        state["age"] += 1
        if self.remembers:
            self._remember(ants, weights)
        source: Batch | Archive = ants
        if takes_best_so_far(setup.update_from, state["age"]):
            source = (
                state["elite"] if self.remembers else archive if len(archive) else archive.closest or ants
            )
        for trail, chosen in self._choose(source, weights):
            self.rule.update(trail, chosen)
        self.version += 1
        if setup.restart and state["age"] - state["improved"] >= setup.restart:
            self._reset()

    def wear(self, colony: int, ant: Batch) -> None:
        assert self.local_update
        for trail in self.colonies[colony]:
            self.local_update(trail, ant)
        self.version += 1

    def new_points(self, batch: Batch) -> Array:
        """The rows that would add a point to the archive."""
        rows = self.run.archive.uncovered(batch.costs)
        return rows if batch.violations is None else rows[batch.violations[rows] == 0]

    def update_at_once(self, found: Batch) -> None:
        """Archive new points and let each deposit at once (Bezerra et al. 2013, section 4.2)."""
        setup, archive = self.setup, self.run.archive
        for row in range(len(found)):
            ant = found.take(np.array([row]))
            assert ant.origins is not None
            colonies = {int(ant.origins[0])}
            if setup.colonies > 1 and not self.own_pools and setup.update_by != "origin":
                gains = improved_objectives(ant.costs[0], archive.costs, self.state.get("last"))
                regional = {colony for colony in range(setup.colonies) if gains[colony % len(gains)]}
                colonies = regional | colonies if setup.update_by == "both" else regional
            if archive.add(ant):
                self.state["last"] = ant.costs[0]
                for colony in colonies:
                    for trail in self.colonies[colony]:
                        self.rule.update(trail, ant)
        self.version += 1

    def _choose(self, source: Batch | Archive, weights: list[Array]) -> list[tuple[Trail, Batch]]:
        """Each trail with the solutions that update it."""
        if isinstance(source, Archive):
            view = source.outline()
        elif self.own_pools:
            view = source
        else:
            view = source = self._candidates(source)
        scale = self.state.get("scale")
        pairs = []
        for trails, own, rows in zip(self.colonies, weights, self._rows_by_colony(view), strict=True):
            part = view if rows is None else view.take(rows)
            if self.own_pools and isinstance(source, Batch):
                part, rows = self._candidates(part), None
            own = own if scale is None else own * scale
            for trail in trails:
                picked = self.selection.select(part, trail.objective, own) if len(part) else np.arange(0)
                if isinstance(source, Archive):
                    pairs.append((trail, source.take(picked if rows is None else rows[picked])))
                else:
                    pairs.append((trail, part if len(picked) == len(part) == 1 else part.take(picked)))
        return pairs

    def _candidates(self, batch: Batch) -> Batch:
        return batch.least_violating() if self.selection.takes_dominated else batch.front()

    def _rows_by_colony(self, batch: Batch) -> list[Array] | list[None]:
        """Each colony's rows."""
        setup = self.setup
        if setup.colonies == 1:
            return [None]
        if setup.update_by == "region" and not self.own_pools:
            return regions(batch.costs, setup.colonies)
        origins = np.full(len(batch), -1) if batch.origins is None else batch.origins
        # What an earlier phase found belongs to every colony.
        built = [np.flatnonzero((origins == colony) | (origins < 0)) for colony in range(setup.colonies)]
        if setup.update_by == "origin" or self.own_pools:
            return built
        return [np.union1d(*pair) for pair in zip(built, regions(batch.costs, setup.colonies), strict=True)]

    def _remember(self, ants: Batch, weights: list[Array]) -> None:
        """Keep, of the best since the restart, what the selection would choose."""
        state, old = self.state, self.state["elite"]
        both = ants if old is None else Batch.join([old, ants])
        if self.selection.remembers_front:
            elite = both.front()
        else:
            elite = Batch.join([chosen for _, chosen in self._choose(both, weights)])
            assert elite.origins is not None
            weighed: list[Any] = [elite.weights] if self.selection.per_weight else []
            identity = np.column_stack([elite.costs, elite.origins, *weighed])
            elite = elite.take(np.sort(np.unique(identity, axis=0, return_index=True)[1]))
        if old is None or not np.array_equal(np.sort(old.costs, axis=0), np.sort(elite.costs, axis=0)):
            state["improved"] = state["age"]
        state["elite"] = elite

    def _reset(self) -> None:
        self.state.update(age=0, improved=0, elite=None)
        for trails in self.colonies:
            for trail in trails:
                trail.memory.clear()
                self.rule.reset(trail)

    def _warm_up(self) -> None:
        archive, setup = self.run.archive, self.setup
        if not len(archive):
            return
        by_region = setup.update_by == "region" and not self.immediate
        everything = [np.arange(len(archive))] * setup.colonies
        parts = regions(archive.costs, setup.colonies) if by_region else everything
        for trails, rows in zip(self.colonies, parts, strict=True):
            found = archive.take(rows)
            for trail in trails * setup.warm_up:
                self.rule.update(trail, found)

    def _greedy_costs(self) -> Array:
        run, eta = self.run, self.graph.heuristic
        corners = np.eye(run.objectives)
        if callable(eta):
            eta = np.array([eta(corner) for corner in corners])
        table = np.broadcast_to(1 if eta is None else eta, (run.objectives, self.graph.size))
        choice = np.maximum(table, 1e-30).astype(np.float32, order="C")
        streams, q0 = derive(0, 0, run.objectives), float(eta is not None)
        solutions = self.graph.construct(Ants(choice, np.arange(run.objectives), 1, corners, streams, q0))
        return run.evaluate(solutions).costs.diagonal()
