"""The problem: facilities, locations, and the cost of each kind of flow between them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moaco_bqap import tables
from moaco_bqap.bound import gilmore_lawler
from moaco_bqap.neighbourhood import Exchanges
from moaco_bqap.placements import Placements
from moaco_bqap.solutions import read_assignments
from moaco_bqap.tables import MAX_FACILITIES
from moaco_core import (
    Array,
    Encoding,
    InputError,
    Listing,
    Neighbourhood,
    Problem,
    RunContext,
    State,
    Text,
    excerpt,
    find_row,
    matrix_of,
    numeric,
)
from moaco_core.kernels import kernel

MAX_OBJECTIVES = 100


class QAP(Problem):
    """Minimise `sum(flow[i, j] * distance[p[i], p[j]])` for each flow matrix.

    `flows` is one matrix or a sequence of them, and `p[i]` is the location of facility i. With more
    locations than facilities, the spare ones follow. pandas frames are matched by their labels.
    `fixed` gives facilities their locations, by label or else by position from 0.
    """

    name = "bqap"
    local_search = "robust-tabu"
    encoding: Placements

    def __init__(
        self,
        distance: ArrayLike,
        flows: ArrayLike | Sequence[ArrayLike],
        *,
        objectives: Sequence[str] | None = None,
        locations: Sequence[Any] | None = None,
        facilities: Sequence[Any] | None = None,
        fixed: Mapping[Any, Any] | None = None,
    ) -> None:
        distance, flows, named = _from_frames(distance, flows)
        locations = named[0] if locations is None else locations
        facilities = named[1] if facilities is None else facilities
        self.distance, given = _checked(distance, flows)
        (count, placed, _), size = given.shape, len(self.distance)
        # A spare location holds a facility without flows.
        self.flows = np.pad(given, ((0, 0), (0, size - placed), (0, size - placed)))
        self.facilities, pins = Encoding(placed, facilities).labels, dict[int, int]()
        for facility, location in (fixed or {}).items():
            at = find_row(location, locations, size, "location")
            if pins.setdefault(find_row(facility, facilities, placed, "facility"), at) != at:
                raise InputError(f"the facility {excerpt(facility)} is fixed at two locations; choose one")
        self.encoding = Placements(size, locations, self.facilities, pins)
        self.objectives = [f"f{k + 1}" for k in range(count)] if objectives is None else list(objectives)
        if len(self.objectives) != count:
            raise InputError(f"expected {count} objective names, one a flow; found {len(self.objectives)}")
        self.algorithms = ("qap-ants",) if count == 1 else ("bqap-hybrid", "bqap-ants")
        # Where no flows dominate, good placements share little, and trails have less to learn.
        if count == 1 and size >= 80 and given.std() < given.mean():
            self.algorithms = ("qap-uniform", *self.algorithms)

    def evaluate(self, solutions: Array) -> Array:
        return _costs(self.flows, self.distance, self.encoding.settled(self.encoding.checked(solutions)))

    def placement(self, solution: ArrayLike) -> dict[str, str]:
        """Each facility's location, by their labels."""
        places, labels = (
            self.encoding.settled(self.encoding.checked(np.atleast_2d(solution)))[0],
            self.encoding.labels,
        )
        return {facility: labels[at] for facility, at in zip(self.facilities, places, strict=False)}

    def picture(self, solution: Array) -> Listing:
        return Listing(["facility", "location"], [*self.placement(solution).items()])

    def defining_data(self) -> dict[str, Any]:
        fixed = {"fixed": [*self.encoding.fixed.items()]} if self.encoding.fixed else {}
        return {"distances": self.distance, "flows": self.flows, **fixed}

    def neighbourhood(self, run: RunContext, state: State) -> Neighbourhood:
        return Exchanges(self)

    def bound_set(self, weights: int = 5000) -> Array:
        """The Gilmore-Lawler bound over `weights` weights: points that cover every solution."""
        return gilmore_lawler(self.flows, self.distance, weights)

    def read_solutions(self, text: Text) -> Array:
        return read_assignments(self, len(self.facilities), text)


def _from_frames(distance: Any, flows: Any) -> tuple[Any, Any, list[list[str] | None]]:
    """Arrays in place of any frames, and the names of the locations and the facilities."""
    locations = facilities = None
    if hasattr(distance, "columns"):
        matrix = matrix_of(distance, "the distance matrix")
        distance, locations = tables.distances(matrix), matrix.labels
    listed = flows if isinstance(flows, list | tuple) else [flows]
    if any(hasattr(flow, "columns") for flow in listed):
        flows, facilities = tables.flows(
            [matrix_of(flow, f"flow matrix {k}") for k, flow in enumerate(listed, 1)]
        )
    return distance, flows, [locations, facilities]


def _checked(distance: ArrayLike, flows: Any) -> tuple[Array, Array]:
    """The distances and a stack of flows, all int64 or all float64."""
    distance = numeric(distance, "the distance matrix")
    if distance.ndim != 2 or distance.shape[0] != distance.shape[1] or not distance.size:
        raise InputError(f"expected a square distance matrix, found the shape {distance.shape}")
    if len(distance) > MAX_FACILITIES:
        raise InputError(f"{len(distance)} locations are too many; the limit is {MAX_FACILITIES}")
    if not _lists_matrices(flows):
        flows = numeric(flows, "the flows")
        flows = flows if flows.ndim == 3 else [flows]
    if not 1 <= len(flows) <= MAX_OBJECTIVES:
        raise InputError(f"expected 1 to {MAX_OBJECTIVES} flow matrices, found {len(flows)}")
    flows = [numeric(flow, f"flow matrix {k + 1}") for k, flow in enumerate(flows)]
    for k, flow in enumerate(flows):
        size = len(flows[0]) if flows[0].ndim and 0 < len(flows[0]) < len(distance) else len(distance)
        if flow.shape != (size, size):
            cure = "flows must be square and alike, with no more facilities than locations"
            raise InputError(
                f"flow matrix {k + 1}: expected the shape {(size, size)}; found {flow.shape}; {cure}"
            )
    kind = np.result_type(distance, *flows)
    with np.errstate(over="ignore"):
        heaviest = max(float(np.abs(flow, dtype=float).sum()) for flow in flows)
    largest = max(heaviest, 1) * max(float(np.abs(distance, dtype=float).max()), 1)
    # A delta's partial sums can reach sixteen times the largest cost.
    if largest > (2**59 if kind == np.int64 else 1e300):
        raise InputError(f"a cost could reach {largest:.3g}, too large to add up safely; use larger units")
    return distance.astype(kind), np.array(flows, kind)


def _lists_matrices(flows: Any) -> bool:
    try:
        return isinstance(flows, list | tuple) and np.ndim(flows[0]) == 2
    except (IndexError, ValueError):  # Empty or ragged, which `numeric` will say.
        return False


@kernel
def _costs(flows: Array, distance: Array, solutions: Array) -> Array:
    size = len(distance)
    costs, lengths = np.zeros((len(solutions), len(flows)), flows.dtype), np.empty(size, flows.dtype)
    for row in range(len(solutions)):
        places = solutions[row]
        for i in range(size):
            for j in range(size):
                lengths[j] = distance[np.uint32(places[i]), np.uint32(places[j])]
            for k in range(len(flows)):
                total = costs[row, k]
                for j in range(size):
                    total += flows[k, i, j] * lengths[j]
                costs[row, k] = total
    return costs
