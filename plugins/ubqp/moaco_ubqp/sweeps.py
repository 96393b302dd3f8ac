"""Kernels on a graph of spins: Metropolis sweeps, descent, and recombination."""

import numpy as np

from moaco_core import Array
from moaco_core.kernels import below, helper, inline, kernel
from moaco_ubqp.spins import Graph

MOST_DESCENTS = 30
"""Sweeps of one descent. Few are needed, but rounding could make two flips gain from each other for ever."""


@helper
def set_fields(graph: Graph, spins: Array, fields: Array) -> None:
    """A flip lowers the energy by twice its spin times its field."""
    for i in range(len(spins)):
        total = 0.0
        for at in range(graph.starts[i], graph.starts[i + 1]):
            total += graph.weights[np.uint64(at)] * spins[graph.partners[np.uint64(at)]]
        fields[i] = total


@inline
def _sweep(graph: Graph, spins: Array, fields: Array, noise: Array, heat: float) -> int:
    """Flip each spin whose loss is under its noise times the heat. Returns how many flipped."""
    flips = 0
    for i in range(len(spins)):
        if spins[i] * fields[i] + heat / 2 * noise[i] > 0:
            spins[i], flips = -spins[i], flips + 1
            change = 2.0 * spins[i]
            for at in range(np.uint64(graph.starts[i]), np.uint64(graph.starts[i + 1])):
                fields[graph.partners[at]] += change * graph.weights[at]
    return flips


@kernel
def anneal(graph: Graph, spins: Array, heats: Array, noise: Array, stream: Array, halt: Array) -> Array:
    """Make a sweep at each heat, in place. Returns the local optimum below where they end.

    `noise` holds exponential variates. Each sweep reads them from a random place on, so no flip needs
    a random number or an exponential of its own (Isakov et al. 2015).
    """
    fields = np.empty(len(spins))
    set_fields(graph, spins, fields)
    for heat in heats:
        if not halt[0]:
            _sweep(graph, spins, fields, noise[below(stream, len(noise) - len(spins)) :], heat)
    settled = spins.copy()
    for _ in range(MOST_DESCENTS):
        if not _sweep(graph, settled, fields, noise, 0.0):
            break
    return settled


@helper
def _region(graph: Graph, best: Array, other: Array, seen: Array, queue: Array) -> tuple[int, float]:
    """Fill `queue` from its first spin with those that agree or differ as it does, and are connected so.

    Returns how many they are, and half of what `best` gains if they all flip.
    """
    count, done, gain, relation = 1, 0, 0.0, best[queue[0]] * other[queue[0]]
    while done < count:
        i, done = queue[done], done + 1
        for at in range(np.uint64(graph.starts[i]), np.uint64(graph.starts[i + 1])):
            j = graph.partners[at]
            alike = best[j] * other[j] == relation
            gain += (not alike) * graph.weights[at] * best[i] * best[j]
            queue[count] = j
            count += alike & ~seen[j]
            seen[j] |= alike
    return count, gain


@kernel
def recombine(graph: Graph, best: Array, other: Array) -> None:
    """Give `best` each connected region in which `other`, or its reverse, is no worse.

    Regions where the two differ share no edge, so the result is at least as good as both.
    """
    seen, queue = np.empty(len(best), np.bool_), np.empty(len(best) + 1, np.uint32)
    fewer = -1 if 2 * (best == other).sum() > len(best) else 1  # Islands come before the sea around them.
    for relation in (fewer, -fewer):
        seen[:] = False
        for first in range(len(best)):
            if not seen[first] and best[first] * other[first] == relation:
                queue[0], seen[first] = first, True
                count, gain = _region(graph, best, other, seen, queue)
                for i in queue[: count if gain >= 0 else 0]:
                    best[i] = -best[i]
