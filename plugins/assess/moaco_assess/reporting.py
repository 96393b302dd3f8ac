"""From a study to its report: the conclusion, tables, plots and page."""

import contextlib
import json
import re
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from moaco_assess.conclusion import conclude
from moaco_assess.evidence import evidence
from moaco_assess.factors import Unfit, analyse
from moaco_assess.indicators import Scores
from moaco_assess.page import render
from moaco_assess.plan import PLAN
from moaco_assess.ranking import MAX_TESTED, Ranking
from moaco_assess.reading import Source, read_study
from moaco_assess.study import Study
from moaco_assess.summaries import standings, summaries
from moaco_assess.table import Table
from moaco_assess.words import count
from moaco_assess.yardstick import Yardstick
from moaco_core import InputError, Registry, log, write_file
from moaco_core.experiments import claim

FORMAT = 1
PAGE = "report.html"
RECORD = "report.json"


@attrs.frozen
class Report:
    """What a report says. `str` gives the conclusion and the ranked table."""

    conclusion: list[str]
    notes: list[str]
    tables: dict[str, list[dict[str, Any]]] = attrs.field(repr=False)
    """The rows of each CSV file, by its name."""
    page: Path

    @property
    def ranking(self) -> list[str]:
        """The algorithms, best first."""
        return [row["algorithm"] for row in self.tables.get("ranking", [])]

    @property
    def failures(self) -> list[dict[str, Any]]:
        return self.tables.get("failures", [])

    def __str__(self) -> str:
        ranked = str(Table("", "", "", self.tables["ranking"])) if self.ranking else ""
        return "\n\n".join(filter(None, ["\n".join(self.conclusion), ranked, f"The report is {self.page}"]))


def report(
    *sources: Source,
    out: str | PathLike[str] | None = None,
    force: bool = False,
    maximise: Any = None,
    indicator: str | None = None,
    reference: Any = "union",
    reference_point: Any = None,
    alpha: float = 0.05,
    plots: int = 4,
    registry: Registry | None = None,
) -> Report:
    """Rank the algorithms of comparisons, runs or files of fronts, as `moaco report` does.

    A source is a path, or a pair of a name and a path. `reference` may also be an array of
    points, or a mapping from instances' names to paths or arrays.
    """
    if not sources:
        raise InputError("name a comparison, runs, or files of fronts to report on")
    yardstick = Yardstick(indicator, reference, reference_point, alpha, plots)
    study = read_study(sources, maximise)
    if not study.cases and not study.failures:
        raise InputError("no run has finished; compare --resume makes them")
    yardstick = yardstick.fitted(study.cases, registry or Registry())
    # A comparison's report follows from its runs, so renewing it loses nothing.
    only = sources[0]
    own = (
        Path(only)
        if len(sources) == 1 and not isinstance(only, tuple) and Path(only, PLAN).exists()
        else None
    )
    with claim(out or own or "report", ()) as folder:
        if (folder / PAGE).exists() and not force and not (own and folder.samefile(own)):
            raise InputError("it holds an earlier report; add --force to replace it, or give --out", folder)
        return publish(study, yardstick, folder)


def publish(study: Study, yardstick: Yardstick, folder: Path) -> Report:
    scores = [Scores(case, yardstick) for case in study.cases]
    ranking = Ranking(scores, study.algorithms, str(yardstick.indicator), yardstick.alpha)
    conclusion, notes = conclude(ranking), _notes(study, ranking, yardstick.plots)
    failures = [
        dict(zip(("instance", "algorithm", "seed", "reason"), f, strict=True)) for f in study.failures
    ]
    tables = [standings(ranking), Table("failures", "Failed runs", "", failures), *evidence(ranking)]
    anova = None
    if study.levels.keys() & set(ranking.order):
        try:
            anova = analyse(ranking, study.levels)
            conclusion, tables = conclusion + anova.sentences(), tables + anova.tables()
        except Unfit as reason:
            notes.append(f"There is no analysis of variance, for {reason}.")
    tables = [table for table in tables + summaries(ranking) if table.rows]
    pictures = []
    if yardstick.plots and scores:
        from moaco_assess.plots.gallery import draw

        pictures = draw(ranking, anova, yardstick.plots)
    files: dict[str, str | bytes] = {f"tables/{table.name}.csv": table.csv() for table in tables}
    for picture in pictures:
        files |= {f"plots/{picture.name}.png": picture.png, f"plots/{picture.name}.pdf": picture.pdf}
    _remove_earlier(folder)
    record = {"format": FORMAT, "conclusion": conclusion, "notes": notes, "files": list(files)}
    page = render(conclusion, notes, tables, pictures)
    for name, content in {RECORD: json.dumps(record, indent=2) + "\n", **files, PAGE: page}.items():
        (folder / name).parent.mkdir(exist_ok=True)
        write_file(folder / name, content)
    for note in notes:
        log.warning("%s", note)
    return Report(conclusion, notes, {table.name: table.rows for table in tables}, folder / PAGE)


def _notes(study: Study, ranking: Ranking, plots: int) -> list[str]:
    notes = [*study.notes, *(note for scores in ranking.scores for note in scores.notes)]
    if study.failures:
        notes.append(f"{count(len(study.failures), 'run')} failed; the ranking is of the others.")
    if any(len(ranks) < len(ranking.order) for ranks in ranking.ranks):
        notes.append("Some algorithms lack runs on some instances, so their means are not comparable.")
    if len(ranking.order) > MAX_TESTED:
        notes.append(f"Pairs are tested only among the first {MAX_TESTED} algorithms.")
    if 0 < plots < len(ranking.scores):
        notes.append(f"The plots show {plots} of {len(ranking.scores)} instances; --plots N draws more.")
    return notes


def _remove_earlier(folder: Path) -> None:
    """An earlier report's tables and plots would pass for this one's. Other files stay."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        for name in json.loads((folder / RECORD).read_bytes())["files"]:
            if re.fullmatch(r"(tables|plots)/[^/\\]+\.(csv|png|pdf)", name):
                (folder / name).unlink(missing_ok=True)
