"""Multilevel tuning beside its inner configurator alone, on the five cases of Lin, Zhang & Contreras."""

import functools
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import stats

from moaco_core import Registry, format_csv, generate, load, log, solve
from moaco_core.tuning import design_scenario, identity, tune
from moaco_multilevel import coarsen
from tests.benchmarks.common import main, report
from tests.support import ROOT

REGISTRY, SEEDS, UNSEEN_SEEDS, ITERATIONS, RUNS = Registry(), range(1, 11), range(101, 121), 10, 320
# The last is the control: a saving proves little if a short plain tuning is as good.
ARMS = {
    "plain": (False, 1),
    "multilevel": (True, 1),
    "multilevel, 50%": (True, 0.5),
    "plain, 30%": (False, 0.3),
}
INNERS = {"paramils": {"variant": "modified"}, "irace": {}}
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
        roads = Path(folder) / "tour.csv"
        roads.write_text(format_csv([["from", "to", "length"], *([a, b, 1] for a, b in free.roads.tolist())]))
        problems = {
            "I cost": free,
            "II loose limit": network(objectives="cost", max_sediment=round(sediment)),
            "III tight limit": network(objectives="cost", max_sediment=round(0.9 * sediment)),
            "IV sediment": network(objectives="sediment"),
            "V Hamiltonian": load("btsp", roads),
        }
    return {
        case: (problem, "mmas" if problem.name == "btsp" else "transport-mmas", 2 * cost)
        for case, problem in problems.items()
    }


def measure(case, inner):
    """For each arm, [seed, 2]: the tuning's CPU seconds, and its result's mean cost on unseen seeds."""
    problem, algorithm, penalty = cases()[case]
    scenario = design_scenario(
        [problem], algorithm, space="mmas-grid", iterations=ITERATIONS, registry=REGISTRY
    )

    @functools.cache
    def quality(configuration):
        fronts = [run(problem, algorithm, settings=dict(configuration), seed=s).points for s in UNSEEN_SEEDS]
        return np.mean([front[0, 0] if len(front) else penalty for front in fronts])

    def once(layered, part, seed):
        inside = {"inner": inner} | {f"inner.{key}": value for key, value in INNERS[inner].items()}
        name, options = ("multilevel", inside) if layered else (inner, INNERS[inner])
        began = time.process_time()
        tuned = tune(name, scenario, budget=int(part * RUNS), options=options, seed=seed, registry=REGISTRY)
        return time.process_time() - began, quality(identity(tuned.best))

    once(True, 0.1, 0)  # Imports and compilation.
    rounds = np.array([[once(*arm, seed) for arm in ARMS.values()] for seed in SEEDS])
    return dict(zip(ARMS, rounds.transpose(1, 0, 2), strict=True))


def compare(inner):
    """For each case and arm, the percentages of time saved and of cost added."""
    found = {}
    for case in cases():
        (_, plain), *others = measure(case, inner).items()
        print(
            f"      {inner}, {case}, plain: {plain[:, 0].mean():.2f} s, cost {plain[:, 1].mean():.0f}",
            flush=True,
        )
        for arm, own in others:
            time_change, cost_change = 100 * (own.mean(axis=0) / plain.mean(axis=0) - 1)
            p_value = stats.mannwhitneyu(own[:, 1], plain[:, 1]).pvalue
            figure = f"{-time_change:.0f}% less time, cost {cost_change:+.1f}% (p = {p_value:.2f})"
            met = time_change <= -60 and (cost_change <= 0 or p_value >= 0.05)
            report(f"{inner}, {case}, {arm}", figure, "60% less time, and no worse", met)
            found[case, arm] = -time_change, cost_change
    return found


def draw(results):
    from matplotlib import pyplot

    figure, panels = pyplot.subplots(
        2, len(results), figsize=(10, 5.5), sharex=True, sharey="row", layout="tight"
    )
    places = np.arange(len(cases()))
    for (inner, found), column in zip(results.items(), panels.T, strict=True):
        for row, (panel, label) in enumerate(
            zip(column, ("CPU time saved, %", "cost added, %"), strict=True)
        ):
            for step, (arm, colour) in enumerate(
                zip([*ARMS][1:], ("#0072b2", "#56b4e9", "#999999"), strict=True)
            ):
                heights = [found[case, arm][row] for case in cases()]
                name = f"{arm if '%' in arm else f'{arm}, 100%'} of the runs"
                panel.bar(places + (step - 1) * 0.27, heights, 0.25, color=colour, label=name)
            panel.axhline(0 if row else 60, color="black", linewidth=0.8, linestyle="-" if row else "--")
            panel.set(
                ylabel=label, xticks=places, xticklabels=[case.replace(" ", "\n", 1) for case in cases()]
            )
        column[0].set(title=f"Against plain {inner} with {RUNS} runs", ylim=(0, 110))
    panels[0, 0].legend(fontsize=8, frameon=False, loc="upper left")
    (ROOT / "docs/images").mkdir(exist_ok=True)
    figure.savefig(ROOT / "docs/images/multilevel.png", dpi=100)


def savings():
    draw({inner: compare(inner) for inner in INNERS})


def levels():
    """What a run costs on each level, which bounds what any multilevel tuning can save."""
    for case in ("I cost", "V Hamiltonian"):
        problem, algorithm, _ = cases()[case]
        for ants in (20, 200):
            seconds = {}
            for level in coarsen(problem):
                run(level.problem, algorithm, seed=0)
                began = time.process_time()
                for seed in SEEDS:
                    run(level.problem, algorithm, settings=START | {"ants": ants}, seed=seed)
                seconds[level.nodes] = round(1000 * (time.process_time() - began) / len(SEEDS), 1)
            print(f"      {case}, {ants} ants, ms a run by nodes: {seconds}")


if __name__ == "__main__":
    log.setLevel("ERROR")  # Some runs miss the limit, as they are meant to.
    main(levels, savings)
