"""Proven optima of transport problems, from a flow model that shares no code with the search."""

import numpy as np
from scipy import optimize, sparse


def optimum(problem, seconds=600):
    """The least value of the problem's first objective within its limit, or None if nothing meets it.

    Each load is a commodity that flows along directed arcs. Loads with one destination may share
    an arborescence, so each destination opens a road in one direction only; that tightens the model.
    """
    (fixed, variable, sediment), roads, loads = problem.costs.T, len(problem.roads), len(problem.loads)
    arcs = np.vstack([problem.roads, problem.roads[:, ::-1]])
    destinations, group = np.unique(problem.loads[:, 1], return_inverse=True)
    columns = np.arange(2 * roads)
    leaving, entering = (
        sparse.coo_array((np.ones(2 * roads), (end, columns)), (problem.size, 2 * roads)) for end in arcs.T
    )
    supply = np.eye(problem.size)[problem.loads[:, 0]] - np.eye(problem.size)[problem.loads[:, 1]]
    each, both_ways = sparse.eye_array, sparse.hstack([sparse.eye_array(roads)] * 2)
    trees = len(destinations)
    # The variables: each load's flows, each destination's arcs, and the open roads.
    rows = [
        [sparse.kron(each(loads), leaving - entering), None, None],
        [each(2 * roads * loads), -sparse.kron(np.eye(trees)[group], each(2 * roads)), None],
        [None, sparse.kron(each(trees), both_ways), -sparse.vstack([each(roads)] * trees)],
        [None, None, sparse.coo_array(sediment[None])],
    ]
    limit = np.inf if problem.max_sediment is None else problem.max_sediment
    upper = np.concatenate([supply.ravel(), np.zeros(roads * (2 * loads + trees)), [limit]])
    lower = np.concatenate([supply.ravel(), np.full(len(upper) - supply.size, -np.inf)])
    by_cost = problem.objectives[0] == "cost"
    hauls = by_cost * np.kron(problem.volumes, np.tile(variable, 2))
    values = np.concatenate([hauls, np.zeros(2 * roads * trees), fixed if by_cost else sediment])
    solved = optimize.milp(
        values,
        constraints=optimize.LinearConstraint(sparse.block_array(rows), lower, upper),
        integrality=np.arange(len(values)) >= len(hauls),
        bounds=(0, 1),
        options={"mip_rel_gap": 0, "time_limit": seconds},
    )
    if solved.status not in (0, 2):
        raise RuntimeError(f"no proof: {solved.message}")
    return solved.fun
