"""Deliveries with time windows. A driver rests for 30 minutes before passing 4 hours of work."""

import numpy as np

from moaco_core import solve
from moaco_groups import GroupProblem

rng = np.random.default_rng(1)
stops, depot = 40, 40
places = np.vstack([rng.uniform(-30, 30, (stops, 2)), [0, 0]])
minutes = np.rint(np.linalg.norm(places[:, None] - places, axis=2))
parcels, opens = rng.integers(1, 10, stops), rng.integers(0, 360, stops)


def driving(route, van):
    total, here = 0.0, depot
    for stop in route:
        total, here = total + minutes[here, stop], stop
    return total + minutes[here, depot]


def violation(route, van):
    now, late, rested, load, here = 0.0, 0.0, 0.0, 0, depot
    for stop in route:
        if now + minutes[here, stop] + 10 > rested + 240:
            now = rested = now + 30
        now = max(now + minutes[here, stop], opens[stop]) + 10
        late, load, here = late + max(now - opens[stop] - 120, 0), load + parcels[stop], stop
    return late, load - 60


deliveries = GroupProblem(stops, 8, driving, ["minutes"], violation=violation, near=places[:stops])

if __name__ == "__main__":
    result = solve(deliveries, time=1)
    print(result.points, *[route for route in deliveries.split(result.solutions[0]) if len(route)], sep="\n")
