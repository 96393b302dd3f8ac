"""The public scheduling instances, as the gallery's functions take them."""

import sys

import numpy as np

from tests.support import DATA, ROOT

sys.path.append(str(ROOT / "docs/examples"))

BEST = {
    "jobshop": {"ft10": 930, "la21": 1046, "la40": 1222, "ta01": 1231, "ta21": 1642},
    "flowshop": {"tfs001.txt": 1278, "tfs021.txt": 2297, "tfs051.txt": 3850, "tfs081.txt": 6134},
    "flexible": {"mk01.txt": 40, "mk04.txt": 60, "mk05.txt": 172, "mk09.txt": 307, "mk10.txt": 193},
}
PROJECTS = ("j90_9_1.rcp", "j90_21_1.rcp", "j90_41_1.rcp")


def rows(kind, name):
    lines = (DATA / "scheduling" / kind / name).read_text().splitlines()
    return [[*map(int, line.split())] for line in lines if line.strip() and line[0] != "#"][1:]


def operations(kind, name):
    """Each job's operations, each a list of (machine, time)."""
    jobs = []
    for row in rows(kind, name):
        words = iter(row[1:] if kind == "flexible" else row)
        counts = (next(words) for _ in range(row[0])) if kind == "flexible" else [1] * (len(row) // 2)
        jobs.append([[(next(words), next(words)) for _ in range(count)] for count in counts])
    return jobs


def tasks(name):
    """Durations, needs, supplies and pairs."""
    supplies, *lines = rows("project", name)
    table = np.array([line[: 1 + len(supplies)] for line in lines])
    before = [(task, later - 1) for task, line in enumerate(lines) for later in line[len(supplies) + 2 :]]
    return table[:, 0], table[:, 1:], np.array(supplies), before


def model(kind, name, second_objective=False):
    from flexible_shop import flexible_shop
    from flow_shop import flow_shop
    from jobshop import job_shop
    from project import project

    if kind == "project":
        return project(*tasks(name))
    if kind == "flexible":
        return flexible_shop(operations(kind, name), second_objective)
    machines, times = np.array(operations(kind, name))[:, :, 0].transpose(2, 0, 1)
    if kind == "jobshop":
        return job_shop(machines, times)
    dues = (times.sum(axis=1) * (1 + 3 * np.random.default_rng(1).random(len(times)))).astype(int)
    return flow_shop(times, dues if second_objective else None)
