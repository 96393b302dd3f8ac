"""The files that a tuning leaves."""

from pathlib import Path
from typing import Any

from moaco_core.files.tables import format_csv
from moaco_core.solving.folder import replacing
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
    ranked = [[rank, tuner.number(elite), *cells(elite)] for rank, elite in enumerate(elites, 1)]
    files = {
        "runs.csv": format_csv(runs),
        "elites.csv": format_csv([["rank", "configuration", *names], *ranked]),
    }
    if verdict:
        files["ablation.csv"] = format_csv([("change", "from", "to", "mean cost"), *verdict.ablation])
    files["best.toml"] = tuner.scenario.target.describe(elites[0])
    with replacing(*(folder / name for name in files)) as drafts:
        for draft, content in zip(drafts, files.values(), strict=True):
            draft.write(content.encode())
    if not verdict:
        (folder / "ablation.csv").unlink(missing_ok=True)
