"""The tuners beside R's irace, Optuna and random search, and their designs beside the published ones."""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import stats

from moaco_core import Algorithm, generate, load, solve
from moaco_core.tuning import FunctionTarget, Scenario, design_scenario, tune
from moaco_irace import Irace
from tests.benchmarks import tuning_targets as targets
from tests.benchmarks.common import hypervolume, main, report
from tests.benchmarks.tuning_targets import REGISTRY, SPACES

SEEDS, TRAINING, UNSEEN, RUNS_EACH = range(1, 16), range(1, 51), range(1001, 1101), 10
PRESETS = ["moaq", "bicriterion-ant", "macs", "competants", "p-aco", "maco-1", "maco-2", "maco-3", "maco-4"]
TUNERS = {
    "irace": ("irace", {}),
    "paramils": ("paramils", {}),
    "guided paramils": ("paramils", {"guided": True}),
    "random": ("random", {}),
}
# R asks this process for each cost, so that both race on the very same function.
R_SCRIPT = """
words <- commandArgs(TRUE); answers <- file("stdin", "r")
say <- function(tag, values)
  cat("\\n", tag, " ", paste0(names(values), "=", values, collapse=" "), "\\n", sep="")
runner <- function(experiment, scenario) {
  say(paste("RUN", experiment$instance, experiment$seed), experiment$configuration); flush(stdout())
  list(cost=as.numeric(readLines(answers, 1)))
}
parameters <- irace::readParameters(words[1])
for (seed in words[-(1:3)]) {
  scenario <- list(targetRunner=runner, instances=seq_len(as.integer(words[3])), logFile="",
                   maxExperiments=as.integer(words[2]), seed=as.integer(seed))
  say("BEST 0 0", irace::removeConfigurationsMetaData(irace::irace(scenario, parameters)[1, ]))
}
"""


