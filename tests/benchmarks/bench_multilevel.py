"""Multilevel ParamILS beside plain ParamILS, on the five cases of Lin, Zhang & Contreras."""

import functools
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import stats

from moaco_btsp import TSP
from moaco_core import Registry, format_csv, generate, load, log, solve
from moaco_core.tuning import design_scenario, identity, tune
from moaco_multilevel import coarsen
from moaco_transport import Transport
from tests.benchmarks.common import main, report
from tests.support import ROOT

REGISTRY, SEEDS, UNSEEN_SEEDS, ITERATIONS = Registry(), range(1, 11), range(101, 121), 10
PLAIN, PLAIN_RUNS = {"variant": "modified"}, 320
LAYERED, LAYERED_RUNS = {"levels": 1, "stride": 3}, 140
START = {"alpha": 0.5, "beta": 0.5, "update.rho": 0.5}
run = functools.partial(solve, iterations=ITERATIONS, registry=REGISTRY)


@functools.cache
def cases():
    """Each case's instance and algorithm, and what an infeasible run costs."""
    with tempfile.TemporaryDirectory() as folder:
        network = functools.partial(load, "transport", generate("transport", folder, seed=1, n=200))
        free = network(objectives="cost")
        plans = [run(free, "transport-mmas", settings=START, seed=seed).solutions for seed in SEEDS]
        # The limits follow from the start's plans, so that runs this short can meet them.
        cost, sediment = np.mean([free.totals(plan)[0] for plan in plans], axis=0)
        # With a price on a missing road, tours that need some can still be ranked.
        roads = Path(folder) / "tour.csv"
        roads.write_text(format_csv([["from", "to", "length"], *([a, b, 1] for a, b in free.roads.tolist())]))
        problems = {
            "I cost": free,
            "II loose limit": network(objectives="cost", max_sediment=round(sediment)),
            "III tight limit": network(objectives="cost", max_sediment=round(0.9 * sediment)),
            "IV sediment": network(objectives="sediment"),
            "V Hamiltonian": load("btsp", roads, penalty=free.size + 1),
        }
    return {
        case: (problem, "mmas" if problem.name == "btsp" else "transport-mmas", 2 * cost)
        for case, problem in problems.items()
    }


def timed(function, *arguments, **options):
    began, value = time.process_time(), function(*arguments, **options)
    return value, time.process_time() - began


def measure(case, seeds):
    """[arm, seed, CPU seconds or cost]: multilevel, plain, and plain stopped at multilevel's time."""
    problem, algorithm, penalty = cases()[case]
    scenario = design_scenario(
        [problem], algorithm, space="mmas-grid", iterations=ITERATIONS, registry=REGISTRY
    )
    tuning = functools.partial(timed, tune, scenario=scenario, registry=REGISTRY)

    @functools.cache
    def quality(configuration):
        fronts = [run(problem, algorithm, settings=dict(configuration), seed=s).points for s in UNSEEN_SEEDS]
        return np.mean([front[0, 0] if len(front) else penalty for front in fronts])

    def arms(seed, folder):
        layered, short = tuning(
            "multilevel", budget=LAYERED_RUNS, options=LAYERED, seed=seed, out=folder / "a"
        )
        plain, long = tuning("paramils", budget=PLAIN_RUNS, options=PLAIN, seed=seed, out=folder / "b")
        # ParamILS does not plan by its budget, so a shorter tuning is a replay of this one's first runs.
        spent = np.cumsum([record.outcome.seconds for record in plain.records])
        runs = int(np.searchsorted(spent / spent[-1], short / long)) + 1
        stopped, _ = tuning("paramils", budget=runs, out=folder / "b", resume=True)
        found = (short, layered), (long, plain), (short, stopped)
        return [(seconds, quality(identity(tuned.best))) for seconds, tuned in found]

    tuning("multilevel", budget=30, options=LAYERED, seed=0)  # Imports and compilation.
    with tempfile.TemporaryDirectory() as folder:
        return np.array([arms(seed, Path(folder) / str(seed)) for seed in seeds]).transpose(1, 0, 2)


def change(ours, theirs):
    """In percent of the mean, and the p of Wilcoxon's signed-rank test. Both are [case, seed]."""
    gaps = (100 * (ours - theirs) / theirs.mean(axis=1, keepdims=True)).ravel()
    return gaps.mean(), stats.wilcoxon(gaps).pvalue if gaps.any() else 1.0


