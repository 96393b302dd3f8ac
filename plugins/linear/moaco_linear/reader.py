"""Works out each file's format, and builds the problem."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from moaco_core import InputError, Text, log, numeric, parameter, read_text, unknown
from moaco_linear.files.draft import Draft, join
from moaco_linear.files.items import listed, read_items
from moaco_linear.files.lists import read_cover, read_knapsack
from moaco_linear.files.lp import SECTION, read_lp
from moaco_linear.files.mps import read_mps
from moaco_linear.generator import LinearGenerator
from moaco_linear.problem import LinearProblem

FORMATS = {"mps": read_mps, "lp": read_lp, "knapsack": read_knapsack, "cover": read_cover}
SUFFIXES = {".mps": "mps", ".mop": "mps", ".lp": "lp", ".csv": "csv", ".tsv": "csv"}


@attrs.frozen
class LinearReader:
    """Linear 0-1 problems: knapsacks, set covers, and binary MPS and LP models.

    Give an MPS, LP, knapsack or OR-Library cover file, or a CSV of items. Further files add objectives.
    """

    name: ClassVar[str] = "linear"
    generator: ClassVar[type] = LinearGenerator
    format: str = parameter("auto", "The files' layout.", choices=["auto", *FORMATS, "csv"])
    maximise: str = parameter("", "The columns, or a model's objectives, to maximise: value,impact.")
    minimise: str = parameter("", "Those to minimise.")
    at_most: str = parameter("", "Upper limits on the sums of columns: cost:100,count:5.")
    at_least: str = parameter("", "Lower limits, likewise.")
    exactly: str = parameter("", "Sums that must be met exactly, likewise.")
    label: str = parameter("", "The column of the items' names; by default the first that fits.")

    def read(self, files: Sequence[Path]) -> LinearProblem:
        draft = join([self._read(read_text(file), len(files)) for file in files])
        objectives = {each.name: each for each in draft.objectives}
        for maximise, option in ((True, self.maximise), (False, self.minimise)):
            for name in listed(option, objectives.__contains__):
                if name not in objectives:
                    raise InputError(unknown("objective", name, objectives), files[0])
                objectives[name].maximise = maximise
        try:
            problem = LinearProblem(
                [each.values for each in draft.objectives], draft.matrix,
                lower=draft.lower, upper=draft.upper, maximise=[each.maximise for each in draft.objectives],
                names=[each.name for each in draft.objectives], labels=draft.labels,
            )  # fmt: skip
            problem.offsets = numeric([each.offset for each in draft.objectives], "an objective's constant")
        except InputError as error:
            raise InputError(str(error), files[0]) from None
        problem.row_names = draft.row_names
        goals = zip(np.where(problem.signs < 0, "maximise", "minimise"), problem.objectives, strict=True)
        log.info("%d variables, %d rows; %s", problem.size, len(draft.lower), ", ".join(map(" ".join, goals)))
        return problem

    def _read(self, text: Text, files: int) -> Draft:
        name = _recognise(text) if self.format == "auto" else self.format
        limits = {"at_most": self.at_most, "at_least": self.at_least, "exactly": self.exactly}
        if name == "csv":
            if files > 1:
                raise text.error("a table of items stands alone; put every column in one file")
            return read_items(text, {True: self.maximise, False: self.minimise}, limits, self.label)
        for option in (key for key, value in {**limits, "label": self.label}.items() if value):
            raise text.error(f"{option}= is for a table of items, and this reads as {name}; drop it")
        return FORMATS[name](text)


def _recognise(text: Text) -> str:
    if name := SUFFIXES.get(Path(text.path.name.lower().removesuffix(".gz") or "_").suffix):
        return name
    lines = (line.strip() for line in text.lines)
    rows = (line for line in lines if line and line[0] not in "*\\#")
    first, second, third = (next(rows, "") for _ in range(3))
    if re.match(r"(NAME\b.*\n)?(ROWS\n|OBJSEN|OBJNAME)", f"{first}\n{second}\n".upper()):
        return "mps"
    if SECTION.match(first):
        return "lp"
    if not re.match(r"\d+\s+\d+(\s|$)", first):
        return "csv"
    # A knapsack has a capacity alone on its second line, and then an item a line.
    shape = len(first.split()), len(second.split()), str(len(third.split()) - 1)
    return "knapsack" if shape == (2, 1, first.split()[1]) else "cover"
