"""An instance's ever coarser levels."""

from typing import Any, NamedTuple

import numpy as np

from moaco_core import Array, Contractible, InputError
from moaco_multilevel.matching import match, simple_edges


class Level(NamedTuple):
    problem: Any
    """A `Problem` that is `Contractible`."""
    groups: Array
    """The node that each of the original's has become."""
    nodes: int
    edges: int
    """Pairs of nodes that are joined."""


def coarsen(problem: Any, levels: int = 3, *, seed: int = 0, smallest: int = 4) -> list[Level]:
    """The instance itself, then up to `levels` coarser ones, none of fewer than `smallest` nodes."""
    if not isinstance(problem, Contractible):
        raise InputError(
            f"{getattr(problem, 'name', 'this target')} is not a weighted graph that can be contracted, as "
            "transport, msp and btsp are; give the problem the methods of moaco_core.Contractible, "
            "or tune with --option effort=0.5"
        )
    rng, graph = np.random.default_rng(seed), problem.weighted_graph()
    found = [Level(problem, np.arange(graph.nodes), graph.nodes, len(simple_edges(graph)[0]))]
    while len(found) <= levels:
        groups = match(graph, rng.permutation(graph.nodes))
        if not smallest <= groups.max() + 1 < graph.nodes:
            break
        coarse = found[-1].problem.contract(groups)
        coarse.name, graph = found[-1].problem.name, coarse.weighted_graph()
        found.append(Level(coarse, groups[found[-1].groups], graph.nodes, len(simple_edges(graph)[0])))
    return found
