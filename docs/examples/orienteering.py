"""Orienteering: one round trip of limited length, through the places that score the most."""

import numpy as np

from moaco_core import solve
from moaco_groups import GroupProblem


def orienteering(places, scores, limit):
    """The trip starts and ends at the last place."""
    home, distances = len(places) - 1, np.floor(np.linalg.norm(places[:, None] - places, axis=2) + 0.5)

    def score(trip, group):
        total = scores[home]
        for place in trip:
            total += scores[place]
        return total

    def overrun(trip, group):
        length, here = 0.0, home
        for place in trip:
            length, here = length + distances[here, place], place
        return length + distances[here, home] - limit

    return GroupProblem(
        home, 1, score, ["score"], violation=overrun, maximise=True, optional=True, near=places[:home]
    )


rng = np.random.default_rng(1)
problem = orienteering(rng.uniform(0, 100, (60, 2)), rng.integers(1, 20, 60), limit=250)

if __name__ == "__main__":
    result = solve(problem, time=1)
    print(result.points, problem.split(result.solutions[0]))