def r_irace(target, space, file, budget):
    script = file.with_name("race.R")
    script.write_text(R_SCRIPT)
    words = map(str, ["Rscript", script, file, budget, len(TRAINING), *SEEDS])
    types = {v.name: {"real": float, "integer": int}.get(v.type, str) for v in space.variables}
    with subprocess.Popen([*words], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout:
            if line.startswith(("RUN ", "BEST ")):
                tag, instance, seed, *pairs = line.split()
                written = dict(pair.split("=") for pair in pairs)
                configuration = {name: types[name](word) for name, word in written.items() if word != "NA"}
                if tag == "BEST":
                    yield configuration
                else:
                    print(target(configuration, int(instance), int(seed)), file=process.stdin, flush=True)


def tpe(target, space, budget, seed):
    """A trial is the mean of the same ten runs, as with random search."""
    import optuna

    rng = np.random.default_rng(seed)
    pairs = np.c_[
        rng.choice(TRAINING, RUNS_EACH, replace=False), rng.integers(2**31, size=RUNS_EACH)
    ].tolist()

    def suggested(trial):
        def pick(variable, _):
            name, about = variable.name, (variable.name, variable.low, variable.high)
            if variable.numeric:
                suggest = trial.suggest_float if variable.type == "real" else trial.suggest_int
                return suggest(*about, log=variable.log)
            if variable.type == "ordinal":
                return variable.values[trial.suggest_int(name, 0, len(variable.values) - 1)]
            return trial.suggest_categorical(name, variable.values)

        return space.build(pick)

    def cost(trial):
        configuration = suggested(trial)
        return np.mean([target(configuration, *pair) for pair in pairs])

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(cost, n_trials=budget // RUNS_EACH)
    return suggested(optuna.trial.FixedTrial(study.best_params))


def space_of(target, folder):
    (file := Path(folder) / "parameters.txt").write_text(f"{SPACES[target]}\n")
    return Irace.read_space(file), file


def rivals(target, budget):
    with tempfile.TemporaryDirectory() as folder:
        space, file = space_of(target, folder)
        scenario = Scenario(space, FunctionTarget(target), TRAINING)
        found = {
            title: [
                tune(name, scenario, budget=budget, options=options, seed=seed, registry=REGISTRY).best
                for seed in SEEDS
            ]
            for title, (name, options) in TUNERS.items()
        }
        found["Optuna"] = [tpe(target, space, budget, seed) for seed in SEEDS]
        if shutil.which("Rscript"):
            found["R's irace"] = list(r_irace(target, space, file, budget))
    costs = {
        name: [np.mean([target(best, instance, instance) for instance in UNSEEN]) for best in bests]
        for name, bests in found.items()
    }
    for name, own in costs.items():
        print(f"      {target.__name__}, {name}: {np.mean(own):.4f} ± {np.std(own, ddof=1):.4f}", flush=True)
    for ours, rival, wanted in (
        ("irace", "R's irace", False),
        ("irace", "random", True),
        ("paramils", "random", True),
        ("guided paramils", "random", True),
    ):
        if len(costs.get(rival, ())) != len(SEEDS):
            print(f"skipped: {rival} did not run")
            continue
        p_value = stats.mannwhitneyu(costs[ours], costs[rival]).pvalue
        verdict = "level" if p_value >= 0.05 else "worse"
        verdict = "better" if p_value < 0.05 and np.median(costs[ours]) < np.median(costs[rival]) else verdict
        met = verdict == "better" or (verdict == "level" and not wanted)
        case = f"{target.__name__}, {ours} against {rival}"
        report(case, f"{verdict} (p = {p_value:.2g})", "better" if wanted else "no worse", met)


def valley():
    rivals(targets.valley, 1000)


def switches():
    rivals(targets.switches, 1000)


def ants():
    rivals(targets.ants, 500)


def close():
    """On ants the tuners differ little, so thirty other seeds compare them with random search again."""
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(space_of(targets.ants, folder)[0], FunctionTarget(targets.ants), TRAINING)
    costs = {}
    for title in ("random", "guided paramils", "irace"):
        (name, options), costs[title] = TUNERS[title], []
        for seed in range(16, 46):
            best = tune(name, scenario, budget=500, options=options, seed=seed, registry=REGISTRY).best
            costs[title].append(np.mean([targets.ants(best, instance, instance) for instance in UNSEEN]))
        own, p_value = costs[title], stats.mannwhitneyu(costs[title], costs["random"]).pvalue
        print(f"      ants, {title}: {np.mean(own):.4f} ± {np.std(own, ddof=1):.4f}", flush=True)
        if title != "random":
            met = p_value < 0.05 and np.median(own) < np.median(costs["random"])
            report(f"ants, {title} against random", f"p = {p_value:.2g}", "better", met)


def overhead():
    """All the CPU time of a tuning, with its journal and files, less the target's."""
    spent = []

    def timed(*arguments):
        began, cost = time.process_time(), targets.switches(*arguments)
        spent.append(time.process_time() - began)
        return cost

    for name in ("irace", "paramils"):
        with tempfile.TemporaryDirectory() as folder:
            scenario = Scenario(space_of(targets.switches, folder)[0], FunctionTarget(timed), TRAINING)
            tune(name, scenario, budget=100, seed=1, registry=REGISTRY)  # Imports.
            for budget in (1000, 10_000):
                spent.clear()
                began = time.process_time()
                tuned = tune(name, scenario, budget=budget, seed=1, out=folder, force=True, registry=REGISTRY)
                each = 1000 * (time.process_time() - began - sum(spent)) / tuned.runs
                report(f"overhead of {name}, {budget} runs", f"{each:.2f} ms a run", "under 2 ms", each < 2)


def presets():
    """No local search, and no phase but the ants; every design builds the same number of tours."""
    with tempfile.TemporaryDirectory() as folder:
        problems = [load("btsp", generate("btsp", folder, seed=seed, n=100)) for seed in range(40)]
        off, limit = dict.fromkeys(("local_search", "init", "finish"), "none"), {"evaluations": 2400}
        scenario = design_scenario(problems[:20], "moaq", settings=off, registry=REGISTRY, **limit)
        designs: dict[str, Algorithm] = {name: REGISTRY.algorithm(name) for name in PRESETS}
        for name in ("irace", "paramils"):
            tune(name, scenario, budget=1000, seed=1, out=Path(folder) / name, registry=REGISTRY)
            designs[name] = REGISTRY.algorithm(Path(folder) / name / "best.toml")
    volumes = []
    for seed, problem in enumerate(problems[20:]):
        fronts = [
            solve(problem, one, seed=seed, registry=REGISTRY, **limit).points for one in designs.values()
        ]
        low, high = np.vstack(fronts).min(axis=0), np.vstack(fronts).max(axis=0)
        volumes.append([hypervolume(front, low, high) for front in fronts])
    print(
        "      mean hypervolumes:",
        dict(zip(designs, np.mean(volumes, axis=0).round(3).tolist(), strict=True)),
    )
    for column, name in enumerate(("irace", "paramils"), len(PRESETS)):
        ranks = stats.rankdata(-np.array(volumes)[:, [column, *range(len(PRESETS))]], axis=1)
        (rows, count), sums = ranks.shape, ranks.sum(axis=0)
        p_value, freedom = stats.friedmanchisquare(*ranks.T).pvalue, (rows - 1) * (count - 1)
        critical = stats.t.ppf(0.975, freedom) * np.sqrt(
            2 * (rows * (ranks**2).sum() - sums @ sums) / freedom
        )
        lead = sums[1:].min() - sums[0]
        figure = f"rank sum {sums[0]:g}, {lead:g} ahead of {PRESETS[sums[1:].argmin()]} (p = {p_value:.1g})"
        report(f"{name}'s design", figure, f"over {critical:.1f} ahead", p_value < 0.05 and lead > critical)


if __name__ == "__main__":
    main(valley, switches, ants, close, overhead, presets)
