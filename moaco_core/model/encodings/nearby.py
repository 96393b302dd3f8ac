"""Each place's nearest others: by dominance rank for ants, by weighted sum for local search."""

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.memo import Memo
from moaco_core.base.simplex import spread
from moaco_core.kernels.distances import Distances, distance
from moaco_core.kernels.jit import helper, inline, kernel
from moaco_core.model.protocols import RunContext

EXACT_UP_TO = 160
ANCHORS = 9


class Nearby:
    """Lists of up to `count` neighbours, drawn from a pool for each place.

    Up to 160 places, the pool is everyone. Beyond, it is the nearest `count` under each of
    several weights, so that a list for a new weight costs no pass over all pairs.
    """

    def __init__(self, run: RunContext, distances: Distances, count: int) -> None:
        places, objectives = distances.places, len(distances.metrics)
        self.distances, self.count, self._lists = distances, min(count, places - 1), Memo()
        sample = np.arange(0, places, max(places // 64, 1))
        typical = _gather(distances, np.tile(sample.astype(np.uint32), (len(sample), 1)), sample)
        size = np.median(np.abs(typical), axis=(0, 1))
        self._even = 1 / np.where(size > 0, size, 1)
        # Lists change fastest near the corners, so the anchors crowd there.
        anchors = spread(1 if objectives == 1 else ANCHORS + 3 * (objectives - 2) * 2, objectives)
        anchors = anchors**3 * self._even
        if objectives > 1 and places <= max(EXACT_UP_TO, len(anchors) * self.count // 2):
            anchors, count = anchors[:1], places - 1

        def pool(first: int) -> Array:
            run.check()
            last = min(first + rows, places)
            return _pool(distances, anchors, min(count, places - 1), first, last)

        rows = max(2_000_000 // places, 1)
        pools = np.concatenate(run.map(pool, range(0, places, rows)))
        self._sizes = (pools != np.arange(places)[:, None]).sum(axis=1)
        self._pools = np.ascontiguousarray(pools[:, : self._sizes.max()])
        self._costs = _gather(distances, self._pools, np.arange(places))

    @staticmethod
    def of(run: RunContext, distances: Distances, count: int) -> "Nearby":
        """The run's own, so that its ants and its searches share the preparation."""
        count = max(count, 20)
        return run.shared((Nearby, id(distances), count), lambda: Nearby(run, distances, count))

    def by_rank(self, count: int) -> tuple[Array, Array]:
        """uint32 neighbours [place, count], least dominated first, and their distances."""
        picks = _by_rank(self._costs, self._sizes, self._even, min(count, self.count))
        return np.take_along_axis(self._pools, picks, 1), np.take_along_axis(self._costs, picks[..., None], 1)

    def by_weight(self, weight: Array, count: int) -> tuple[Array, Array]:
        """uint32 neighbours [place, count], nearest first, and their weighted distances."""
        given = (self._pools, self._costs, self._sizes, weight, min(count, self.count))
        return self._lists.get((weight.tobytes(), count), lambda: _by_weight(*given))


@inline
def _insert(keys: Array, items: Array, key: float, item: int) -> None:
    """Put an item into a sorted list whose last it beats."""
    at = len(keys) - 1
    while at > 0 and keys[at - 1] > key:
        keys[at], items[at] = keys[at - 1], items[at - 1]
        at -= 1
    keys[at], items[at] = key, item


@helper
def _nearest(sums: Array, keys: Array, items: Array) -> None:
    """Fill `items` with the indices of the least sums; of equals, the earlier."""
    for at in range(len(keys)):
        keys[at] = np.inf
    worst = np.inf if len(keys) else -np.inf
    for item in range(len(sums)):
        if sums[item] < worst:
            _insert(keys, items, sums[item], item)
            worst = keys[len(keys) - 1]


@kernel
def _pool(distances: Distances, anchors: Array, count: int, first: int, last: int) -> Array:
    """Each place's pool, filled up with the place itself."""
    places = max(len(distances.table), len(distances.coordinates))
    pools = np.empty((last - first, min(len(anchors) * count, places - 1)), np.uint32)
    row, sums, taken = np.empty((anchors.shape[1], places)), np.empty(places), np.full(places, -1)
    keys, items = np.empty(count), np.empty(count, np.uint32)
    for place in range(first, last):
        for k in range(len(row)):
            for other in range(places):
                row[k, other] = distance(distances, k, place, other)
        size = 0
        for anchor in range(len(anchors)):
            for k in range(len(row)):
                factor = anchors[anchor, k]
                for other in range(places):
                    sums[other] = (sums[other] if k else 0.0) + factor * row[k, other]
            sums[place] = np.inf
            _nearest(sums, keys, items)
            for item in items:
                if taken[item] != place:
                    pools[place - first, size], taken[item] = item, place
                    size += 1
        for at in range(size, pools.shape[1]):
            pools[place - first, at] = place
    return pools


@kernel
def _gather(distances: Distances, lists: Array, places: Array) -> Array:
    costs = np.empty((len(lists), lists.shape[1], len(distances.metrics)))
    for row in range(len(lists)):
        for at in range(lists.shape[1]):
            for k in range(costs.shape[2]):
                costs[row, at, k] = distance(distances, k, places[row], np.int64(lists[row, at]))
    return costs


@inline
def _weigh(costs: Array, weight: Array, sums: Array) -> None:
    for at in range(len(sums)):
        sums[at] = 0.0
        for k in range(len(weight)):
            sums[at] += weight[k] * costs[at, k]


@kernel
def _by_weight(pools: Array, costs: Array, sizes: Array, weight: Array, count: int) -> tuple[Array, Array]:
    near, keys = np.empty((len(pools), count), np.uint32), np.empty((len(pools), count))
    sums = np.empty(pools.shape[1])
    for place in range(len(pools)):
        _weigh(costs[place], weight, sums[: sizes[place]])
        _nearest(sums[: sizes[place]], keys[place], near[place])
        for at in range(count):
            near[place, at] = pools[place, near[place, at]]
    return near, keys


@kernel
def _by_rank(costs: Array, sizes: Array, even: Array, count: int) -> Array:
    """Nondominated sorting. In the order of their sums, an edge follows all that dominate it."""
    picks, width = np.empty((len(costs), count), np.uint32), costs.shape[1]
    sums, ranks, keys, order = np.empty(width), np.empty(width), np.empty(width), np.empty(width, np.uint32)
    for place in range(len(costs)):
        size, edges = sizes[place], costs[place]
        _weigh(edges, even, sums[:size])
        _nearest(sums[:size], keys[:size], order[:size])
        for at in range(size):
            rank = 0.0
            for before in range(at):
                dominates = keys[before] < keys[at]
                for k in range(len(even)):
                    dominates &= edges[order[before], k] <= edges[order[at], k]
                rank = max(rank, dominates * (ranks[before] + 1))
            ranks[at] = rank
        _nearest(ranks[:size], keys[:count], picks[place])
        for at in range(count):
            picks[place, at] = order[picks[place, at]]
    return picks
