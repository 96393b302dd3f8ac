"""An instance from one or more graph files."""

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from moaco_core import Array, InputError, excerpt, find_places, log, parameter, read_text
from moaco_msp.formats import Listing, TableRules, read_listing
from moaco_msp.generator import RandomGraph
from moaco_msp.problem import GUIDES, ShortestPath


@attrs.frozen
class GraphFiles:
    """Shortest paths with several costs, from DIMACS, Raith-Ehrgott or CSV files.

    Several files must list the same arcs, and each adds its costs as objectives.
    """

    name: ClassVar[str] = "msp"
    generator: ClassVar[type] = RandomGraph
    source: str | None = parameter(None, "The first node, unless the file gives it; a,b for either.")
    target: str | None = parameter(None, "The last node, unless the file gives it; c,d for either.")
    directed: bool | None = parameter(
        None, "False makes each arc a two-way road; true keeps even a triangular matrix one-way."
    )
    costs: str = parameter("", "The CSV columns to minimise, as in km,toll; by default all that hold costs.")
    guide: str = parameter(
        "detour",
        "Ants prefer arcs by what they add to the weighted distance to the target, or by its inverse.",
        choices=GUIDES,
    )
    ends: str = parameter("", "The two CSV columns that name an arc's ends, as in here,there.")
    missing: str | None = parameter(None, "The number that means no arc, in a table.")
    decimal: str = parameter("", "The decimal mark, point or comma, where a table does not show it.")

    def read(self, files: Sequence[Path]) -> ShortestPath:
        rules = TableRules(self.costs, self.ends, self.directed, self.missing, self.decimal)
        first = read_listing(read_text(files[0]), rules)
        costs, objectives = [first.costs], _objectives(first, len(files))
        for file in files[1:]:
            other = read_listing(read_text(file), rules)
            costs.append(_aligned(first, other))
            objectives += _objectives(other, len(files))
        source, target = _nodes(first, "source", self.source), _nodes(first, "target", self.target)
        arcs, nodes, names, directed = first.arcs, first.nodes, first.names, self.directed is not False
        ends = (" or ".join(names[at] if names else str(at + 1) for at in own) for own in (source, target))
        graph = f"{nodes} nodes, {len(arcs)} {'one' if directed else 'two'}-way arcs{first.taken}"
        named = "" if objectives == first.objectives else f", costs {', '.join(objectives)}"
        log.info("%s: %s%s; from %s to %s", ", ".join(file.name for file in files), graph, named, *ends)
        del first  # Its lines take more memory than the problem will.
        try:
            return ShortestPath(
                arcs, np.hstack(costs), source, target, nodes=nodes, directed=directed, labels=names,
                objectives=objectives if len(set(objectives)) == len(objectives) else None, guide=self.guide,
            )  # fmt: skip
        except InputError as error:
            raise InputError(str(error), files[0]) from None


def _objectives(listing: Listing, files: int) -> list[str]:
    """The columns' names, or the file's where each of several files has one cost."""
    count = listing.costs.shape[1]
    if listing.objectives:
        return list(listing.objectives)
    if files > 1 and count == 1:
        return [Path(listing.text.path.name.removesuffix(".gz") or "cost").stem]
    return [f"cost{k + 1}" for k in range(count)]


def _nodes(listing: Listing, role: str, given: str | None) -> list[int]:
    if given is None:
        if role not in listing.ends:
            raise listing.text.error(f"the file names no {role}; add {role}=NODE after the files")
        return [listing.ends[role]]
    if listing.names is not None:
        try:
            return find_places(given, listing.names, role)
        except InputError as error:
            raise listing.text.error(str(error)) from None
    words = [word.strip() for word in given.split(",")]
    for word in words:  # A large graph is spared its list of names.
        if not (word.isdecimal() and len(word) < 12 and 1 <= int(word) <= listing.nodes):
            hint = f"nodes count from 1 to {listing.nodes}"
            raise listing.text.error(f"the {role} {excerpt(word)} is an unknown node; {hint}")
    return [int(word) - 1 for word in words]


def _aligned(first: Listing, other: Listing) -> Array:
    """The other file's costs in the order of the first file's arcs. Parallel arcs pair up in turn."""
    clash = f"its arcs disagree with those of {first.text.path}"
    if (other.nodes, len(other.arcs)) != (first.nodes, len(first.arcs)):
        sizes = f"{other.nodes} nodes and {len(other.arcs)} arcs against {first.nodes} and {len(first.arcs)}"
        raise other.text.error(f"{clash}: {sizes}; give files of one graph")
    arcs = other.arcs
    if first.names or other.names:
        own, theirs = (each.names or map(str, range(1, each.nodes + 1)) for each in (first, other))
        number = {name: at for at, name in enumerate(own)}
        arcs = np.array([number.get(name, first.nodes) for name in theirs])[arcs]
    if np.array_equal(arcs, first.arcs):
        return other.costs
    wanted, found = (ends.astype(np.int64) @ [first.nodes + 1, 1] for ends in (first.arcs, arcs))
    places, order = np.argsort(wanted, kind="stable"), np.argsort(found, kind="stable")
    if not np.array_equal(wanted[places], found[order]):
        strangers = ~np.isin(found, wanted)
        arc = strangers.argmax() if strangers.any() else (found != wanted).argmax()
        raise other.text.error(f"{clash}, which has no match for this one", other.line_of(int(arc)))
    return other.costs[order[np.argsort(places)]]
