"""A path's neighbours for Pareto local search: leave it, and rejoin it within a few arcs."""

import numpy as np

from moaco_core import Array, Path
from moaco_core.kernels import Front, covered, kernel

LONGEST = 6
WALKS = 5000
"""Bypasses are as long as keeps the walks from one node to about this many."""
ROW, LEAVE, REJOIN, STEPS = range(4)


class Bypasses:
    """A move is a row, the places where the bypass leaves and rejoins, and its steps."""

    def __init__(self, path: Path, costs: Array) -> None:
        self.path, self.costs = path, costs
        degree = max(len(costs) / path.size, 2)
        longest = int(np.clip(np.log(WALKS) / np.log(degree), 2, LONGEST))
        self.depths = sorted({min(3, longest), longest})
        self.levels, self.batch = len(self.depths), 4 if degree < 100 else 1

    def neighbours(self, solutions: Array, costs: Array, level: int, front: Front) -> tuple[Array, Array]:
        path = self.path
        graph = (path.starts, path.heads, path.steps, path.order, self.costs)
        return _bypasses(*graph, solutions, path.arcs_of(solutions), self.depths[level], front)

    def apply(self, solutions: Array, moves: Array) -> Array:
        return self.path.tidy(_splice(solutions, np.ascontiguousarray(moves)))


@kernel
def _bypasses(
    starts: Array, heads: Array, steps: Array, order: Array, costs: Array,
    solutions: Array, arcs: Array, longest: int, front: Front,
) -> tuple[Array, Array]:  # fmt: skip
    """A depth-first search from each node of each path, through nodes that are not on it."""
    nodes, objectives = len(starts) - 1, costs.shape[1]
    places, reached = np.full(nodes, -1, np.int32), np.zeros((solutions.shape[1], objectives))
    walk, cursors = np.empty(longest, np.int64), np.empty(longest, np.int64)
    sums, point = np.zeros((longest + 1, objectives)), np.empty(objectives)
    points, moves, count = np.empty((64, objectives)), np.empty((64, STEPS + longest), np.int32), 0
    for row in range(len(solutions)):
        last = 0
        while last < arcs.shape[1] and arcs[row, last] >= 0:
            for k in range(objectives):
                reached[last + 1, k] = reached[last, k] + costs[arcs[row, last], k]
            last += 1
        for at in range(last + 1):
            places[solutions[row, at] % nodes] = at
        for leave in range(last):
            depth, walk[0] = 0, solutions[row, leave] % nodes
            cursors[0] = starts[walk[0]]
            while depth >= 0:
                arc = cursors[depth]
                if arc == starts[walk[depth] + 1]:
                    if depth:
                        places[walk[depth]] = -1
                    depth -= 1
                    continue
                cursors[depth] += 1
                head, rejoin = heads[arc], places[heads[arc]]
                if rejoin <= leave and (rejoin >= 0 or depth + 1 == longest):
                    continue
                for k in range(objectives):
                    sums[depth + 1, k] = sums[depth, k] + costs[order[arc], k]
                if rejoin < 0:
                    depth += 1
                    walk[depth], cursors[depth], places[head] = head, starts[head], 0  # As if behind us.
                    continue
                for k in range(objectives):
                    point[k] = (
                        reached[leave, k] + sums[depth + 1, k] + (reached[last, k] - reached[rejoin, k])
                    )
                if (depth == 0 and order[arc] == arcs[row, leave]) or covered(front, point):
                    continue
                if count == len(moves):
                    points, moves = np.concatenate((points, points)), np.concatenate((moves, moves))
                for k in range(objectives):
                    points[count, k] = point[k]
                moves[count, ROW], moves[count, LEAVE], moves[count, REJOIN] = row, leave, rejoin
                for at in range(longest):
                    moves[count, STEPS + at] = steps[cursors[at] - 1] if at <= depth else -1
                count += 1
        for at in range(last + 1):
            places[solutions[row, at] % nodes] = -1
    return points[:count], moves[:count]


@kernel
def _splice(solutions: Array, moves: Array) -> Array:
    built = np.full((len(moves), solutions.shape[1] + moves.shape[1] - STEPS), -1, np.int32)
    for at in range(len(moves)):
        old, move, end = solutions[moves[at, ROW]], moves[at], 0
        for part in (old[: move[LEAVE] + 1], move[STEPS:], old[move[REJOIN] + 1 :]):
            for step in part:
                if step >= 0:
                    built[at, end] = step
                    end += 1
    return built
