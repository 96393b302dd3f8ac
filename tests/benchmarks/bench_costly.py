"""Hundreds of calls, beside NSGA-II with twice as many and Optuna with as many."""

import time

import moocore
import numpy as np

from moaco_core import Choices, CustomProblem, Order, Subset, solve
from tests.benchmarks import shops
from tests.benchmarks.common import hypervolume, main, report

SEEDS, CALLS = range(1, 16), 250


def nsga2(problem, seed, population):
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.mutation import Mutation
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover import ox, ux
    from pymoo.operators.mutation import inversion
    from pymoo.optimize import minimize

    encoding, rng, seen = problem.encoding, np.random.default_rng(seed), []

    class Wrapped(Problem):
        def _evaluate(self, solutions, out, *args, **kwargs):
            out["F"] = problem.evaluate(solutions.astype(np.int32)) * problem.signs.astype(float)
            seen.extend(out["F"])

    class Reset(Mutation):
        def _do(self, _, solutions, **kwargs):
            others = (solutions + rng.integers(1, encoding.values, solutions.shape)) % encoding.values
            return np.where(rng.random(solutions.shape) < 1 / encoding.size, others, solutions)

    class Fit(Repair):
        def _do(self, _, solutions, **kwargs):
            return np.array([fitted(encoding, row, rng) for row in solutions])

    crossover, mutation = (
        (ox.OrderCrossover(), inversion.InversionMutation())
        if isinstance(encoding, Order)
        else (ux.UX(), Reset())
    )
    rival = NSGA2(
        population,
        encoding.random(rng, population),
        crossover=crossover,
        mutation=mutation,
        repair=Fit(),
        eliminate_duplicates=True,
    )
    minimize(Wrapped(n_var=encoding.size, n_obj=2, vtype=int), rival, ("n_eval", 2 * CALLS), seed=seed)
    return np.array(seen[: 2 * CALLS])


def fitted(encoding, solution, rng):
    """A subset loses random items until it fits."""
    while isinstance(encoding, Subset) and (encoding.weights @ solution > encoding.capacity).any():
        solution[rng.choice(np.flatnonzero(solution))] = 0
    return solution


def optuna_tpe(problem, seed):
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    encoding, rng = problem.encoding, np.random.default_rng(seed)

    def objective(trial):
        if isinstance(encoding, Order):  # Random keys.
            solution = np.argsort([trial.suggest_float(str(at), 0, 1) for at in range(encoding.size)])
        else:
            solution = np.array(
                [trial.suggest_categorical(str(at), range(encoding.values)) for at in range(encoding.size)]
            )
        return (
            problem.evaluate(fitted(encoding, solution, rng)[None].astype(np.int32))[0] * problem.signs
        ).tolist()

    study = optuna.create_study(directions=["minimize"] * 2, sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, CALLS)
    return np.array([trial.values for trial in study.best_trials])


def beside_rivals(name, problem):
    fronts = {"ours": [solve(problem, calls=CALLS, seed=seed).points * problem.signs for seed in SEEDS]}
    fronts |= {size: [nsga2(problem, seed, size) for seed in SEEDS] for size in (6, 10, 20)}
    fronts["optuna"] = [optuna_tpe(problem, seed) for seed in SEEDS[:3]]
    everything = np.vstack(
        [front[moocore.is_nondominated(front)] for own in fronts.values() for front in own]
    )
    limits = everything.min(axis=0), everything.max(axis=0)
    medians = {who: np.median([hypervolume(front, *limits) for front in own]) for who, own in fronts.items()}
    ours, optuna, size = medians.pop("ours"), medians.pop("optuna"), max(medians, key=medians.get)
    figure = f"{ours:.3f}; NSGA-II of {size} at {2 * CALLS} calls {medians[size]:.3f}; Optuna {optuna:.3f}"
    report(name, figure, "NSGA-II's", ours >= medians[size])


def orders():
    beside_rivals("a flow shop of 20 jobs", shops.model("flowshop", "tfs001.txt", second_objective=True))


def subsets():
    rng = np.random.default_rng(1)
    weights, gains = rng.integers(10, 100, 50), rng.integers(-20, 30, (2, 50, 50))
    items = Subset(50, weights=weights, capacity=weights.sum() // 2)
    beside_rivals(
        "a quadratic knapsack of 50 items", CustomProblem(items, lambda x: gains @ x @ x, 2, maximise=True)
    )


def choices():
    times, prices = np.random.default_rng(1).integers(1, 100, (2, 30, 5))
    tasks = np.arange(30)
    problem = CustomProblem(
        Choices([5] * 30), lambda x: (np.bincount(x, times[tasks, x]).max(), prices[tasks, x].sum()), 2
    )
    beside_rivals("30 tasks on 5 machines", problem)


def own_time():
    result = solve(
        CustomProblem(Order(50), lambda order: (order[:9].sum(), order[5:20].sum()), 2), calls=1000, seed=1
    )
    report("our own time at 1,000 calls", f"{result.seconds:.1f} ms a call", "20 ms", result.seconds < 20)


def workers():
    problem = CustomProblem(Order(20), lambda order: time.sleep(0.2) or (order[0], order[1]), 2)
    one, four = (solve(problem, calls=60, jobs=jobs, seed=1).seconds for jobs in (1, 4))
    report("four workers on calls of 0.2 s", f"{one / four:.2f} times one", "3.5", one / four >= 3.5)


if __name__ == "__main__":
    main(orders, subsets, choices, own_time, workers)
