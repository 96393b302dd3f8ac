"""Where a round starts when there is one objective."""

import numpy as np

from moaco_anneal.annealer import Annealer
from moaco_core import Batch, Run, State, Trail
from moaco_core.kernels import Ants

CANDIDATES = 20
LARGEST = 1000
"""Beyond this size an order's trails take much memory, and a budget seldom holds a second round."""


class Restarts:
    def __init__(self, run: Run, kind: str) -> None:
        self.run, self.kind = run, kind
        if kind == "ants" and run.problem.encoding.size <= LARGEST:
            self.graph = run.problem.encoding.graph(run, CANDIDATES)
            self.rule = run.component("update", "mmas", rho=0.5)
        elif kind == "ants":
            self.kind = "best"

    def __call__(self, annealer: Annealer, state: State) -> Batch | None:
        """None stands for the best so far."""
        if self.kind == "random":
            return self.run.evaluate(self.run.problem.encoding.random(annealer.rng, 1))
        return self._ant(annealer, state) if self.kind == "ants" else None

    def _ant(self, annealer: Annealer, state: State) -> Batch:
        """The round that has ended and the best so far deposit, and one ant builds on their trail."""
        run, graph, weight = self.run, self.graph, np.ones((1, 1))
        trail = Trail(np.empty(graph.size, np.float32), graph, None, False, {}, lambda: weight[0])
        self.rule.reset(trail)
        trail.tau[:] = state.get("tau", trail.tau)
        self.rule.update(trail, Batch.join([annealer.best(), run.archive.everything()]))
        tau = state["tau"] = trail.tau
        eta = graph.heuristic(weight[0])[None] if callable(graph.heuristic) else graph.heuristic
        choice = np.maximum(tau * (1 if eta is None else eta[0] ** 2), 1e-30).astype(np.float32)[None]
        return run.evaluate(
            graph.construct(Ants(choice, np.zeros(1, int), 1, weight, annealer.chain.stream, 0.0))
        )
