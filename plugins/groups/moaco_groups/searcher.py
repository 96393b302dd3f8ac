"""One chain of ruin and recreate, as Python conducts it."""

from typing import cast

import attrs
import numpy as np

from moaco_core import Array, Batch, Problem, Run, State, parameter
from moaco_core.kernels import Front, new_front
from moaco_groups import annealing
from moaco_groups.annealing import Finds, Settings
from moaco_groups.chain import COOLING, FLOOR, HEAT, PENALTY, SAMPLING, SAVED_GROUPS, USED, Chain
from moaco_groups.encoding import Groups
from moaco_groups.layout import BULK, FULL, MOST_REMOVED
from moaco_groups.places import new_places
from moaco_groups.problem import GroupProblem
from moaco_groups.recreate import Rule
from moaco_groups.scoring import SCALE, SIGN, WEIGHT
from moaco_groups.survey import typical

FINDS = 256
PACKING = 30.0
"""The reward for a full group, in units of the price of a group in use."""
SAMPLED = 512
SAMPLING_HEAT = 0.1
"""No worse solution is accepted while sampling, but a maximum is smoothed as at this heat."""


@attrs.frozen
class Options:
    hot: float = parameter(
        3.0,
        "The first temperature, in lower quartiles of a move's change.",
        low=1e-6,
        tune=(0.1, 5),
        log=True,
    )
    cold: float = parameter(0.03, "The last temperature, likewise.", low=1e-6, tune=(0.002, 0.1), log=True)
    removed: int = parameter(10, "Items that a ruin takes out, on average.", low=1, high=60, tune=(4, 25))
    string: int = parameter(10, "The most that it takes from a group at once.", low=1, high=100, tune=(3, 30))
    neighbours: int = parameter(
        20, "Nearest items beside which one may go back.", low=1, high=100, tune=(8, 50)
    )
    blink: float = parameter(0.01, "The chance of passing a place over.", low=0, high=0.9, tune=(0, 0.1))
    small_moves: int = parameter(
        6, "Shifts and exchanges tried after each ruin; six times as many in unordered groups.",
        low=0, high=10_000, tune=(0, 20),
    )  # fmt: skip
    feasible: float = parameter(
        0.2, "The part of the moves that the penalty keeps feasible.", low=0.01, high=0.99, tune=(0.05, 0.8)
    )

    @staticmethod
    def refuses(problem: Problem) -> str | None:
        return None if isinstance(problem, GroupProblem) else "it is not a GroupProblem"


class Searcher:
    """It works on a copy of the `saved` arrays, for a step that is cut short must leave them as they were."""

    def __init__(self, run: Run, options: Options, stream: int, saved: State | None = None) -> None:
        self.run, self.options, self.problem = run, options, cast(GroupProblem, run.problem)
        self.encoding: Groups = self.problem.encoding
        self.survey = self.encoding.survey(run)
        self.chain = Chain(*(saved[name].copy() for name in Chain._fields)) if saved else self._new_chain()
        self.chain.stream[0] = stream
        self._absent = np.empty(0, np.int32)
        self._layout = self.encoding.layout(run.objectives)
        self._layout.where[:, BULK] = self.survey.fills * FULL
        self._store = np.empty((FINDS, self.encoding.size), np.int32)
        self._found = new_front(FINDS, run.objectives)

    def begin(self, start: Array | None, weight: Array, heat: float) -> None:
        """Begin a round at a solution, or build one. With no heat it descends, and samples the changes."""
        chain, items, groups = self.chain, self.encoding.items, self.encoding.groups
        if start is None:
            chain.solution[:], self._absent, used = items, self._first_order(), min(groups, items)
        else:
            chain.solution[:], used = start, int(np.count_nonzero(self.encoding.sizes(start))) or 1
        # The weights are scaled so that a typical change is 1. One group has a small part in a maximum.
        unit = weight @ (chain.terms[:, SCALE] / np.where(chain.terms[:, SIGN], used, 1))
        chain.terms[:, WEIGHT] = weight / unit
        chain.controls[[HEAT, SAMPLING, USED]] = heat or SAMPLING_HEAT, not heat, used
        chain.controls[[FLOOR, SAVED_GROUPS]] = 1e-4 / self.survey.scales[-1], 0

    def calibrate(self) -> None:
        """Take each objective's scale from the changes that were sampled."""
        terms = self.chain.terms
        seen = [
            typical(steps, 0.25) or old
            for steps, old in zip(self.chain.steps.T, terms[:, SCALE], strict=True)
        ]
        self.chain.controls[PENALTY] *= (terms[:, SCALE] / seen).min()
        terms[:, SCALE] = seen

    def advance(self, moves: int, planned: float, known: Front) -> None:
        """Make so many of the `planned` moves that are left of this round."""
        chain, options, encoding, run = self.chain, self.options, self.encoding, self.run
        cooling = (options.cold / chain.controls[HEAT]) ** (1 / max(planned, 1))
        chain.controls[COOLING] = 1 if chain.controls[SAMPLING] else cooling
        shares = chain.terms[:, WEIGHT] * chain.terms[:, SCALE] * (chain.terms[:, SIGN] == 0)
        packing = PACKING * float(shares[self.survey.counting].sum()) ** 4
        rule = Rule(
            chain.terms,
            np.zeros(1),
            packing,
            options.neighbours,
            float(options.blink),
            np.zeros(run.objectives + 1),
        )
        small_moves = options.small_moves * (1 if encoding.ordered else 6)
        settings = Settings(float(options.removed), options.string, small_moves, float(options.feasible))
        with run.caller.evaluator(encoding.items) as evaluator:
            annealing.anneal(
                self._layout, self.survey, new_places(encoding.items, encoding.groups), rule, evaluator,
                chain, settings, Finds(known, self._found, self._store), np.empty(MOST_REMOVED, np.int32),
                self._absent, moves, run.halt,
            )  # fmt: skip
        self._absent = self._absent[:0]

    def found(self) -> Batch:
        """The nondominated feasible solutions that it passed, of those that were not known."""
        size = self._found.size.item()
        return Batch(self._store[self._found.slots[:size]], self._found.costs.reshape(FINDS, -1)[:size])

    def current(self) -> Batch:
        """Where the last advance ended, feasible or not."""
        values, signs = self._layout.values, self.chain.terms[:, SIGN]
        costs = np.where(signs, signs * (signs * values[:, :-1]).max(axis=0), values[:, :-1].sum(axis=0))
        return Batch(self.chain.solution[None].copy(), costs[None], values[:, -1].sum(keepdims=True))

    def _new_chain(self) -> Chain:
        terms, controls = np.zeros((self.run.objectives, 6)), np.zeros(12)
        terms[:, SIGN], terms[:, SCALE] = self.problem.peaks, self.survey.scales[:-1]
        controls[PENALTY] = 3 / self.survey.scales[-1]
        row = np.zeros(self.encoding.size, np.int32)
        return Chain(
            row, row.copy(), terms, controls,
            np.zeros(16), np.zeros((SAMPLED, len(terms))), np.zeros(1, np.uint64),
        )  # fmt: skip

    def _first_order(self) -> Array:
        """The costliest items first, each followed by its neighbours; or else the bulkiest first."""
        near, (bulk, cost) = self.survey.near, self.survey.urgency
        order = np.lexsort((-bulk, -cost) if near.known or not bulk.any() else (-cost, -bulk))
        if near.known:
            visits = np.column_stack([order, near.neighbours[order, :10]]).ravel()
            order = visits[np.sort(np.unique(visits, return_index=True)[1])]
        return order.astype(np.int32)
