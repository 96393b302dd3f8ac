"""The transport default beside optima that scipy's milp proves, and on a large network."""

import tempfile

from moaco_core import evaluate, generate, load, read_result, solve
from tests.benchmarks.common import main, peak_megabytes, report
from tests.transport.optimum import optimum


def optima():
    """The limit is halfway between the least sediment and that of the cheapest plan."""
    for seed in (1, 2, 3):
        with tempfile.TemporaryDirectory() as folder:
            network, sediments = generate("transport", folder, seed=seed), []
            for case in ("cost", "sediment", "limited"):
                limited = {"objectives": "cost", "max_sediment": sum(sediments) // 2}
                problem = load("transport", network, **limited if case == "limited" else {"objectives": case})
                best = round(optimum(problem))
                result = solve(problem, time=10, target=best, seed=1)
                sediments.append(problem.totals(result.solutions)[0, 1])
                gap = result.points.item() / best - 1
                report(
                    f"network {seed}, {case}", f"{gap:.2%} at {result.seconds:.2f} s", "0.5%", gap <= 0.005
                )


def large():
    with tempfile.TemporaryDirectory() as folder:
        network = generate("transport", folder, seed=1, n=2000)
        megabytes = peak_megabytes(
            "run", "transport", *network.words, "--time", 30, "--seed", 1, "--out", folder
        )
        points = read_result(folder)[0]
        assert (evaluate(load("transport", network), f"{folder}/solutions.txt") == points).all()
    report("2,000 nodes, 30 s", f"{len(points)} plans, {megabytes:.0f} MB", "1,000 MB", megabytes < 1000)


if __name__ == "__main__":
    main(optima, large)
