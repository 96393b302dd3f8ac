"""Weighted distances to the target, and the guidance that ants take from them."""

from typing import NamedTuple

import numpy as np

from moaco_core import Array, Path
from moaco_core.kernels import kernel
from moaco_msp.heap import ENTRY, pop, push

CHEAP_DETOURS = 6
"""An arc's appeal falls by the factor e over the cost of the best path's sixth cheapest detour."""


class Network(NamedTuple):
    """The arcs by tail, with costs reduced by the distances, so that a label's values only rise."""

    starts: Array
    heads: Array
    steps: Array  # what each arc adds to a solution: its head, marked if the arc is a parallel one
    costs: Array  # infinite where the head cannot reach the target
    target: int


class Bounds:
    """Each objective's distance to the target. No path does better, so they lead a search, as in A*."""

    def __init__(self, distances: "Distances", path: Path) -> None:
        trees = [distances.tree(corner) for corner in np.eye(distances.costs.shape[1])]
        bounds = np.column_stack([lengths for lengths, _ in trees])
        costs = distances.costs[path.order]
        costs += bounds[path.heads]
        costs -= np.where(np.isfinite(bounds), bounds, 0).repeat(np.diff(path.starts), axis=0)
        np.maximum(costs, 0, out=costs)  # Rounding must not make a cycle of negative cost.
        self.path, self.network = path, Network(path.starts, path.heads, path.steps, costs, path.target)
        self.ideal, self.optima = bounds[path.source].copy(), [arcs for _, arcs in trees]
        self.tails = distances.arcs[path.order, 0]

    def shortest(self, weight: Array) -> Array:
        """The solution of a weighted sum."""
        path, weight = self.path, np.array(weight, np.float64)
        _, before = _dijkstra(path.starts, path.heads, self.network.costs, weight, path.source, path.target)
        arcs = _follow(before, self.tails, path.target)[::-1]
        return np.append(np.int32(path.source), path.steps[arcs])


class Distances:
    """Dijkstra's algorithm on the reversed graph."""

    def __init__(self, nodes: int, arcs: Array, costs: Array, source: int, target: int) -> None:
        self.arcs, self.costs, self.source, self.target = arcs, costs, source, target
        self.entering = np.argsort(arcs[:, 1], kind="stable").astype(np.int32)
        self.starts = np.concatenate([[0], np.bincount(arcs[:, 1], minlength=nodes).cumsum()])
        self.tails, self.heads = arcs[self.entering, 0], arcs[self.entering, 1]
        self.entering_costs = costs[self.entering]

    def tree(self, weight: Array) -> tuple[Array, Array]:
        """Each node's distance, and the arcs of the source's shortest path."""
        weight = np.array(weight, np.float64)
        distances, onward = _dijkstra(self.starts, self.tails, self.entering_costs, weight, self.target, -1)
        return distances, self.entering[_follow(onward, self.heads, self.source)]

    def by_detour(self, weight: Array) -> Array:
        """Each arc's appeal, which decays with what taking it adds to the weighted distance."""
        distances, best = self.tree(weight)
        on_best = np.zeros(len(distances), bool)
        on_best[self.arcs[best, 0]] = True
        detours, beside = _detours(self.arcs, self.costs, np.array(weight, np.float64), distances, on_best)
        # A scale taken from the path itself makes ants stray about equally often on any graph.
        beside = np.sort(beside[beside > 1e-12 * distances[self.source]])
        scale = beside[:CHEAP_DETOURS][-1] if len(beside) else 1.0
        return np.exp(-np.minimum(detours, 60 * scale) / scale, dtype=np.float32)

    def by_distance(self, weight: Array) -> Array:
        """Each arc's appeal: the inverse of the weighted distance to the target by way of it."""
        lengths = self.costs @ weight + self.tree(weight)[0][self.arcs[:, 1]]
        least = lengths.min(initial=1e300, where=lengths > 0)
        return np.maximum(least / np.maximum(lengths, least / 2), 1e-26).astype(np.float32)


@kernel
def _dijkstra(
    starts: Array, tails: Array, costs: Array, weight: Array, target: int, stop: int
) -> tuple[Array, Array]:
    """Ties go to the lower sum of all costs, so that a weight of zero gives no dominated path."""
    nodes = len(starts) - 1
    distances, sums, onward = np.full(nodes, np.inf), np.zeros(nodes), np.full(nodes, -1)
    settled, heap = np.zeros(nodes, np.bool_), np.empty(ENTRY * (len(tails) + 1))
    distances[target], size = 0.0, 1
    push(heap, size - 1, (0.0, 0.0, float(target)))
    while size:
        node = pop(heap, size)
        size -= 1
        if node == stop:
            break
        if settled[node]:
            continue
        settled[node] = True
        for arc in range(starts[node], starts[node + 1]):
            tail = np.uint32(tails[arc])
            if settled[tail]:
                continue
            distance, total = distances[node], sums[node]
            for k in range(len(weight)):
                distance += weight[k] * costs[arc, k]
                total += costs[arc, k]
            if distance < distances[tail] or (distance == distances[tail] and total < sums[tail]):
                distances[tail], sums[tail], onward[tail] = distance, total, arc
                push(heap, size, (distance, total, float(tail)))
                size += 1
    return distances, onward


@kernel
def _follow(onward: Array, ends: Array, source: int) -> Array:
    path, length, node = np.empty(len(onward), np.int32), 0, source
    while onward[node] >= 0:
        path[length] = onward[node]
        node = ends[path[length]]
        length += 1
    return path[:length]


@kernel
def _detours(
    arcs: Array, costs: Array, weight: Array, distances: Array, on_best: Array
) -> tuple[Array, Array]:
    """Every arc's detour, and the finite ones among the arcs that leave the best path's nodes."""
    detours, beside, count = np.empty(len(arcs)), np.empty(len(arcs)), 0
    for arc in range(len(arcs)):
        tail, detour = arcs[arc, 0], distances[arcs[arc, 1]]
        if detour < np.inf:
            for k in range(len(weight)):
                detour += weight[k] * costs[arc, k]
            detour = max(detour - distances[tail], 0.0)
            beside[count] = detour
            count += on_best[tail]
        detours[arc] = detour
    return detours, beside[:count]
