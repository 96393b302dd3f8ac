"""The public instances of items in groups, each as plain functions that a user would write."""

import runpy
import zipfile
from typing import NamedTuple

import numpy as np

from moaco_groups import GroupProblem
from tests.support import DATA, ROOT


class Fleet(NamedTuple):
    """The depot is the last place. Distances and times are whole numbers of 1 / `unit`."""

    places: np.ndarray
    distances: np.ndarray
    demands: np.ndarray
    capacity: int
    vehicles: int
    times: np.ndarray | None = None  # [place]: ready, due, service
    unit: int = 1


def section(lines, name, count):
    start = next(at for at, line in enumerate(lines) if line.startswith(name)) + 1
    return np.roll(np.loadtxt(lines[start : start + count], ndmin=2)[:, 1:], -1, axis=0)


def stated(lines, key):
    return int(next(line for line in lines if line.startswith(key)).partition(":")[2])


def apart(places):
    return np.linalg.norm(places[:, None] - places, axis=2)


def uchoa(name):
    lines = (DATA / f"routing/cvrp/{name}.vrp").read_text().splitlines()
    size = stated(lines, "DIMENSION")
    places, demands = section(lines, "NODE_COORD", size), section(lines, "DEMAND", size)[:, 0].astype(int)
    return Fleet(places, (apart(places) + 0.5).astype(int), demands, stated(lines, "CAPACITY"), size - 1)


def solomon(name):
    lines = (DATA / f"routing/solomon/{name}.txt").read_text().splitlines()
    (vehicles, capacity), table = map(int, lines[4].split()), np.roll(np.loadtxt(lines[9:], int), -1, axis=0)
    distances = (10 * apart(table[:, 1:3])).astype(int)
    return Fleet(table[:, 1:3], distances, table[:, 3], capacity, vehicles, 10 * table[:, 4:], 10)


def routing(fleet, longest=False):
    places, distances, demands, capacity, vehicles, times, _ = fleet
    depot = len(places) - 1

    def length(route, vehicle):
        total, here = 0, depot
        for stop in route:
            total, here = total + distances[here, stop], stop
        return total + distances[here, depot]

    def twice(route, vehicle):
        total = length(route, vehicle)
        return total, total

    def overload(route, vehicle):
        load = 0
        for stop in route:
            load += demands[stop]
        return load - capacity

    def overload_and_lateness(route, vehicle):
        now, late, here = 0, 0, depot
        for stop in route:
            now = max(now + distances[here, stop], times[stop, 0])
            late += max(now - times[stop, 1], 0)
            now, here = now + times[stop, 2], stop
        return overload(route, vehicle), late, now + distances[here, depot] - times[depot, 1]

    return GroupProblem(
        depot, vehicles, twice if longest else length, near=places[:depot], compile=True,
        violation=overload if times is None else overload_and_lateness, combine=["sum", "max"][: 1 + longest],
    )  # fmt: skip


def orienteering(name):
    lines = (DATA / f"routing/orienteering/{name}.oplib").read_text().splitlines()
    size, model = stated(lines, "DIMENSION"), runpy.run_path(ROOT / "docs/examples/orienteering.py")
    scores = section(lines, "NODE_SCORE", size)[:, 0].astype(int)
    return model["orienteering"](section(lines, "NODE_COORD", size), scores, stated(lines, "COST_LIMIT"))


def assignment(name):
    with zipfile.ZipFile(DATA / f"linear/gap/{name}.zip") as packed:
        agents, tasks, *numbers = map(int, packed.read(packed.namelist()[0]).split())
    (costs, needs), capacities = (
        np.reshape(numbers[:-agents], (2, agents, tasks)),
        np.array(numbers[-agents:]),
    )

    def total(table, own, agent):
        amount = 0
        for task in own:
            amount += table[agent, task]
        return amount

    return GroupProblem(
        tasks, agents, lambda own, agent: total(costs, own, agent), ordered=False, compile=True,
        violation=lambda own, agent: total(needs, own, agent) - capacities[agent],
    )  # fmt: skip
