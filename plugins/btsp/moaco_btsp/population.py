"""Tours that improve each other by edge assembly, under one weighted sum."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from moaco_btsp.assembly import Child, adopt, assemble, new_child, realise, undo
from moaco_btsp.candidates import draw, reaching
from moaco_btsp.cycles import Cycles, find_cycles, link, new_cycles
from moaco_btsp.k_opt import k_opt
from moaco_btsp.ring import Costs
from moaco_core import Array
from moaco_core.kernels import helper, kernel

Spread = Callable[[Callable[[Any], Any], Sequence[Any]], Any]

BREADTHS = np.array([12, 5])


def fresh_tours(costs: Costs, streams: Array, kicks: int, halt: Array) -> Array:
    """A locally optimal tour for each stream."""
    tours = np.empty((len(streams), len(costs.near)), np.int32)
    draw(tours, costs, streams, np.empty(len(costs.near), np.int32))
    for row in range(len(tours)):
        for count in (0, kicks):  # The first descent changes which edges are long.
            wider = reaching(costs, tours[row])
            breadths = np.minimum(BREADTHS, wider.near.shape[1])
            k_opt(tours[row : row + 1], wider, halt, streams[row : row + 1], breadths, count)
    return tours


class Population:
    """It changes `tours` in place. Their `lengths` are known once they have bred."""

    def __init__(self, tours: Array, lengths: Array, costs: Costs, halt: Array, threads: int = 1) -> None:
        self.tours, self.lengths, self.costs, self.halt = tours, lengths, costs, halt
        self.links, rows = np.empty((*tours.shape, 2), np.int32), np.arange(len(tours))[:, None]
        self.links[rows, tours, 0], self.links[rows, tours, 1] = np.roll(tours, 1, 1), np.roll(tours, -1, 1)
        self._bred = self.links.copy()
        counts = np.arange(len(tours) + 2)
        self._entropies = np.diff(counts * np.log(np.maximum(counts, 1)), prepend=0)
        children = [new_child(tours.shape[1]) for _ in range(threads)]
        self._rooms = [(new_cycles(tours.shape[1]), each, np.empty_like(each.changes)) for each in children]

    def breed(self, order: Array, streams: Array, children: int, spread: Spread = map) -> bool:
        """Cross the first members of `order`, one a stream, with the next. Returns whether any improved.

        All see the population as it was before, so threads can share the work.
        """
        pairs = np.column_stack([order, np.roll(order, -1)])[: len(streams)]
        improved, parts = np.zeros(len(self.tours), bool), len(self._rooms)

        def work(part: int) -> None:
            own = slice(part * len(pairs) // parts, (part + 1) * len(pairs) // parts)
            given = (self.tours, self.lengths, self.links, self._bred, improved, self._entropies, self.costs)
            _breed(pairs[own], streams[own], children, *given, *self._rooms[part], self.halt)

        list(spread(work, range(parts)))
        self.links[improved] = self._bred[improved]
        return bool(improved.any())


@helper
def _lost_entropy(child: Child, count: int, population: Array, entropies: Array) -> float:
    """What the undone changes would take from the variety of the population's edges."""
    lost = 0.0
    for change in range(count):
        city, new = child.changes[change, 0], child.changes[change, 2]
        old, olds, news = child.links[city, child.changes[change, 1]], 0, 0
        for member in range(len(population)):
            a, b = population[member, city, 0], population[member, city, 1]
            olds += (a == old) | (b == old)
            news += (a == new) | (b == new)
        lost += entropies[news + 1] - entropies[olds]
    return lost


@kernel
def _breed(
    pairs: Array, streams: Array, children: int, tours: Array, lengths: Array, links: Array, bred: Array,
    improved: Array, entropies: Array, costs: Costs, cycles: Cycles, child: Child, best: Array, halt: Array,
) -> None:  # fmt: skip
    """The best child gains the most for the variety that it costs, so the population converges late."""
    for pair in range(len(pairs)):
        member, mate, kept, most = pairs[pair, 0], pairs[pair, 1], 0, 0.0
        found = find_cycles(cycles, links[member], links[mate], costs.symmetric, children, streams[pair:])
        if halt[0] or not (found or lengths[member] == np.inf):
            continue
        length = lengths[member] = adopt(child, costs, tours[member])
        for index in range(found):
            gain, count = assemble(
                child, costs, cycles.cities[cycles.starts[index] : cycles.starts[index + 1]]
            )
            undo(child, count)
            if gain <= 1e-12 * abs(length) + 1e-11 * abs(child.former[0]):  # It may be rounding.
                continue
            lost = _lost_entropy(child, count, links, entropies)
            worth = gain / (lost if lost > 1e-3 else 1e-3)
            if worth > most:
                kept, most, lengths[member], improved[member] = count, worth, length - gain, True
                for at in range(3 * count):
                    best[at // 3, at % 3] = child.changes[at // 3, at % 3]
        if kept:
            realise(child.links, best, kept, tours[member])
            link(tours[member], bred[member])
