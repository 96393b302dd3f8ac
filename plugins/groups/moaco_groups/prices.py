"""What the room in a group is worth, where costs and loads are sums over the items.

Greedy insertion gives the first items their cheapest group, however much room they take there, and the last
ones find none. So it pays for room at the prices of the linear relaxation.
"""

import numpy as np

from moaco_core import Array


def room_prices(costs: Array, needs: Array, limits: Array, optional: bool) -> Array:
    """For each group. `costs` and `needs` are [group, item]."""
    from scipy import sparse
    from scipy.optimize import linprog

    groups, items = costs.shape
    once, room = sparse.hstack([sparse.eye(items)] * groups), sparse.block_diag(needs[:, None])
    if optional:
        solved = linprog(costs.ravel(), sparse.vstack([room, once]), np.append(limits, np.ones(items)))
    else:
        solved = linprog(costs.ravel(), room, limits, once, np.ones(items))
    return -solved.ineqlin.marginals[:groups].astype(np.float32) if solved.success else np.zeros(groups)
