"""What the ants add: a colony with trails, without them, and the best search without ants."""

import tempfile
from functools import partial

import numpy as np

from moaco_core import generate, load, solve
from tests.benchmarks.bench_bqap import qaplib
from tests.benchmarks.common import hypervolume, main, side_by_side
from tests.support import DATA

SEEDS, SECONDS = (1, 2, 3), 5


def compare(name, problem, colony, without, best=None):
    """Gaps to `best`, or else hypervolumes on bounds that all share."""
    variants = {"trails": (colony, {}), "no trails": (colony, {"alpha": 0}), "no ants": (without, {})}

    def points(algorithm, settings, seed):
        return solve(problem, algorithm, settings=settings, time=SECONDS, target=best, seed=seed).points

    runs = side_by_side([partial(points, *variant) for variant in variants.values()], SEEDS)
    fronts = dict(zip(variants, runs, strict=True))
    everything = np.vstack([front for runs in fronts.values() for front in runs]) * problem.signs
    limits = everything.min(axis=0), everything.max(axis=0)

    def figure(runs):
        if best:
            return f"{np.mean([abs(front.item() / best - 1) for front in runs]):.2%}"
        return f"{np.mean([hypervolume(front * problem.signs, *limits) for front in runs]):.4f}"

    print(
        f"{name}, {colony}:", ", ".join(f"{key} {figure(runs)}" for key, runs in fronts.items()), flush=True
    )


def sums(search, **more):
    """The colony's own local search, each time from the best solution for its weight."""
    return {"search": "weighted-sums", "local_search": search} | more


def tours():
    compare("pr2392", load("btsp", DATA / "tsplib/pr2392.tsp"), "tsp-default", "tsp-eax", 378032)
    compare(
        "kroAB500", load("btsp", *(DATA / f"btsp/kro{k}500.tsp" for k in "AB")), "btsp-default", "btsp-eax"
    )


def assignments():
    for name in ("tai50b", "tai100a"):
        problem, best = qaplib(name)
        compare(name, problem, problem.algorithms[0], sums({"name": "robust-tabu", "steps": 10**9}), best)
    problem = load("bqap", DATA / "mqap/paquete/qapUni.75.0.1.qap.txt")
    compare("qapUni.75", problem, "bqap-hybrid", sums("robust-tabu", share=0.6, finish="pls"))


def quadratic():
    compare("G22", load("ubqp", DATA / "ubqp/gset/G22.txt"), "ubqp-hcf", None, 13359)
    with tempfile.TemporaryDirectory() as folder:
        problem = load("ubqp", generate("ubqp", folder, seed=1, n=1000, objectives=2))
    compare("1,000 variables", problem, "mubqp-hybrid", sums("one-flip-tabu", share=0.2, finish="pls"))


def transport():
    with tempfile.TemporaryDirectory() as folder:
        problem = load("transport", generate("transport", folder, seed=1, n=2000))
    compare("2,000 nodes", problem, "transport", sums("reroute"))


if __name__ == "__main__":
    main(tours, assignments, quadratic, transport)
