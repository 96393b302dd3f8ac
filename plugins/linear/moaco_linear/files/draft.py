"""A model as a file states it, before files are joined and options applied."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from moaco_core import Array, Text, excerpt, log


@attrs.define(eq=False)
class Objective:
    name: str
    values: Array
    maximise: bool = False
    offset: float = 0


@attrs.define(eq=False)
class Draft:
    text: Text
    objectives: list[Objective]
    matrix: Any  # scipy sparse
    lower: Array
    upper: Array
    labels: list[str]
    row_names: list[str] = attrs.field(factory=list)


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{at + 1}" for at in range(count)]


def join(drafts: Sequence[Draft]) -> Draft:
    """Every file's objectives under every file's rows. Variables are matched by name."""
    from scipy import sparse

    first = drafts[0]
    if len(drafts) == 1:
        return first
    place = {label: at for at, label in enumerate(first.labels)}
    joined = attrs.evolve(first, objectives=[])
    for draft in drafts:
        for label in sorted(set(draft.labels) ^ set(place))[:1]:
            files = f"only one of this file and {first.text.path.name}"
            raise draft.text.error(
                f"the variable {excerpt(label)} is in {files}; give each file all variables"
            )
        order = np.argsort([place[label] for label in draft.labels])
        joined.objectives += [attrs.evolve(each, values=each.values[order]) for each in draft.objectives]
        matrix = sparse.csc_array(draft.matrix)[:, order]
        same = np.array_equal(draft.lower, first.lower) and np.array_equal(draft.upper, first.upper)
        if len(draft.lower) and not (same and not (matrix != first.matrix).nnz):
            log.warning("%s has other rows than %s; both files' apply", draft.text.path, first.text.path)
            joined.row_names = [*_row_names(joined), *_row_names(draft)]
            joined.matrix = sparse.vstack([joined.matrix, matrix])
            joined.lower = np.append(joined.lower, draft.lower)
            joined.upper = np.append(joined.upper, draft.upper)
    _tell_apart(joined.objectives, drafts)
    return joined


def _row_names(draft: Draft) -> list[str]:
    return draft.row_names or numbered("row ", len(draft.lower))


def _tell_apart(objectives: list[Objective], drafts: Sequence[Draft]) -> None:
    """Files tend to call their objectives alike. Then the files' names serve, or else numbers."""
    stems = [draft.text.path.name.removesuffix(".gz").rpartition(".")[0] for draft in drafts]
    for names in ([each.name for each in objectives], stems, numbered("f", len(objectives))):
        if len(set(names) - {""}) == len(objectives):
            for objective, name in zip(objectives, names, strict=True):
                objective.name = name
            return
