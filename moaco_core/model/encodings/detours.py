"""A path's standard move: leave it by another arc, and rejoin it in as few arcs as possible."""

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.kernels.jit import helper, kernel

MOVES = 4096
"""A path with more arcs leading off it than this gets an even sample of them."""
FREE, PASSED = -1, -2


@helper
def _way_out(starts: Array, path: Array, number: int) -> tuple[int, int]:
    """The position and the arc that a move's number stands for, or -1 and -1."""
    nodes, total = len(starts) - 1, 0
    for step in path[:-1]:
        total += starts[step % nodes + 1] - starts[step % nodes]
    number = number * max(total, MOVES) // MOVES
    for at in range(len(path) - 1):
        node = path[at] % nodes
        if starts[node] + number < starts[node + 1]:
            return at, starts[node] + number
        number -= starts[node + 1] - starts[node]
    return -1, -1


@kernel
def _detour(starts: Array, heads: Array, steps: Array, path: Array, leave: int, first: int) -> Array:
    """The new path, by breadth-first search; empty if the arc `first` leads nowhere."""
    nodes = len(starts) - 1
    places, queue, parents = np.full(nodes, FREE), np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    for at in range(len(path)):
        places[path[at] % nodes] = at if at > leave else PASSED
    low, high, done, queued = first, first + 1, -1, 0
    while done < queued:
        for arc in range(low, high):
            place = places[heads[arc]]
            if place >= 0:
                backwards = [steps[arc]]
                while done >= 0:
                    backwards.append(steps[queue[done]])
                    done = parents[done]
                return np.concatenate((path[: leave + 1], np.array(backwards)[::-1], path[place + 1 :]))
            if place == FREE:
                places[heads[arc]], queue[queued], parents[queued] = PASSED, arc, done
                queued += 1
        done += 1
        if done < queued:
            low, high = starts[heads[queue[done]]], starts[heads[queue[done]] + 1]
    return path[:0].copy()


def detours(starts: Array, heads: Array, steps: Array, paths: Array, numbers: Array) -> tuple[Array, Array]:
    """Each row after its move, and whether that changed it."""
    found = {}
    for row, length in enumerate((paths >= 0).sum(axis=1)):
        if len(moved := _moved(starts, heads, steps, paths[row, :length], int(numbers[row]))):
            found[row] = moved
    result = np.full((len(paths), max([paths.shape[1], *map(len, found.values())])), -1, np.int32)
    result[:, : paths.shape[1]] = paths
    for row, moved in found.items():
        result[row] = -1
        result[row, : len(moved)] = moved
    return result, np.isin(np.arange(len(paths)), [*found])


@kernel
def _moved(starts: Array, heads: Array, steps: Array, path: Array, number: int) -> Array:
    leave, arc = _way_out(starts, path, number)
    if leave < 0 or steps[arc] == path[leave + 1]:
        return path[:0].copy()
    return _detour(starts, heads, steps, path, leave, arc)
