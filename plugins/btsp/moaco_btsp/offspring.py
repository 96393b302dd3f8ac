"""Neighbours by recombination: a change that suits one tour of a front often suits those around it."""

import numpy as np

from moaco_btsp.assembly import Child, adopt, assemble, new_child, realise, undo
from moaco_btsp.cycles import Cycles, find_cycles, link, new_cycles
from moaco_btsp.ring import Costs
from moaco_core import Array
from moaco_core.kernels import Front, covered, distance, helper, kernel

CYCLES, FOUND_AT_MOST = 50, 32


class Offspring:
    """One thread's room to work in."""

    def __init__(self, size: int, objectives: int) -> None:
        self._room = (new_cycles(size), new_child(size), np.empty((size, 2), np.int32), np.empty(objectives))

    def of(self, tour: Array, point: Array, mates: Array, costs: Costs, front: Front, stream: Array) -> Array:
        """The tour's children with each mate that the front does not cover."""
        found = np.empty((FOUND_AT_MOST, len(tour)), np.int32)
        return found[
            : _uncovered(
                tour, point, mates, costs, front, stream, found, np.zeros(509, np.int64), *self._room
            )
        ]


@helper
def _count(child: Child, changes: int, costs: Costs, sign: float, value: Array) -> None:
    """Add the changes' edges to a value. Both ends of an edge count half of it."""
    for change in range(changes):
        city, side, other = child.changes[change, 0], child.changes[change, 1], child.changes[change, 2]
        tail, head = np.uint32(city if side else other), np.uint32(other if side else city)
        for k in range(len(value)):
            value[k] += sign / 2 * distance(costs.distances, k, tail, head)


@helper
def _is_new(cycle: Array, tried: Array) -> bool:
    """Near mates share most of their cycles. The hash is the same from any start, in either direction."""
    key = 1
    for at in range(len(cycle)):
        product = (cycle[at] + 1) * (cycle[at - 1] + 1)
        key += product * (product + 1 + (at & 1))
    known, tried[key % len(tried)] = tried[key % len(tried)], key
    return known != key


@kernel
def _uncovered(
    tour: Array, point: Array, mates: Array, costs: Costs, front: Front, stream: Array, found: Array,
    tried: Array,
    cycles: Cycles, child: Child, links: Array, value: Array,
) -> int:  # fmt: skip
    count = 0
    adopt(child, costs, tour)
    for mate in range(len(mates)):
        link(mates[mate], links)
        for index in range(find_cycles(cycles, child.links, links, costs.symmetric, CYCLES, stream)):
            cycle = cycles.cities[cycles.starts[index] : cycles.starts[index + 1]]
            if not _is_new(cycle, tried):
                continue
            _, changes = assemble(child, costs, cycle)
            for k in range(len(value)):
                value[k] = point[k]
            _count(child, changes, costs, -1.0, value)
            undo(child, changes)
            _count(child, changes, costs, 1.0, value)
            if count < len(found) and not covered(front, value):
                realise(child.links, child.changes, changes, found[count])
                count += 1
    return count
