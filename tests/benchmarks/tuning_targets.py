"""Noisy targets for bench_tuning: a space in irace's format, and a cost for an instance and a seed."""

import functools
import math
import random

import numpy as np

from moaco_btsp import TSP
from moaco_core import Registry, solve

REGISTRY = Registry()


def noise(configuration, instance, seed):
    """A standard normal draw that differs between configurations, so pairing does not cancel it."""
    return random.Random(f"{sorted(configuration.items())} {instance} {seed}").gauss(0, 1)


def valley(configuration, instance, seed):
    """Rosenbrock's function, shifted and scaled by the instance."""
    own = random.Random(instance)
    x = np.array([configuration[f"x{k}"] + own.gauss(0, 0.1) for k in range(6)])
    height = math.log1p((100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum())
    return own.uniform(0.5, 1.5) * (height + 0.5 * noise(configuration, instance, seed))


def switches(configuration, instance, seed):
    """Choices whose own parameters decide which is the best, and a log scale."""
    c, own = configuration, random.Random(instance)
    cost = (
        {"a": 1.0, "b": 0.0, "c": 0.4, "d": 0.8}[c["rule"]]
        + 0.3 * (c["pick"] != "y")
        + 0.2 * (c["mode"] == "on")
    )
    cost += 4 * (c.get("rate", 0.27) - 0.27) ** 2 + abs(c.get("depth", 13) - 13) / 10
    cost += 0.3 * (math.log(c["size"] / 23) + own.gauss(0, 0.2)) ** 2 + 0.1 * abs(int(c["level"]) - 4)
    cost += 0.2 * (c["u"] - 1.3) ** 2 + 0.2 * (c["v"] - c["u"] - 1.4) ** 2
    return 1 + own.uniform(0.5, 1.5) * (cost + 0.3 * noise(configuration, instance, seed))


@functools.cache
def cities(instance):
    return TSP.from_coordinates(np.random.default_rng(instance).random((50, 2)))


def ants(configuration, instance, seed):
    """MAX-MIN Ant System's tour of 50 cities after 100 tours."""
    settings = {{"rho": "update.rho"}.get(name, name): value for name, value in configuration.items()}
    result = solve(cities(instance), "mmas", settings=settings, evaluations=100, seed=seed, registry=REGISTRY)
    return float(result.points[0, 0])


SPACES = {
    valley: "".join(f'x{k} "" r (-2, 3)\n' for k in range(6)),
    switches: """
        rule  "" c (a, b, c, d)
        rate  "" r (0, 1) | rule %in% c("b", "c")
        depth "" i (1, 20) | rule == "b"
        pick  "" c (x, y, z)
        mode  "" c (on, off)
        size  "" i,log (1, 1000)
        level "" o (1, 2, 3, 4, 5, 6)
        u     "" r (0, 5)
        v     "" r (0, 5)
    """,
    ants: """
        alpha "" r (0, 5)
        beta  "" r (0, 10)
        rho   "" r (0.01, 1)
        q0    "" r (0, 0.99)
        ants  "" i (10, 100)
        candidates "" i (2, 40)
    """,
}