def compare(title, arms):
    (seconds, ours), (plain_seconds, plain), (_, stopped) = arms.transpose(1, 3, 0, 2)
    saved = 100 * np.mean(1 - seconds.sum(axis=1) / plain_seconds.sum(axis=1))
    (added, p_added), (lead, p_lead) = change(ours, plain), change(ours, stopped)
    figure = f"{saved:.0f}% less than {plain_seconds.mean():.1f} s, cost {added:+.1f}% (p = {p_added:.2g})"
    report(title, figure, "60% less time, and no worse", saved >= 60 and (added <= 0 or p_added >= 0.05))
    figure = f"cost {lead:+.1f}% (p = {p_lead:.2g})"
    report(f"{title}, in the same time", figure, "better", lead < 0 and p_lead < 0.05)


def draw(results):
    from matplotlib import pyplot

    figure, panels = pyplot.subplots(1, len(results), figsize=(10, 3.2), layout="tight")
    looks = ("multilevel", "#0072b2"), ("plain ParamILS", "#444444"), ("plain, stopped early", "#e69f00")
    for panel, (case, arms) in zip(panels, results.items(), strict=True):
        for own, (name, colour) in zip(arms / arms[1].mean(axis=0), looks, strict=True):
            seconds, cost = 100 * own.mean(axis=0)
            error = 100 * stats.sem(own[:, 1])
            panel.errorbar(seconds, cost - 100, error, fmt="o", capsize=3, color=colour, label=name)
        panel.set(title=case, xlabel="CPU time, %", xlim=(0, 115))
    panels[0].set(ylabel="cost above plain ParamILS's, %")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="lower center", ncols=3, frameon=False)
    figure.get_layout_engine().set(rect=(0, 0.08, 1, 1))
    figure.savefig(ROOT / "docs/images/multilevel.png", dpi=100)


def savings():
    results = {}
    for number, case in enumerate(cases()):
        # Seeds of its own, so that the cases' pairs are independent.
        results[case] = measure(case, [seed + number * len(SEEDS) for seed in SEEDS])
        compare(case, results[case][None])
    compare("all five", np.array([*results.values()]))
    draw(results)


def correlations(title, problem, algorithm, others):
    """How well one run on each stand-in ranks 30 configurations, and its share of the original's time."""
    rng = np.random.default_rng(1)
    designs = [dict(zip(START, row, strict=True)) for row in rng.uniform(0.05, 1, (30, 3)).tolist()]

    def ranks(instance, seeds, **settings):
        run(instance, algorithm, seed=0)
        found = [[run(instance, algorithm, settings=d | settings, seed=s) for d in designs] for s in seeds]
        costs = [
            [one.points[0, 0] if len(one.points) else 1e12 + one.violation for one in row] for row in found
        ]
        return stats.rankdata(costs, axis=1)

    truth, cells, whole = ranks(problem, (11, 12, 13)).mean(axis=0), [], None
    for name, (instance, settings) in ({"original": (problem, {})} | others).items():
        rows, seconds = timed(ranks, instance, (1, 2), **settings)
        correlation, whole = np.mean([stats.spearmanr(row, truth)[0] for row in rows]), whole or seconds
        cells.append(f"{name} ({instance.size} nodes) {correlation:.2f} in {seconds / whole:.0%}")
    print(f"      {title}: {'; '.join(cells)}", flush=True)


def levels():
    places = np.random.default_rng(1).random((200, 2))
    tour = {"Euclidean tour": (TSP.from_coordinates(places), "mmas", None)}
    for case, (problem, algorithm, _) in (cases() | tour).items():
        _, *coarse = coarsen(problem)
        others = {f"level {number}": (level.problem, {}) for number, level in enumerate(coarse, 1)}
        others["level 3, 5 ants"] = coarse[-1].problem, {"ants": 5}
        if case in tour:
            others["25 of the cities"] = TSP.from_coordinates(places[:25]), {}
        elif case == "I cost":
            part = problem.roads, problem.costs, problem.loads[:4], problem.volumes[:4]
            others["4 of the loads"] = Transport(*part, objectives="cost"), {}
        correlations(case, problem, algorithm, others)


if __name__ == "__main__":
    log.setLevel("ERROR")  # Some runs miss the limit, as they are meant to.
    main(levels, savings)
