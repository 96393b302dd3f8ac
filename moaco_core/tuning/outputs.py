"""The files that a tuning leaves."""

from pathlib import Path
from typing import Any

from moaco_core.files.tables import format_csv
from moaco_core.solving.folder import write_file
from moaco_core.tuning.space import Configuration
from moaco_core.tuning.tuner import Tuner
from moaco_core.tuning.verdict import Verdict

RESULTS = ("best.toml", "elites.csv", "runs.csv", "ablation.csv")


def write_results(
    folder: Path | None, tuner: Tuner, elites: list[Configuration], verdict: Verdict | None
) -> None:
    if folder is None:
        return
    names = list(tuner.space.named)

    def cells(configuration: Configuration) -> list[Any]:
        return [configuration.get(name, "") for name in names]

    runs: list[Any] = [["stage", "configuration", "instance", "seed", "cost", "seconds", *names]]
    for stage, trial, outcome, cost in tuner.records():
        run = [stage.partition("#")[0], trial.number, trial.instance + 1, trial.seed]
        runs.append([*run, cost, round(outcome.seconds, 6), *cells(trial.configuration)])
    write_file(folder / "runs.csv", format_csv(runs))
    ranked = [[rank, tuner.number(elite), *cells(elite)] for rank, elite in enumerate(elites, 1)]
    write_file(folder / "elites.csv", format_csv([["rank", "configuration", *names], *ranked]))
    write_file(folder / "best.toml", tuner.scenario.target.describe(elites[0]))
    if verdict:
        write_file(
            folder / "ablation.csv", format_csv([("change", "from", "to", "mean cost"), *verdict.ablation])
        )
    else:
        (folder / "ablation.csv").unlink(missing_ok=True)
