"""The problem: facilities, locations, and the cost of each kind of flow between them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moaco_bqap.bound import gilmore_lawler
from moaco_bqap.neighbourhood import Exchanges
from moaco_bqap.solutions import read_assignments
from moaco_core import (
    Array,
    Assignment,
    InputError,
    Listing,
    Neighbourhood,
    Problem,
    RunContext,
    State,
    Text,
    numeric,
)
from moaco_core.kernels import kernel

MAX_FACILITIES = 4096
MAX_OBJECTIVES = 100


class QAP(Problem):
    """Minimise `sum(flow[i, j] * distance[p[i], p[j]])` for each flow matrix.

    `flows` is one matrix or a sequence of them, and `p[i]` is the location of facility i.
    """

    name = "bqap"
    local_search = "robust-tabu"

    def __init__(
        self,
        distance: ArrayLike,
        flows: ArrayLike | Sequence[ArrayLike],
        *,
        objectives: Sequence[str] | None = None,
        locations: Sequence[Any] | None = None,
        facilities: Sequence[Any] | None = None,
    ) -> None:
        self.distance, self.flows = _checked(distance, flows)
        count = len(self.flows)
        self.encoding = Assignment(len(self.distance), labels=locations)
        self.facilities = Assignment(self.size, labels=facilities).labels
        self.objectives = [f"f{k + 1}" for k in range(count)] if objectives is None else list(objectives)
        if len(self.objectives) != count:
            raise InputError(f"expected {count} objective names, one a flow; found {len(self.objectives)}")
        self.algorithms = ("qap-ants",) if count == 1 else ("bqap-hybrid", "bqap-ants")

    def evaluate(self, solutions: Array) -> Array:
        return _costs(self.flows, self.distance, self.encoding.checked(solutions))

    def picture(self, solution: Array) -> Listing:
        locations = self.encoding.labels
        return Listing(
            ["facility", "location"], [*zip(self.facilities, (locations[at] for at in solution), strict=True)]
        )

    def defining_data(self) -> dict[str, Any]:
        return {"distances": self.distance, "flows": self.flows}

    def neighbourhood(self, run: RunContext, state: State) -> Neighbourhood:
        return Exchanges(self)

    def bound_set(self, weights: int = 5000) -> Array:
        """The Gilmore-Lawler bound over `weights` weights: points that cover every solution."""
        return gilmore_lawler(self.flows, self.distance, weights)

    def read_solutions(self, text: Text) -> Array:
        return read_assignments(self, text)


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
        if flow.shape != distance.shape:
            expected = f"expected the shape {distance.shape}, like the distances"
            raise InputError(f"flow matrix {k + 1}: {expected}; found {flow.shape}")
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
